"""The stages of one run. `solve` calls them in a row, and the flows as tasks."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from slackfree.basics import InputError
from slackfree.duals import Dual, optimise
from slackfree.pipeline.record import before_shots, with_shots
from slackfree.pipeline.result import Record
from slackfree.pipeline.rounds_record import after_rounds
from slackfree.pipeline.run import Run
from slackfree.reference import Reference, find_reference
from slackfree.rounds import Progress, Search
from slackfree.train import Trained, train

INTERRUPTED = "Ctrl-C ended the rounds."
Show = Callable[[str], None]
"""Takes a line on how the run stands."""


def _silent(line: str) -> None:
    pass


def dual_of(run: Run) -> Dual | None:
    return None if run.settings.is_baseline else optimise(run.problem, run.settings.dual)


def trained_for(run: Run, dual: Dual | None) -> Trained:
    if not run.has_gates:
        raise InputError(f"The {run.settings.solver} solver has no gate circuit; choose --solver vqe or qaoa.")
    return train(run.problem, dual, run.settings, run.backend.chip, run.width)


def reference_for(run: Run) -> Reference:
    return find_reference(run.problem, run.settings.reference_seconds)


def sample_and_score(run: Run, dual: Dual | None, trained: Trained, reference: Reference) -> Record:
    """On a paid backend the record stays `pending`: buying its shots is a step of its own."""
    record = before_shots(run, dual, trained, reference)
    if trained.limit or (trained.fit and run.backend.paid):
        return record
    started, settings = time.perf_counter(), run.settings
    shots = np.zeros((settings.shots, 0), dtype=np.uint8)
    if trained.fit:
        shots = run.backend.sample(trained.fit.circuit, trained.layout, settings.shots, settings.seed)
    return with_shots(record, run.problem, trained.qubit_map, shots, time.perf_counter() - started, trained.held)


def run_rounds(
    run: Run, dual: Dual, reference: Callable[[], Reference], show: Show = _silent
) -> tuple[Trained, Record]:
    """Every round, on a free backend. The time limit and Ctrl-C end it with the best point so far."""
    settings, note = run.settings, None
    deadline = time.monotonic() + (settings.time_limit or np.inf) - dual.seconds
    search = Search(run.problem, dual, settings, run.backend)
    if not search.needed:
        return _run_once(run, dual, reference, show)
    progress = search.begin()
    try:
        while not (note or search.finished(progress)):
            show(_standing(run, dual, f"Round {progress.number + 1:,}", progress))
            planned = search.plan(progress)
            trained, started = planned.trained, time.perf_counter()
            if trained.fit is None:
                if progress.history:
                    break
                return trained, sample_and_score(run, dual, trained, reference())
            shots, unloaded = run.backend.measure(trained.fit.circuit, trained.layout, settings.shots, planned.seed)
            progress = search.advance(progress, planned, shots, time.perf_counter() - started, unloaded)
            note = "The time limit ended the rounds." if time.monotonic() > deadline else None
    except KeyboardInterrupt:
        if not progress.history:
            raise
        note = INTERRUPTED
    assert progress.witness is not None
    show(_standing(run, dual, "Scoring", progress))
    note = "The bound proves this answer." if search.proved(progress) else note
    return progress.witness.trained, after_rounds(run, dual, progress, reference(), note)


def _run_once(run: Run, dual: Dual | None, reference: Callable[[], Reference], show: Show) -> tuple[Trained, Record]:
    show(_standing(run, dual, "Training"))
    trained = trained_for(run, dual)
    show(_standing(run, dual, "Sampling and scoring"))
    return trained, sample_and_score(run, dual, trained, reference())


def _standing(run: Run, dual: Dual | None, stage: str, progress: Progress | None = None) -> str:
    sign, parts = run.problem.sign, [stage]
    if progress and progress.history:
        last = progress.history[-1]
        parts.append(
            f"best {sign * last.value + 0.0:.10g}" if last.value > -np.inf else f"rows broken {last.broken_rows:,}"
        )
    return ", ".join(parts + ([f"bound {sign * dual.bound:.8g}"] if dual and dual.bound is not None else []))


def compute(run: Run, show: Show = _silent) -> tuple[Trained, Record]:
    """Every stage, in this process. HiGHS looks for the reference while the circuit trains."""
    with ThreadPoolExecutor(1) as pool:
        reference = pool.submit(reference_for, run)
        show("Dual")
        dual = dual_of(run)
        if dual is not None and run.in_rounds and not run.backend.paid:
            return run_rounds(run, dual, reference.result, show)
        return _run_once(run, dual, reference.result, show)
