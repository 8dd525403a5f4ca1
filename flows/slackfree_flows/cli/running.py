"""Running a flow for a command: its server, its progress bar, and what it returns."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from slackfree.basics import InputError, RunError, counted
from slackfree_flows.fork_server import start_early
from slackfree_flows.prefect_server import configured_url, drain, head_start, prefect_server
from slackfree_flows.refusals import outcome_of
from slackfree_flows.runners import check_dask, cores, is_this_machine


def run_flow(name: str, computes: bool = False, **parameters: Any) -> Any:
    """The flow of that name, from the module of that name. If it `computes`, its workers get ready meanwhile."""
    check_dask(dask := parameters.get("dask"))
    module = f"slackfree_flows.{name}"
    with head_start(), ExitStack() as stack:
        # Workers would trip over the same settings, so those are read first.
        if not configured_url() and not is_this_machine(dask):
            raise InputError(
                "Workers on other machines report to Prefect, so PREFECT_API_URL must name a server they reach."
            )
        if computes and not dask:
            start_early(parameters.get("workers") or cores())
        stack.enter_context(prefect_server(preload=module))
        stack.enter_context(_progress_bar())
        return outcome_of(getattr(import_module(module), name)(**parameters, return_state=True))


def tell_server_of(refusal: InputError, store: str) -> None:
    """A command refuses what is over its cap before any flow begins. The automations should hear of it even so."""
    with suppress(InputError):
        if configured_url():
            from slackfree_tasks.events import budget_refused

            with prefect_server():
                budget_refused(str(refusal), store)
                drain()


@contextmanager
def rereadable(sources: Sequence[str]) -> Iterator[list[str]]:
    """The command checks its sources and the flow reads them again, so a pipe's content goes into a file."""
    from slackfree.formats.text.source import MAX_BYTES

    with ExitStack() as stack:
        names = list(sources)
        for place, source in enumerate(sources):
            with suppress(OSError):
                if Path(source).is_fifo():
                    copy = Path(stack.enter_context(TemporaryDirectory()), Path(source).name)
                    with Path(source).open("rb") as pipe:
                        copy.write_bytes(pipe.read(MAX_BYTES + 1))
                    names[place] = str(copy)
        yield names


def raise_for_files(outcome: Any) -> None:
    for source, error in outcome.errors.items():
        raise RunError(f"{counted(len(outcome.errors), 'file')} got no answer, such as {source}: {error}")


@contextmanager
def _progress_bar() -> Iterator[None]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    from slackfree_flows.recorder import PROGRESS

    console = Console(stderr=True)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Runs", total=None)

        def show(record: Any) -> bool:
            done, total = record.args
            bar.update(task, completed=done, total=total)
            return False

        PROGRESS.setLevel(logging.DEBUG)
        PROGRESS.addFilter(show)
        try:
            yield
        finally:
            PROGRESS.removeFilter(show)
            PROGRESS.setLevel(logging.NOTSET)
