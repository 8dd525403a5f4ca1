"""The stages of one run. `solve` calls them in a row, and the flows as tasks."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from slackfree.basics import Bits, InputError
from slackfree.basics.clock import heeding_ctrl_c, interrupted, note_cut_short, seconds_left, time_is_up, within
from slackfree.basics.registry import kind_of
from slackfree.circuits import Circuit
from slackfree.duals import Dual, optimise
from slackfree.pipeline.record import record_of
from slackfree.pipeline.result import Record
from slackfree.pipeline.run import Run
from slackfree.reference import Reference, find_reference
from slackfree.rounds import (
    Allowance,
    Checkpoint,
    DeviceTraining,
    Measurement,
    Round,
    Rounds,
    Search,
    SingleRound,
    take_rounds,
)
from slackfree.rounds.lookahead import Lookahead
from slackfree.rounds.progress import P, Progress
from slackfree.solvers import train
from slackfree.train import Trained

INTERRUPTED = "Ctrl-C ended the rounds."
PREPARATION = 0.5
"""Of the time that is left, the model's first LPs take at most this share, and then the dual. Shots need the rest."""
LEAST_SECONDS = 0.5
"""Those LPs always get this long, which is enough for a small model."""
Show = Callable[[str], None]
"""Takes a line on how the run stands."""


def silent(line: str) -> None:
    pass


def compute(run: Run, show: Show = silent, spent: float = 0.0) -> tuple[Trained, Record]:
    """Every stage, in this process. HiGHS looks for the reference meanwhile. Of the time limit, `spent` is gone."""
    limit = run.settings.time_limit
    with ThreadPoolExecutor(2) as pool, heeding_ctrl_c(), within(limit and limit - spent):
        run = _with_model(run)
        reference = pool.submit(copy_context().run, reference_for, run)
        show("Dual")
        dual = _dual_in_time(run)
        show(_standing(run, dual, "Training"))
        rounds = rounds_of(run, dual)
        checkpoint = sample_rounds(run, dual, rounds, plan_round(rounds), show, pool)
        show(_standing(run, dual, "Scoring", checkpoint.progress))
        return checkpoint.trained, record_of(run, dual, checkpoint, reference.result())


def _with_model(run: Run) -> Run:
    """Both threads need the model, and only one should build it."""
    with within(PREPARATION * seconds_left(), at_least=LEAST_SECONDS):
        problem = run.problem.modelled_in_time()
    _ = problem.model
    return replace(run, problem=problem)


def _dual_in_time(run: Run) -> Dual | None:
    with within(PREPARATION * seconds_left()):
        dual = dual_of(run)
        if dual and time_is_up():
            note_cut_short("the dual")
    return dual


def reference_for(run: Run) -> Reference:
    return find_reference(run.problem, run.settings.reference_seconds)


def dual_of(run: Run) -> Dual | None:
    return None if run.settings.is_baseline else optimise(run.problem, run.settings.dual)


def trained_for(run: Run, dual: Dual | None) -> Trained:
    """The circuit of a single round."""
    return train(run.problem, dual, run.settings, run.backend.chip, run.width)


def rounds_of(run: Run, dual: Dual | None) -> Rounds[Any]:
    if run.settings.trains_on_device:
        untrained, circuits = partial(trained_for, run, dual), run.circuits or run.settings.circuits_a_round
        return DeviceTraining(run.problem, run.settings, untrained, run.backend.paid, circuits)
    if dual is not None and run.may_search:
        search = Search(run.problem, dual, run.settings, run.backend, run.circuits)
        if search.needed:
            return search
    return SingleRound(
        run.problem,
        run.settings.seed,
        run.settings.shots,
        partial(trained_for, run, dual),
        controls=run.settings.controls,
        solutions=run.settings.solutions,
    )


def plan_round(rounds: Rounds[P], progress: P | None = None) -> Checkpoint[P]:
    """Where the loop starts: at the first round, or at the one after this `progress`."""
    progress = progress or rounds.begin()
    return Checkpoint(progress, rounds.plan(progress))


def sample_rounds(
    run: Run, dual: Dual | None, rounds: Rounds[Any], first: Checkpoint[Any], show: Show = silent,
    pool: ThreadPoolExecutor | None = None,
) -> Checkpoint[Any]:  # fmt: skip
    """The loop, with shots from the run's backend. The clock and Ctrl-C end it with the best point so far.

    With a `pool`, a search against the clock uses a second processor.
    """
    if time_is_up() and first.planned and first.planned.trained.fit:
        note_cut_short("the first round's training")
    planning = rounds.planning()
    if pool and isinstance(rounds, Search) and Lookahead.suits(rounds):
        planning = nullcontext(Lookahead(rounds, pool).plan)

    def plan(progress: Any) -> Round:
        show(_standing(run, dual, f"Round {progress.number + 1:,}", progress))
        return planner(progress)

    checkpoint = first
    try:
        with planning as planner:
            for latest in take_rounds(rounds, first, partial(_sample, run), Allowance(), plan):
                checkpoint = latest
    except KeyboardInterrupt:
        if not checkpoint.progress.history:
            raise
        return Checkpoint(checkpoint.progress, note=INTERRUPTED)
    return replace(checkpoint, note=INTERRUPTED) if interrupted() else checkpoint


def _sample(run: Run, planned: Round) -> Measurement | None:
    """A paid backend gives nothing here, since only an order may buy shots."""
    if run.backend.paid:
        return None
    started, sent = time.perf_counter(), [trained.sent for trained in planned.circuits]
    measured = run.backend.measure_all(sent, run.settings.shots, planned.seed)
    shots, *further = (_as_shots(run, bits, circuit) for (bits, _), (circuit, _) in zip(measured, sent, strict=True))
    return Measurement(shots, time.perf_counter() - started, measured[0][1], tuple(further))


def _as_shots(run: Run, given: Any, circuit: Circuit) -> Bits:
    """A user's own backend or circuit may give anything."""
    shots = np.asarray(given)
    if shots.shape[1:] != (circuit.qubits,) or not len(shots):
        fault = f"must give an array of shots by {circuit.qubits:,} qubits, and what it gave is {kind_of(given)}"
    elif ((shots != 0) & (shots != 1)).any():
        fault = "gave shots with other values than 0 and 1"
    else:
        return shots.astype(np.uint8, copy=False)
    raise InputError(f"The circuit of {run.settings.solver} on {run.settings.backend} {fault}.")


def _standing(run: Run, dual: Dual | None, stage: str, progress: Progress | None = None) -> str:
    sign, parts = run.problem.sign, [stage]
    last = progress.history[-1] if progress and progress.history else None
    if last and last.value > -np.inf:
        parts.append(f"best {sign * last.value + 0.0:.10g}")
    elif last and last.broken_rows:
        parts.append(f"rows broken {last.broken_rows:,}")
    if dual and dual.bound is not None:
        parts.append(f"bound {sign * dual.bound:.8g}")
    return ", ".join(parts)
