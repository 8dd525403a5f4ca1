"""What the shots add to a run's record: its answer, the controls' gaps, and a row for each round of a search."""

import time
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from slackfree.basics import Bits
from slackfree.basics.clock import note_cut_short, stages_cut_short
from slackfree.basics.errors import listed
from slackfree.encode import QubitMap
from slackfree.pipeline.answers import explanation, lacks_verdict, solutions_of
from slackfree.pipeline.controls import classical_objectives, control_facts, objective_of, p_value
from slackfree.pipeline.proofs import with_proofs_checked
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.summary import COMPLETING
from slackfree.problems import Problem
from slackfree.rounds import Progress, RoundSummary, State, Walk
from slackfree.score import Best, Scores, best_of, gap, score
from slackfree.train import CONTROLS, TWIN

HURRIED = "The time ran out in scoring, so only the commonest shots of the circuit and the controls count."


def with_outcome(record: Record, problem: Problem, state: State, explained: bool = True) -> Record:
    """The counts that are kept are those of the round that gave the answer. `explained` adds the constraints' table."""
    progress, before = state.progress, record.result
    if progress.witness is None:
        return record
    started, history, qubit_map = time.perf_counter(), progress.history, progress.witness.trained.qubit_map

    scores = _scores(problem, qubit_map, progress.walk, before.reference)
    facts: dict[str, Any] = {
        "status": "infeasible" if scores.raw.objective is None else "ok",
        "rounds": len(history),
        "feasible_share": scores.feasible_share,
        "optimum_share": scores.optimum_share,
        "held_share": _mean([summary.held_share for summary in history]),
        "unloaded_share": _mean([summary.unloaded_share for summary in history]),
        "seconds_sample": sum(summary.seconds_sample for summary in history),
    }
    for form, best in (("raw", scores.raw), ("repaired", scores.repaired)):
        facts |= {f"{form}_objective": best.objective, f"{form}_gap": best.gap, f"{form}_solution": best.solution}
    facts["solutions"] = solutions_of(problem, progress)
    if explained:
        multipliers = None if before.model_infeasible else record.trace.get("multipliers")
        facts |= explanation(problem, progress, scores.raw.point, multipliers)
    objectives, hurried = classical_objectives(problem, progress, before), scores.hurried
    for control, walk in zip((*CONTROLS, TWIN), progress.controls, strict=False):
        theirs = _scores(problem, qubit_map, walk, before.reference)
        objectives[control] = theirs.raw.objective
        hurried |= theirs.hurried
        if control != TWIN:
            facts[f"{control}_repaired_gap"] = theirs.repaired.gap
    facts |= control_facts(problem, objectives, scores.raw.objective, before.reference)
    if lacks_verdict(problem):
        note_cut_short(COMPLETING)
    notes = before.note, _on_stages_cut_short(), HURRIED if hurried else None, state.note
    facts["note"] = " ".join(filter(None, notes)) or None

    seconds = sum(summary.seconds_score for summary in history) + time.perf_counter() - started
    result = with_proofs_checked(replace(before, seconds_score=before.seconds_score + seconds, **facts), problem)
    if not hurried:
        result = replace(result, p_value=p_value(problem, progress, result))
    if not result.qubits:
        return replace(record, result=_without_shots(result))
    counts = {"bitstrings": _as_text(progress.witness.shots), "counts": progress.witness.counts.tolist()}
    record = replace(record, result=result, counts=counts)
    return _with_history(record, problem, progress) if progress.walk.sample is None else record


def _without_shots(result: Result) -> Result:
    """Every bit is fixed, so the one point that was scored is also any start."""
    if result.settings.get("start"):
        result = replace(result, start_objective=result.raw_objective, start_gap=result.raw_gap)
    return replace(result, shots=0, feasible_share=None, optimum_share=None, p_value=None)


def _on_stages_cut_short() -> str | None:
    stages = stages_cut_short()
    return f"The time ran out in {listed(stages)}." if stages else None


def _scores(problem: Problem, qubit_map: QubitMap, walk: Walk, reference: float | None) -> Scores:
    """A single round's shots are all repaired. A search keeps none, so its best point and its last are."""
    if walk.sample is not None:
        return score(problem, qubit_map, walk.sample, reference)
    raw, candidates = Best(), problem.repair(walk.point[None])
    if walk.best is not None:
        raw = best_of(problem, walk.best[None], reference)
        candidates = np.vstack([walk.best, problem.repair(np.array([walk.best, walk.point]))])
    optimum_share = None
    if raw.gap is not None:
        optimum_share = walk.hits / walk.shots if raw.gap <= 0 else 0.0
    return Scores(raw, best_of(problem, candidates, reference), walk.feasible / max(walk.shots, 1), optimum_share)


def _with_history(record: Record, problem: Problem, progress: Progress) -> Record:
    history = progress.history

    def gap_of(value: float) -> float | None:
        return gap(problem, problem.sign * value, record.result.reference) if value > -np.inf else None

    def row_of(number: int, summary: RoundSummary) -> dict[str, Any]:
        controls = zip((*CONTROLS, TWIN), summary.controls, strict=False)
        return {
            "round": number,
            "qubits": summary.qubits,
            "cores": summary.cores,
            "shots": summary.shots,
            "moved": summary.moved,
            "broken_rows": summary.broken_rows,
            "raw_objective": objective_of(problem, summary.value),
            "raw_gap": gap_of(summary.value),
            "training_raw_gap": gap_of(summary.seen),
            "dive_raw_gap": None if summary.dived is None else gap_of(summary.dived),
            **{f"{control}_raw_gap": gap_of(value) for control, value in controls},
            "training_samples": summary.training_samples,
            "seconds": summary.seconds_train + summary.seconds_sample,
            "cost_usd": 0.0,
        }

    result = replace(
        record.result,
        qubits=max(summary.qubits for summary in history),
        training_samples=sum(summary.training_samples for summary in history),
        annealing_samples=sum(summary.annealing_samples for summary in history),
        seconds_train=sum(summary.seconds_train for summary in history),
    )
    return replace(record, result=result, rounds=[row_of(number, each) for number, each in enumerate(history, 1)])


def _mean(shares: list[float | None]) -> float | None:
    known = [share for share in shares if share is not None]
    return fmean(known) if known else None


def _as_text(shots: Bits) -> list[str]:
    return [(shot + ord("0")).tobytes().decode() for shot in shots]
