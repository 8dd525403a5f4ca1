"""The steps of a run, as they were before every run took the loop."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.basics import Bits
from slackfree.duals import Dual
from slackfree.encode import QubitMap
from slackfree.pipeline import (
    Record,
    Run,
    Show,
    deserialise,
    plan_round,
    record_of,
    rounds_of,
    sample_rounds,
    silent,
    with_outcome,
)
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, Measurement, SearchProgress, SingleRound, score_round
from slackfree.score import score
from slackfree.train import CONTROLS, Trained


def before_shots(run: Run, dual: Dual | None, trained: Trained, reference: Reference, controls: bool = True) -> Record:
    rounds = _single_round(run, trained)
    record = record_of(run, dual, plan_round(rounds), reference)
    objectives = dict(record.result.control_objectives)
    gaps: dict[str, Any] = {"control_objectives": objectives}
    for control in CONTROLS if controls and not trained.limit else ():
        coins = rounds.control_shots(trained, rounds.shots)[control]
        scores = score(run.problem, trained.qubit_map, coins, reference.value)
        objectives[control] = scores.raw.objective
        gaps |= {f"{control}_raw_gap": scores.raw.gap, f"{control}_repaired_gap": scores.repaired.gap}
    return replace(record, result=replace(record.result, rounds=0 if trained.limit else 1, **gaps))


def with_shots(
    record: Record, problem: Problem, qubit_map: QubitMap, shots: Bits, seconds: float, held: Rows | None = None
) -> Record:
    """The record's own controls stay."""
    qubits = shots.shape[1]
    sent = Trained.without_circuit(Reduction(qubit_map.fixing, 0, 0), qubit_map, qubits, np.full(qubits, 0.5), held)
    state = score_round(SingleRound(problem, 0, len(shots), lambda: sent, controls=False), Measurement(shots, seconds))
    return with_outcome(record, problem, state)


def sample_and_score(run: Run, dual: Dual | None, trained: Trained, reference: Reference) -> Record:
    if trained.fit and run.backend.paid:
        return before_shots(run, dual, trained, reference)
    rounds = _single_round(run, trained)
    return record_of(run, dual, sample_rounds(run, dual, rounds, plan_round(rounds)), reference)


def run_rounds(run: Run, dual: Dual, reference: Callable[[], Reference], show: Show = silent) -> tuple[Trained, Record]:
    rounds = rounds_of(run, dual)
    state = sample_rounds(run, dual, rounds, plan_round(rounds), show)
    return state.trained, record_of(run, dual, state, reference())


def after_rounds(
    run: Run, dual: Dual, progress: SearchProgress, reference: Reference, note: str | None = None
) -> Record:
    return record_of(run, dual, Checkpoint(progress, note=note), reference)


def from_plain(plain: Any) -> Any:
    return deserialise(plain)


def _single_round(run: Run, trained: Trained) -> SingleRound:
    return SingleRound(run.problem, run.settings.seed, run.settings.shots, lambda: trained)
