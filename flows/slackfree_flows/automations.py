"""Installing the shipped automations on a server."""

from prefect import get_client
from prefect.blocks.webhook import Webhook
from prefect.events.schemas.automations import AutomationCore
from prefect.types import SecretDict
from pydantic import SecretStr

from slackfree_flows.deployments import shipped

BLOCK = "slackfree-alerts"


def install(url: str) -> list[str]:
    """It returns their names. The address stays in a block, which keeps it secret, and edits to them are kept."""
    block = Webhook(url=SecretStr(url), headers=SecretDict({"Content-Type": "application/json"}))
    block_id = block.save(BLOCK, overwrite=True)
    definitions = shipped("automations.yaml")["automations"]
    with get_client(sync_client=True) as client:
        for definition in definitions:
            if not client.read_automations_by_name(definition["name"]):
                actions = [action | {"block_document_id": block_id} for action in definition["actions"]]
                client.create_automation(AutomationCore(**definition | {"actions": actions}))
    return [definition["name"] for definition in definitions]
