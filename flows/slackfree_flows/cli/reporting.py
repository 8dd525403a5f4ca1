"""The report command. It only reads, and needs no server."""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

import click

from slackfree.errors import InputError

if TYPE_CHECKING:
    from slackfree.report.frame import Frame
    from slackfree.store.store import Store

_DAY = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.option(
    "--store", "locations", multiple=True, metavar="DIR", help="May be given several times. [default: results]"
)
@click.option("--out", metavar="DIR", help="Where the report goes. [default: STORE/report]")
@click.option("--suite", multiple=True, metavar="NAME", help="Only runs of this suite.")
@click.option("--problem", multiple=True, metavar="NAME", help="Only mdkp, tsp, mis or binary.")
@click.option("--backend", multiple=True, metavar="NAME", help="Only this backend, or kind of backend.")
@click.option("--since", type=_DAY, metavar="YYYY-MM-DD", help="Only runs from this day on (UTC).")
@click.option("--until", type=_DAY, metavar="YYYY-MM-DD", help="Only runs up to this day.")
def report(
    locations: tuple[str, ...],
    out: str | None,
    since: datetime | None,
    until: datetime | None,
    **names: tuple[str, ...],
) -> None:
    """Turn stored runs into tables, figures and one HTML page."""
    from slackfree.report.files import write_report
    from slackfree.report.frame import Filters, load
    from slackfree.report.report import assemble
    from slackfree.store.folder import open_folder

    stores = [existing_store(location) for location in locations or ["results"]]
    folder = open_folder(out or stores[0].report_location)
    filters = Filters(**names, since=since.date() if since else None, until=until.date() if until else None)
    if (frame := load(stores, filters)).empty:
        filtered = since or until or any(names.values())
        click.echo("No stored run matches these filters." if filtered else "The store holds no runs yet.")
        return
    whole = assemble(stores, frame)
    page = write_report(whole, folder)
    show_tables(frame)
    click.echo(f"\n{whole.census}\nReport: {page}")


def existing_store(location: str) -> Store:
    from slackfree.store.store import Store

    store = Store(location)
    if not store.folder.exists():
        raise InputError(f"{location}: there is no such store; slackfree bench makes one.")
    return store


def show_tables(frame: Frame) -> None:
    from slackfree.report.cells import summarise
    from slackfree.report.comparison import comparisons
    from slackfree.report.terminal import show

    if not frame.empty:
        show(comparison.table() for comparison in comparisons(summarise(frame)))
