"""Commands on a store."""

import os
from datetime import datetime
from typing import Any

import click

from slackfree.basics import InputError, Reading, RunError, Settings, Spending
from slackfree.basics.errors import OverBudget
from slackfree_flows.cli import options
from slackfree_flows.cli.compiling import announce_if_none_is_kept
from slackfree_flows.cli.device_command import devices as devices
from slackfree_flows.cli.running import raise_for_files, rereadable, run_flow, tell_server_of
from slackfree_flows.prefect_server import head_start, quieten

_DAY = click.DateTime(["%Y-%m-%d"])


@click.command()
@click.argument("sources", nargs=-1, metavar="[SUITE|FILE|FOLDER]...")
@options.fields_of(Settings, multiple=True)
@options.seeds
@click.option("--data", metavar="DIR", help="The folder that holds a suite's instance files.")
@options.store
@options.fields_of(Reading)
@options.workers
@options.dask
@options.fields_of(Spending)
def bench(sources: tuple[str, ...], store: str, dask: str | None, workers: int | None, **chosen: Any) -> None:
    """Run a grid of settings on many instances, as a Prefect flow.

    A SUITE is quick (the default), everyday, paper, hard, qoblib, scale, or a TOML or YAML file. An option given
    several times adds to the grid. The same command resumes.
    """
    quieten()
    # A store that holds runs may have them all, and then no server is needed.
    is_new = "://" not in store and not os.access(f"{store}/runs", os.F_OK)
    click.get_current_context().with_resource(head_start(is_new and not chosen["dry_run"]))
    from slackfree.plan import Grid, Plan, Work
    from slackfree.report import is_current
    from slackfree.store import Store

    grid, spending = Grid(**options.given(Grid, chosen)), Spending(**options.given(Spending, chosen))
    reading = {"data": chosen["data"], **Reading(**options.given(Reading, chosen)).model_dump()}
    names = click.get_current_context().with_resource(rereadable(sources or ["quick"]))
    parameters = {"sources": names, "grid": grid, "store": store, "spending": spending, **reading}
    try:
        # Bad input, a dry run and a rerun need no server.
        work = Work(Plan(names, grid, **reading), Store(store), spending)
    except OverBudget as refusal:
        tell_server_of(refusal, store)
        raise
    if spending.dry_run:
        click.echo(work.listing())
        return
    for line in work.quote.advice:
        click.echo(line)
    if work.unfinished:
        announce_if_none_is_kept()
    # Where a server is named, even a rerun that computes nothing is recorded there.
    idle = not (work.unfinished or work.adopted or os.environ.get("PREFECT_API_URL")) and is_current(work.store)
    outcome = None if idle else run_flow("bench", bool(work.unfinished), dask=dask, workers=workers, **parameters)
    from slackfree.report import census, load, show_report

    frame = load([work.store], run_ids=outcome.run_ids if outcome else list(work.suites))
    show_report([work.store], frame)
    message = outcome.message if outcome else f"{census(frame)}; {len(frame):,} were already stored."
    click.echo(f"\n{message}\nReport: {work.store.report_location}/index.html")
    _conclude(frame)


@click.command()
@options.store
@click.option("--wait", is_flag=True, help="Keep polling until nothing is pending.")
def collect(store: str, wait: bool) -> None:
    """Complete pending QPU runs, and write an inbox's answers that have come."""
    quieten()
    from slackfree.inbox import has_answers_due
    from slackfree.orders import to_collect
    from slackfree.report import load

    opened = existing_store(store)
    if not to_collect(opened) and not has_answers_due(opened):
        click.echo("Nothing is pending.")
        return
    outcome = run_flow("collect", store=store, wait=wait)
    click.echo(outcome.message)
    if outcome.run_ids:
        _conclude(load([opened], run_ids=outcome.run_ids))
    raise_for_files(outcome)


@click.command()
@click.argument("run_ids", nargs=-1, metavar="[RUN_ID]...")
@options.store
def cancel(run_ids: tuple[str, ...], store: str) -> None:
    """Cancel QPU tasks that are still queued: all of the store's, or those of these runs."""
    from slackfree.orders import Orders

    opened, count = existing_store(store), 0
    pending = Orders(opened.folder).pending()
    for run_id in set(run_ids) - set(pending):
        raise InputError(f"{run_id} is no pending run of {store}.")
    if pending:
        from slackfree.backends.paid import FixedLimits
        from slackfree.orders.processor import OrderProcessor

        processor = OrderProcessor(opened, FixedLimits())
        count = len(list(processor.cancel(run_ids or None)))
        processor.advance([])
    asked = len(run_ids or pending)
    click.echo(f"Cancelled {count:,} of {asked:,} pending tasks.")
    if count < asked:
        click.echo(
            f"The other {asked - count:,} have begun, are still queued, or share a task with runs that were not named. "
            "They may be billed, and collect completes them; no further round is bought."
        )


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
    from slackfree.report import Filters, assemble, load, show_report, write_report
    from slackfree.store import open_folder

    stores = [existing_store(location) for location in locations or ["results"]]
    folder = open_folder(out or stores[0].report_location)
    filters = Filters(**names, since=since.date() if since else None, until=until.date() if until else None)
    if (frame := load(stores, filters)).empty:
        filtered = since or until or any(names.values())
        click.echo("No stored run matches these filters." if filtered else "The store holds no runs yet.")
        return
    whole = assemble(stores, frame)
    page = write_report(whole, folder)
    show_report(stores, frame)
    click.echo(f"\n{whole.census}\nReport: {page}")


def existing_store(location: str) -> Any:
    from slackfree.store import Store

    return Store.existing(location)


def show_tables(frame: Any) -> None:
    """Released. With no store, there is no sentence on the duals, the rounds or the answer."""
    from slackfree.report import show_report

    show_report([], frame)


def _conclude(frame: Any) -> None:
    if pending := int((frame.status == "pending").sum()):
        held = int(((frame.status == "pending") & frame.task_arn.isna()).sum())
        unsent = f" and sends the {held:,} not yet sent" if held else ""
        click.echo(f"{pending:,} pending: slackfree collect completes them{unsent}.")
    if len(failed := frame[frame.status == "failed"]):
        first = failed.iloc[0]
        raise RunError(f"{len(failed):,} failed, such as {first.instance} with {first.method}: {first.error}")
