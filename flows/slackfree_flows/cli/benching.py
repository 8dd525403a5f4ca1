"""Commands on a store."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from slackfree.errors import InputError, RunError
from slackfree.qpu.spending import Spending
from slackfree.settings import Settings
from slackfree_flows.cli import options
from slackfree_flows.cli.reporting import existing_store, show_tables
from slackfree_flows.server import configured_url, prefect_server, quieten

if TYPE_CHECKING:
    from slackfree.report.frame import Frame


@click.command()
@click.argument("sources", nargs=-1, metavar="[SUITE|FILE|FOLDER]...")
@options.fields_of(Settings, multiple=True)
@click.option("--seeds", metavar="N", help="Run this many consecutive seeds.")
@click.option("--data", metavar="DIR", help="The folder that holds a suite's instance files.")
@options.store
@options.reading
@click.option("--workers", type=click.IntRange(1, 4096), metavar="N", help="Worker processes. By default, one a core.")
@click.option("--dask", metavar="local|ADDRESS", help="Start a Dask cluster, or join one.")
@options.fields_of(Spending)
def bench(sources: tuple[str, ...], store: str, dask: str | None, workers: int | None, **chosen: Any) -> None:
    """Run a grid of settings on many instances, as a Prefect flow.

    A SUITE is quick (the default), paper, scale, or a TOML or YAML file. An option given several times
    adds to the grid. The same command resumes.
    """
    quieten()
    from slackfree.plan.grid import Grid
    from slackfree.plan.plan import Plan
    from slackfree.plan.work import Work
    from slackfree.report.frame import load
    from slackfree.store.store import Store

    grid, spending = Grid(**options.given(Grid, chosen)), Spending(**options.given(Spending, chosen))
    reading = {name: chosen[name] for name in ("data", "format", "complement")}
    work = Work(Plan(sources, grid, **reading), Store(store), spending)
    if spending.dry_run:
        click.echo(work.listing())
        return
    from slackfree_flows.runners import check_dask, is_this_machine

    check_dask(dask)
    if not is_this_machine(dask) and not configured_url():
        raise InputError(
            "Workers on other machines report to Prefect, so PREFECT_API_URL must name a server they reach."
        )
    with _progress(len(work.unfinished)) as show, prefect_server(preload="slackfree_flows.bench"):
        from slackfree_flows import bench as flow
        from slackfree_flows.benchmark import CALLER, Caller

        CALLER.set(Caller(work, show))
        state = flow.bench(
            list(sources or ["quick"]), grid, store=store, spending=spending, dask=dask, workers=workers,
            return_state=True, **reading,
        )  # fmt: skip
    _raise_if_stopped(state)
    frame = load([work.store], run_ids=list(work.suites))
    show_tables(frame)
    click.echo(f"\n{state.message}\nReport: {work.store.report_location}/index.html")
    _conclude(frame)


@click.command()
@options.store
@click.option("--wait", is_flag=True, help="Keep polling until nothing is pending.")
def collect(store: str, wait: bool) -> None:
    """Complete pending QPU runs."""
    quieten()
    from slackfree.qpu.ledger import Ledger
    from slackfree.report.frame import load

    opened = existing_store(store)
    if not (run_ids := Ledger(opened.folder).run_ids("open")):
        click.echo("Nothing is pending.")
        return
    with prefect_server(preload="slackfree_flows.collect"):
        from slackfree_flows import collect as flow

        state = flow.collect(store, wait, return_state=True)
    _raise_if_stopped(state)
    click.echo(state.message)
    _conclude(load([opened], run_ids=run_ids))


@click.command()
@click.argument("run_ids", nargs=-1, metavar="[RUN_ID]...")
@options.store
def cancel(run_ids: tuple[str, ...], store: str) -> None:
    """Cancel QPU tasks that are still queued: all of the store's, or those of these runs."""
    from slackfree.qpu.ledger import Ledger

    opened, count = existing_store(store), 0
    pending = Ledger(opened.folder).run_ids("open")
    for run_id in set(run_ids) - set(pending):
        raise InputError(f"{run_id} is no pending run of {store}.")
    if pending:
        from slackfree.qpu.desk import Desk
        from slackfree.qpu.limits import FixedLimits

        desk = Desk(opened, FixedLimits())
        count = len(list(desk.cancel(run_ids or None)))
        desk.advance([])
    click.echo(f"Cancelled {count:,} of {len(run_ids or pending):,} pending tasks.")


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Runs", total=total)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _raise_if_stopped(state: Any) -> None:
    if state.name == "Refused":
        raise InputError(state.message)
    if not (state.is_completed() or state.name == "RunsFailed"):
        raise RunError(state.message)


def _conclude(frame: Frame) -> None:
    if pending := int((frame.status == "pending").sum()):
        held = int(((frame.status == "pending") & frame.task_arn.isna()).sum())
        unsent = f" and sends the {held:,} not yet sent" if held else ""
        click.echo(f"{pending:,} pending: slackfree collect completes them{unsent}.")
    if len(failed := frame[frame.status == "failed"]):
        first = failed.iloc[0]
        raise RunError(f"{len(failed):,} failed, such as {first.instance} with {first.method}: {first.error}")
