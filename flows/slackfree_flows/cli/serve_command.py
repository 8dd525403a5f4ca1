"""The commands that set up a Prefect server: its deployments, and its alerts."""

import signal
from pathlib import Path

import click

from slackfree.basics import InputError, Reading
from slackfree_flows.cli import options
from slackfree_flows.environment import prefect_settings
from slackfree_flows.prefect_server import configured_url, prefect_server, quieten


@click.command()
@options.store
@click.option("--data", metavar="DIR", help="The folder that holds the suites' instance files.")
@click.option("--port", type=click.IntRange(1, 65535), default=4200, show_default=True, help="For a server of our own.")
@click.option("--inbox", metavar="DIR", help="Switch on the inbox's schedule, for this folder or s3://BUCKET/PREFIX.")
@click.option("--answers", metavar="DIR", help="Where the inbox's answers go.")
def serve(store: str, data: str | None, port: int, inbox: str | None = None, answers: str | None = None) -> None:
    """Serve the scheduled deployments, starting a Prefect server on loopback if none is configured."""
    quieten()
    from slackfree.inbox import Inbox
    from slackfree.plan import Grid
    from slackfree.store import Store

    location = Store(store).folder.location
    if data and not Path(data).is_dir():
        raise InputError(f"--data {data}: there is no such folder.")
    if bool(inbox) != bool(answers):
        raise InputError("--inbox and --answers go together.")
    places = None
    if inbox and answers:
        box = Inbox(inbox, answers, Store(store), Grid(), Reading())
        places = box.models.location, box.answers.location
    ui = prefect_settings().ui_url if configured_url() else None
    import prefect

    from slackfree_flows.deployments import deployments

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with prefect_server(port) as url:
        served = deployments(location, str(Path(data).absolute()) if data else None, places)
        click.echo(f"Serving {', '.join(deployment.name for deployment in served)}. Results go to {location}.")
        click.echo(f"Prefect UI: {ui or url.removesuffix('/api')}\nPREFECT_API_URL={url}\nCtrl-C stops.")
        prefect.serve(*served, print_starting_message=False, pause_on_shutdown=False)


@click.command()
@click.argument("webhook")
def alerts(webhook: str) -> None:
    """Have the Prefect server post to this address when a flow fails, a QPU task is bought, or a cap refuses one.

    The body is JSON, whose `text` is one sentence. Giving another address replaces this one.
    """
    quieten()
    if not webhook.startswith(("http://", "https://")):
        raise InputError("The webhook must be an address that begins with http:// or https://.")
    if not configured_url():
        raise InputError("Alerts need a server that keeps running; set PREFECT_API_URL, as slackfree serve prints it.")
    with prefect_server():
        from slackfree_flows.automations import install

        click.echo(f"The automations {' and '.join(install(webhook))} now post to that address.")
