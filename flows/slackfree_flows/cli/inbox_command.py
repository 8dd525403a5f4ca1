"""The inbox command."""

import os
from typing import Any

import click

from slackfree.basics import Reading, Settings, Spending, counted, printable
from slackfree_flows.cli import options
from slackfree_flows.cli.running import raise_for_files, run_flow
from slackfree_flows.prefect_server import quieten

MOST_LISTED = 20


@click.command()
@click.argument("folder")
@click.option("--answers", required=True, metavar="DIR", help="Where they go: a folder, or s3://BUCKET/PREFIX.")
@click.option("--from-last-answer", is_flag=True, help="Start a changed model from the answer that its file last had.")
@click.option(
    "--settle-seconds",
    type=click.FloatRange(0, 3600),
    metavar="SECONDS",
    help="A file that has changed within this time may still be being written. [default: 2]",
)
@options.fields_of(Settings, multiple=True)
@options.seeds
@options.store
@options.fields_of(Reading)
@options.workers
@options.dask
@options.fields_of(Spending)
def inbox(folder: str, answers: str, from_last_answer: bool, store: str, **chosen: Any) -> None:
    """Solve each new or changed model in a folder, or under s3://BUCKET/PREFIX, as a Prefect flow.

    NAME.EXT gets NAME.EXT.json among the answers, or else NAME.EXT.error.txt. No model is moved or changed. With
    several values of an option, or several seeds, the best run gives the answer.
    """
    quieten()
    from slackfree.inbox import Inbox
    from slackfree.plan import Grid
    from slackfree.store import Store

    grid, reading, spending = (kind(**options.given(kind, chosen)) for kind in (Grid, Reading, Spending))
    parameters: dict[str, Any] = {"grid": grid, "reading": reading, "from_last_answer": from_last_answer}
    box = Inbox(folder, answers, Store(store), **parameters)
    # Where a server is named, even a run that finds nothing is recorded there.
    if not box.to_do and not os.environ.get("PREFECT_API_URL"):
        click.echo(f"{counted(len(box.stamps), 'file')}: nothing is new or changed.")
        return
    parameters |= {name: chosen[name] for name in ("settle_seconds", "dask", "workers") if chosen[name] is not None}
    outcome = run_flow(
        "inbox", bool(box.to_do), folder=folder, answers=answers, store=store, spending=spending, **parameters
    )
    for path in list(outcome.answers.values())[:MOST_LISTED]:
        click.echo(printable(f"Wrote {path}"))
    click.echo(outcome.message)
    raise_for_files(outcome)
