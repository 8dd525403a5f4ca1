"""The serve command."""

import signal
from pathlib import Path

import click

from slackfree.basics import InputError
from slackfree_flows.cli import options
from slackfree_flows.prefect_server import configured_url, prefect_server, quieten


@click.command()
@options.store
@click.option("--data", metavar="DIR", help="The folder that holds the suites' instance files.")
@click.option("--port", type=click.IntRange(1, 65535), default=4200, show_default=True, help="For a server of our own.")
def serve(store: str, data: str | None, port: int) -> None:
    """Serve the scheduled deployments, starting a Prefect server on loopback if none is configured."""
    quieten()
    from slackfree.store import Store

    location = Store(store).folder.location
    if data and not Path(data).is_dir():
        raise InputError(f"--data {data}: there is no such folder.")
    import prefect
    from prefect.settings import get_current_settings

    from slackfree_flows.deployments import deployments

    ui = get_current_settings().ui_url if configured_url() else None
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with prefect_server(port) as url:
        served = deployments(location, str(Path(data).absolute()) if data else None)
        click.echo(f"Serving {', '.join(deployment.name for deployment in served)}. Results go to {location}.")
        click.echo(f"Prefect UI: {ui or url.removesuffix('/api')}\nPREFECT_API_URL={url}\nCtrl-C stops.")
        prefect.serve(*served, print_starting_message=False, pause_on_shutdown=False)
