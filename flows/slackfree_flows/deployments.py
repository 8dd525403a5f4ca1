"""Serving the deployments from one process, without a work pool."""

import pkgutil
from pathlib import Path
from typing import Any

import yaml
from prefect.client.schemas.objects import ConcurrencyLimitConfig
from prefect.deployments.runner import RunnerDeployment
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType


def shipped(name: str) -> Any:
    """A YAML file of `deployments/`, which a wheel has beside this module."""
    packaged, in_clone = Path(__file__).with_name(name), Path(__file__).parents[2] / "deployments" / name
    return yaml.safe_load((packaged if packaged.exists() else in_clone).read_text(encoding="utf-8"))


def definitions() -> list[dict[str, Any]]:
    """The same file that `prefect deploy --all` reads."""
    return list(shipped("prefect.yaml")["deployments"])


def deployments(store: str, data: str | None, inbox: tuple[str, str] | None = None) -> list[RunnerDeployment]:
    """Each definition, pointed at this store and data folder. An inbox and its answers switch that schedule on."""
    chosen = {"store": store, "stores": [store], "data": data}
    if inbox:
        chosen["folder"], chosen["answers"] = inbox
    built = []
    for definition in definitions():
        parameters = {name: chosen.get(name, value) for name, value in definition["parameters"].items()}
        deployment = pkgutil.resolve_name(definition["entrypoint"]).to_deployment(
            name=definition["name"],
            description=definition["description"],
            parameters=parameters,
            schedules=[
                Cron(entry["cron"], entry["timezone"], active=entry["active"]) for entry in definition["schedules"]
            ],
            concurrency_limit=ConcurrencyLimitConfig(**definition["concurrency_limit"]),
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        built.append(deployment := _keeping_edits(deployment, set(chosen)))
        if inbox and "folder" in parameters:
            for schedule in deployment.schedules or ():
                schedule.active = True
    return built


def _keeping_edits(deployment: RunnerDeployment, replaced: set[str]) -> RunnerDeployment:
    """A budget or schedule that was set in the UI survives a restart."""
    from prefect import get_client
    from prefect.client.schemas.actions import DeploymentScheduleCreate
    from prefect.exceptions import ObjectNotFound

    with get_client(sync_client=True) as client:
        try:
            existing = client.read_deployment_by_name(deployment.full_name)
        except ObjectNotFound:
            return deployment
    ours = {name: value for name, value in deployment.parameters.items() if name in replaced and value is not None}
    deployment.parameters = deployment.parameters | existing.parameters | ours
    deployment.schedules = [DeploymentScheduleCreate(schedule=s.schedule, active=s.active) for s in existing.schedules]
    deployment.paused = existing.paused
    return deployment
