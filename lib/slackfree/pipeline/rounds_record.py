"""The row of a run of several rounds, and its row for each round."""

import time
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from slackfree.basics import Bits
from slackfree.duals import Dual
from slackfree.pipeline.record import before_shots, counted
from slackfree.pipeline.result import Record
from slackfree.pipeline.run import Run
from slackfree.problems import Problem
from slackfree.reference import Reference
from slackfree.rounds import Entry, Progress, Walk
from slackfree.score import Best, best_of, gap
from slackfree.train import CONTROLS


def after_rounds(run: Run, dual: Dual, progress: Progress, reference: Reference, note: str | None = None) -> Record:
    """After one round or more. The circuit and counts kept are those of the round that gave the answer."""
    assert progress.witness is not None
    started, problem, history, walk = time.perf_counter(), run.problem, progress.history, progress.walk
    record = before_shots(run, dual, progress.witness.trained, reference, controls=False)

    def gap_of(value: float) -> float | None:
        return gap(problem, problem.sign * value, reference.value) if value > -np.inf else None

    def mean(name: str) -> float | None:
        shares = [share for entry in history if (share := getattr(entry, name)) is not None]
        return fmean(shares) if shares else None

    def gaps(entry: Entry) -> dict[str, float | None]:
        names = ["raw_gap", "training_raw_gap", *(f"{control}_raw_gap" for control in CONTROLS)]
        return dict(zip(names, map(gap_of, [entry.value, entry.seen, *entry.controls]), strict=True))

    raw, repaired = _answers(problem, walk, reference.value)
    facts: dict[str, Any] = gaps(history[-1]) | {
        "status": "infeasible" if walk.best is None else "ok",
        "note": " ".join(filter(None, [record.result.note, note])) or None,
        "rounds": len(history),
        "qubits": max(entry.qubits for entry in history),
        "start_gap": gap_of(progress.start),
        "reference_proven": record.result.reference_proven and not (repaired.gap or 0) < 0,
        "feasible_share": walk.feasible / max(walk.shots, 1),
        "optimum_share": None if raw.gap is None else (raw.gap <= 0) * walk.hits / walk.shots,
    }
    facts |= {name: mean(name) for name in ("held_share", "unloaded_share")}
    for name in ("training_samples", "seconds_train", "seconds_sample"):
        facts[name] = sum(getattr(entry, name) for entry in history)
    for form, best in (("raw", raw), ("repaired", repaired)):
        facts |= {f"{form}_{name}": value for name, value in vars(best).items()}
    for control, its_walk in zip(CONTROLS, progress.controls, strict=True):
        facts[f"{control}_repaired_gap"] = _answers(problem, its_walk, reference.value)[1].gap
    rows = [
        gaps(entry)
        | {
            name: getattr(entry, name)
            for name in ("qubits", "cores", "shots", "moved", "broken_rows", "training_samples")
        }
        | {"round": number, "raw_objective": problem.sign * entry.value + 0.0 if entry.value > -np.inf else None}
        | {"seconds": entry.seconds_train + entry.seconds_sample, "cost_usd": 0.0}
        for number, entry in enumerate(history, 1)
    ]
    result = replace(record.result, seconds_score=time.perf_counter() - started, **facts)
    return replace(record, result=result, counts=counted(progress.witness.shots, progress.witness.counts), rounds=rows)


def _answers(problem: Problem, walk: Walk, reference: float | None) -> tuple[Best, Best]:
    """The best point, and the better of it and the last point after repair."""
    points: Bits = np.array([walk.point] if walk.best is None else [walk.best, walk.point])
    raw = Best() if walk.best is None else best_of(problem, points[:1], reference)
    return raw, best_of(problem, np.concatenate([points[:-1], problem.repair(points)]), reference)
