"""`solve`: one problem through every stage, with no server."""

import os
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from slackfree.backends import as_backend, backend_for
from slackfree.basics import InputError, Notice, Reading, Settings, Spending, within
from slackfree.formats import read, source_of
from slackfree.formats.answers import check_place
from slackfree.pipeline import Result, Run, Show, compute, run_of, silent
from slackfree.pipeline.answers import with_repair_first
from slackfree.pipeline.start import as_setting
from slackfree.pipeline.summary import repair_hint
from slackfree.problems import Problem

ProblemLike = Any
"""A `Problem`, or whatever `read` takes."""
LEAST_TO_READ = 2.0
"""Seconds that the LPs of a reader get under any time limit, since no run can do without their bounds."""


def prepare(problem: ProblemLike, backend: Any = "local", **options: Any) -> Run:
    """Check the options and open the backend: a name, a `Backend`, or any Qiskit `SamplerV2`."""
    reading = {name: options.pop(name) for name in Reading.model_fields if name in options}
    source = source_of(problem)
    if reading or not isinstance(problem, Problem):
        with within(Settings(time_limit=options.get("time_limit")).time_limit, at_least=LEAST_TO_READ):
            problem = read(problem, **reading)
    if "start" in options:
        options["start"] = as_setting(options["start"])
    if isinstance(backend, str):
        settings = Settings(backend=backend, **options)
        opened = backend_for(settings)
    else:
        opened = as_backend(backend)
        settings = Settings(**options).model_copy(update={"backend": opened.identity or type(opened).__name__})
        settings.check_solver_fits_backend()
    opened.check(settings)
    return Run(problem, settings, opened, source=source)


def solve(
    problem: ProblemLike,
    *,
    store: str | os.PathLike[str] = "results",
    output: str | os.PathLike[str] | None = None,
    report: str | os.PathLike[str] | None = None,
    repair: bool = False,
    **options: Any,
) -> Result:
    """Solve one problem, in this process.

    Args:
        problem: A `Problem`, or whatever `read` takes.
        store: Where a paid backend keeps the record of its purchases. A free one stores nothing.
        output: A `.sol`, `.csv` or `.json` file for the answer.
        report: An `.html` file for a page with the run's pictures.
        repair: Show first, and save, the repaired answer where that is better than the best shot.
        **options: The fields of `Settings`, `Spending` and `Reading`. Any part may be the object itself: `backend`
            a Qiskit sampler, `solver` a dimod sampler, `ansatz` a Qiskit circuit, and the others your functions.
            `start` may be a result, values by name, or a list of names.

    Returns:
        The best measured shot, with the bound, the controls and who found it. Its `status` says if none was feasible.

    Raises:
        InputError: The problem or an option is not valid, or a cap forbids the run.
        RunError: The backend or the store failed.
    """
    started = time.monotonic()
    spending = Spending(**{name: options.pop(name) for name in Spending.model_fields if name in options})
    if output:
        check_output(Path(output), problem)
    page = Path(report) if report else None
    result = solve_run(prepare(problem, **options), spending, store, started=started, report=page, repair=repair)
    if output:
        save_if_any(result, Path(output))
    return result


def check_output(path: Path, problem: ProblemLike) -> None:
    check_place(path.expanduser())
    own_file = isinstance(problem, str | os.PathLike) and os.path.realpath(problem) == os.path.realpath(path)
    if own_file:
        raise InputError(f"{path} is the problem's own file; choose another name.")


def save_if_any(result: Result, path: Path) -> None:
    if result.answer is None:
        left = f"There is no feasible answer, so {path} is left as it was{repair_hint(result)}."
        warnings.warn(left, Notice, stacklevel=3)
    else:
        result.save(path)


def solve_run(
    run: Run,
    spending: Spending,
    store: str | os.PathLike[str],
    show: Show = silent,
    started: float | None = None,
    report: Path | None = None,
    repair: bool = False,
) -> Result:
    """The time limit counts from when the work `started`, by `time.monotonic`."""
    started = started or time.monotonic()
    if report:
        check_place(report.expanduser(), (".html", ".htm"))
    limit = run.settings.time_limit
    # A device's price is that of the same command on it, where rounds are bought only if they are asked for.
    prices_device = spending.dry_run and run.backend.stands_for is not None
    with within(limit and limit - (time.monotonic() - started), at_least=LEAST_TO_READ):
        completed = run_of(run.problem, run.settings, run.backend, run.suites, alone=not prices_device)
    run = replace(completed, source=run.source)
    if prices_device:
        from slackfree.orders.buying import dry_run_on_emulation

        return dry_run_on_emulation(run, spending)
    if run.backend.paid:
        return _buy(run, spending, store, show, report, repair)
    run.backend.check_caps(spending)
    if spending.dry_run:
        cost = "what this backend costs is not known" if run.backend.cost_is_unknown else "this backend is free"
        return run.result("pending", note=f"Dry run: {cost}.")
    trained, record = compute(run, show, spent=time.monotonic() - started)
    if repair:
        record = replace(record, result=with_repair_first(record.result, run.problem))
    if report:
        from slackfree.api.run_report import report_free_run

        report_free_run(report, run.problem, record, trained)
    return record.result.with_details(record.details)


def _buy(
    run: Run, spending: Spending, store: str | os.PathLike[str], show: Show, report: Path | None, repair: bool
) -> Result:
    from slackfree.orders.buying import buy
    from slackfree.store import Store

    result = buy(run, spending, store, show)
    if repair:
        result = with_repair_first(result, run.problem).with_details(result)
    if report and not spending.dry_run:
        from slackfree.api.run_report import report_paid_run

        report_paid_run(report, run.problem, result, Store(store))
    return result
