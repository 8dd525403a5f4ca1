"""A run's stages where each may be in another process. The time between them does not count against its limit."""

from collections.abc import Sequence
from typing import Any

from slackfree.basics import digest, sentence, within
from slackfree.duals import Dual
from slackfree.pipeline.record import record_of
from slackfree.pipeline.result import Record
from slackfree.pipeline.run import Run
from slackfree.pipeline.serialisation import serialise
from slackfree.pipeline.steps import INTERRUPTED, dual_of, plan_round, rounds_of, sample_rounds
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, Rounds, SearchProgress

MOST_EXPLAINED = 200
"""A table of more constraints in each of a grid's many rows would be most of the store."""


def round_id(run: Run, progress: SearchProgress | None = None) -> str:
    """Names the training of its next round. A single round's circuit serves every backend with the same chip."""
    if not run.in_rounds:
        return run.training_id
    return digest(run.training_id, run.settings.backend, run.settings.controls, run.circuits, serialise(progress))


def round_title(run: Run, progress: SearchProgress | None = None) -> str:
    return f"{run.title} round {(progress.number if progress else 0) + 1}" if run.in_rounds else run.title


def next_round(run: Run, dual: Dual | None, progress: SearchProgress | None = None) -> Checkpoint[Any]:
    with within(_seconds_left(run, dual)):
        return plan_round(rounds_of(run, dual), progress)


def finish(run: Run, dual: Dual | None, first: Checkpoint[Any], reference: Reference) -> Record:
    """All the rest of a run on a free backend."""
    with within(_seconds_left(run, dual, spent=first.trained.seconds)):
        last = sample_rounds(run, dual, rounds_of(run, dual), first)
    return _record(run, dual, last, reference)


def each_seed(run: Run, seeds: Sequence[int], dual: Dual | None, reference: Reference) -> list[Record]:
    """Whole runs. `dual` is that of `run`, and serves every seed unless its method draws random numbers."""
    records = []
    for seeded in map(run.with_seed, seeds):
        try:
            own = dual if seeded.dual_id == run.dual_id else dual_of(seeded)
            with within(_seconds_left(seeded, own)):
                rounds: Rounds[Any] = rounds_of(seeded, own)
                last = sample_rounds(seeded, own, rounds, plan_round(rounds))
            records.append(_record(seeded, own, last, reference))
        except Exception as error:
            records.append(failure(seeded, error))
    return records


def failure(run: Run, error: BaseException) -> Record:
    return Record(run.result("failed", error=sentence(error)))


def _seconds_left(run: Run, dual: Dual | None, spent: float = 0.0) -> float | None:
    limit = run.settings.time_limit
    return limit and limit - spent - (dual.seconds if dual else 0.0)


def _record(run: Run, dual: Dual | None, last: Checkpoint[Any], reference: Reference) -> Record:
    if last.note == INTERRUPTED:
        # A stored row must be the whole run.
        raise KeyboardInterrupt
    return record_of(run, dual, last, reference, explained=run.problem.constraints <= MOST_EXPLAINED)
