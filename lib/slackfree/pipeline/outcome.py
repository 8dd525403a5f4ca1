"""What the shots add to a run's record: its answer, the controls' gaps, and a row for each round of a search."""

import time
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from slackfree.basics import Bits
from slackfree.basics.clock import note_cut_short, stages_cut_short
from slackfree.basics.errors import listed
from slackfree.pipeline.answers import lacks_verdict, solutions_of, with_explanation
from slackfree.pipeline.attribution import gap_field
from slackfree.pipeline.controls import classical_objectives, objective_of, p_value, with_controls
from slackfree.pipeline.proofs import with_proofs_checked
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.summary import COMPLETING
from slackfree.problems import Problem
from slackfree.rounds import Checkpoint
from slackfree.rounds.progress import Progress
from slackfree.score import Scores, gap
from slackfree.strategy import RoundSummary
from slackfree.train import CONTROLS, TWIN

HURRIED = "The time ran out in scoring, so only the commonest shots of the circuit and the controls count."


def with_outcome(record: Record, problem: Problem, checkpoint: Checkpoint[Any], explained: bool = True) -> Record:
    """The counts that are kept are those of the round that gave the answer. `explained` adds the constraints' table."""
    progress: Progress = checkpoint.progress
    before, best_round, started = record.result, progress.best_round, time.perf_counter()
    if best_round is None:
        return record

    ours, theirs = progress.scores(problem, before.reference)
    result = _with_scores(_with_rounds(before, progress.history), ours, theirs)
    result = replace(result, solutions=solutions_of(problem, progress))
    if explained:
        multipliers = None if before.model_infeasible else record.trace.get("multipliers")
        result = with_explanation(result, problem, best_round, ours.raw.point, multipliers)
    objectives = classical_objectives(problem, progress, before)
    result = with_controls(result, problem, objectives | {name: its.raw.objective for name, its in theirs.items()})

    if lacks_verdict(problem):
        note_cut_short(COMPLETING)
    hurried = any(scores.hurried for scores in (ours, *theirs.values()))
    notes = before.note, _on_stages_cut_short(), HURRIED if hurried else None, checkpoint.note
    seconds = result.seconds_score + time.perf_counter() - started
    result = replace(result, note=" ".join(filter(None, notes)) or None, seconds_score=seconds)
    result = with_proofs_checked(result, problem)
    if theirs and not hurried:
        result = replace(result, p_value=p_value(problem, progress, result))
    if not result.qubits:
        return replace(record, result=_without_shots(result))
    counts = {"bitstrings": _as_text(best_round.shots), "counts": best_round.counts.tolist()}
    rows = [_row_of(problem, result, number, each) for number, each in enumerate(progress.stored_rounds, 1)]
    return replace(record, result=result, counts=counts, rounds=rows)


def _with_rounds(result: Result, history: Sequence[RoundSummary]) -> Result:
    result = replace(
        result,
        rounds=len(history),
        circuits=max(summary.circuits for summary in history),
        all_shots=sum(summary.shots for summary in history),
        held_share=_mean([summary.held_share for summary in history]),
        unloaded_share=_mean([summary.unloaded_share for summary in history]),
        seconds_sample=sum(summary.seconds_sample for summary in history),
        seconds_score=result.seconds_score + sum(summary.seconds_score for summary in history),
    )
    # The row has its best circuit's own, which stay where that circuit is no longer at hand.
    return replace(
        result,
        qubits=max(summary.qubits for summary in history),
        training_samples=sum(summary.training_samples for summary in history) or result.training_samples,
        annealing_samples=sum(summary.annealing_samples for summary in history) or result.annealing_samples,
        seconds_train=sum(summary.seconds_train for summary in history) or result.seconds_train,
    )


def _with_scores(result: Result, ours: Scores, theirs: dict[str, Scores]) -> Result:
    repaired_gaps = {name: scores.repaired.gap for name, scores in theirs.items()}
    return replace(
        result,
        status="infeasible" if ours.raw.objective is None else "ok",
        feasible_share=ours.feasible_share,
        optimum_share=ours.optimum_share,
        raw_objective=ours.raw.objective,
        raw_gap=ours.raw.gap,
        raw_solution=ours.raw.solution,
        repaired_objective=ours.repaired.objective,
        repaired_gap=ours.repaired.gap,
        repaired_solution=ours.repaired.solution,
        uniform_repaired_gap=repaired_gaps.get("uniform", result.uniform_repaired_gap),
        warm_repaired_gap=repaired_gaps.get("warm", result.warm_repaired_gap),
    )


def _without_shots(result: Result) -> Result:
    """Every bit is fixed, so the one point that was scored is also any start."""
    if result.settings.get("start"):
        result = replace(result, start_objective=result.raw_objective, start_gap=result.raw_gap)
    return replace(result, shots=0, all_shots=0, feasible_share=None, optimum_share=None, p_value=None)


def _on_stages_cut_short() -> str | None:
    stages = stages_cut_short()
    return f"The time ran out in {listed(stages)}." if stages else None


def _row_of(problem: Problem, result: Result, number: int, summary: RoundSummary) -> dict[str, Any]:
    def gap_of(value: float) -> float | None:
        return gap(problem, problem.sign * value, result.reference) if value > -np.inf else None

    controls = {name: summary.control_values.get(name, -np.inf) for name in ("training", "dive", *CONTROLS, TWIN)}
    return {
        "round": number,
        "qubits": summary.qubits,
        "cores": summary.cores,
        "shots": summary.shots,
        "moved": summary.moved,
        "broken_rows": summary.broken_rows,
        "raw_objective": objective_of(problem, summary.value),
        "raw_gap": gap_of(summary.value),
        **{gap_field(name): gap_of(value) for name, value in controls.items()},
        "loss": summary.loss,
        "training_samples": summary.training_samples,
        "seconds": summary.seconds_train + summary.seconds_sample,
        "cost_usd": 0.0,
    }


def _mean(shares: list[float | None]) -> float | None:
    known = [share for share in shares if share is not None]
    return fmean(known) if known else None


def _as_text(shots: Bits) -> list[str]:
    return [(shot + ord("0")).tobytes().decode() for shot in shots]
