"""The best objective of each control, and whether chance explains the shots' lead over them."""

from dataclasses import replace

import numpy as np

from slackfree.circuits import traits_of
from slackfree.pipeline.attribution import gap_field
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.rounds.progress import BestRound, Progress
from slackfree.score import chance_of_lead, gap, shot_values
from slackfree.solvers import stored_solver
from slackfree.train import CONTROLS

Objectives = dict[str, float | None]
"""By control, in the user's sense. None stands for no feasible point."""
SURE = 0.9
"""A user's circuit that gives one shot this often only reads back what its solver worked out."""


def objective_of(problem: Problem, value: float) -> float | None:
    return float(problem.sign * value + 0.0) if value > -np.inf else None


def objectives_of(problem: Problem, values: dict[str, float], solver: str) -> Objectives:
    """Training that names no point has seen nothing feasible only if its solver is known to report that."""
    objectives = {name: objective_of(problem, value) for name, value in values.items()}
    if objectives.get("training") is None and not stored_solver(solver).reports_seen:
        objectives.pop("training", None)
    return objectives


def classical_objectives(problem: Problem, progress: Progress, before: Result) -> Objectives:
    """As the rounds counted them, with what the row held before."""
    assert progress.best_round is not None
    objectives = _kept_in(before, problem) | objectives_of(problem, progress.history[-1].control_values, before.solver)
    # Shots that have trained a circuit are not robbed of their answer by making it sure.
    if not before.trained_on_device and (own := _own_value(problem, progress.best_round, before.solver)) is not None:
        objectives["solver"] = objective_of(problem, own)
    return objectives


def _kept_in(row: Result, problem: Problem) -> Objectives:
    """A run that an earlier release left waiting has its controls' gaps alone."""
    if row.control_objectives is not None or row.reference is None:
        return dict(row.control_objectives or {})
    per_percent = problem.sign * (abs(row.reference) or 1) / 100
    gaps = {name: getattr(row, gap_field(name)) for name in (*CONTROLS, "annealing", "training")}
    return {name: row.reference - per_percent * theirs for name, theirs in gaps.items() if theirs is not None}


def _own_value(problem: Problem, best: BestRound, solver: str) -> float | None:
    """Of the shot that the solver settled on before any was measured, if it did."""
    fit, known = best.trained.fit, stored_solver(solver)
    is_point = fit is not None and traits_of(fit.circuit).point is not None
    has_own_control = known.reports_seen or known.has_twin
    is_sure = not has_own_control and best.counts.max() >= SURE * best.counts.sum() > 1
    if not is_point and not is_sure:
        return None
    return float(shot_values(problem, best.trained.qubit_map, best.shots[[best.counts.argmax()]])[0])


def with_controls(result: Result, problem: Problem, objectives: Objectives) -> Result:
    """An objective that differs from ours by rounding alone is given as ours, so that a reader may compare them."""
    level, gaps, ours = dict(objectives), {}, result.raw_objective
    for name, theirs in objectives.items():
        if theirs is not None:
            level[name] = objective = ours if ours is not None and gap(problem, theirs, ours) == 0 else theirs
            gaps[name] = gap(problem, objective, result.reference)
    return replace(
        result,
        control_objectives=level,
        start_objective=level.get("start"),
        start_gap=gaps.get("start"),
        uniform_raw_gap=gaps.get("uniform"),
        warm_raw_gap=gaps.get("warm"),
        twin_raw_gap=gaps.get("twin"),
        dive_raw_gap=gaps.get("dive"),
        annealing_raw_gap=gaps.get("annealing"),
        training_raw_gap=gaps.get("training"),
    )


def p_value(problem: Problem, progress: Progress, result: Result) -> float | None:
    """Only for one round of one core. Later rounds are at other points than the controls', so they do not compare."""
    best, first = progress.best_round, progress.history[0]
    ours, objectives = result.raw_objective, result.control_objectives
    if best is None or progress.number > 1 or first.cores > 1 or ours is None:
        return None
    values = [problem.sign * theirs for theirs in objectives.values() if theirs is not None]
    bar = max(values, default=-np.inf) + problem.precision.tie(problem.model.tolerance)
    if problem.sign * ours <= bar:
        return 1.0
    if (first.training_samples or result.training_samples) and "training" not in objectives:
        return None
    ahead = shot_values(problem, best.trained.qubit_map, best.shots) > bar
    return chance_of_lead(int(best.counts[ahead].sum()), int(best.counts.sum()))
