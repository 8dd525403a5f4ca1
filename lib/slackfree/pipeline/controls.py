"""The best objective of each control, and whether chance explains the shots' lead over them."""

import numpy as np

from slackfree.basics import SOLVERS, Bits
from slackfree.circuits import Point
from slackfree.pipeline.attribution import gap_field
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.rounds import Progress
from slackfree.rounds.progress import Witness
from slackfree.score import chance_of_lead, gap, shot_values
from slackfree.train import CONTROLS, Trained

Objectives = dict[str, float | None]
"""By control, in the user's sense. None stands for no feasible point."""
SURE = 0.9
"""A user's circuit that gives one shot this often only reads back what its solver worked out."""


def before_shots(problem: Problem, trained: Trained, solver: str) -> Objectives:
    """What training saw, for the row of a run that may have to wait for its shots."""
    fit, seen = trained.fit, {}
    if fit and fit.annealing and fit.annealing.evaluations:
        seen["annealing"] = fit.annealing.seen
    if fit and (fit.seen is not None or (fit.evaluations and _tells_what_it_saw(solver))):
        seen["training"] = fit.seen
    return {name: _objective_at(problem, trained, shot) for name, shot in seen.items()}


def _tells_what_it_saw(solver: str) -> bool:
    """Only of a built-in solver do we know that no point means no feasible one."""
    return solver in SOLVERS.built_in


def classical_objectives(problem: Problem, progress: Progress, before: Result) -> Objectives:
    """Of the controls that take no shots, with what the row held before."""
    assert progress.witness is not None
    history, values = progress.history, {}
    if progress.walk.sample is None:
        values["start"] = progress.start
    if history[-1].dived is not None:
        values["dive"] = history[-1].dived
    if any(summary.annealing_samples for summary in history):
        values["annealing"] = history[-1].annealed
    was_trained = any(summary.training_samples for summary in history)
    if history[-1].seen > -np.inf or (was_trained and _tells_what_it_saw(before.solver)):
        values["training"] = history[-1].seen
    objectives = _kept_in(before, problem) | {name: objective_of(problem, value) for name, value in values.items()}
    if (own := _own_point(progress.witness, before.solver in SOLVERS.built_in)) is not None:
        objectives["solver"] = _objective_at(problem, progress.witness.trained, own)
    return objectives


def _kept_in(row: Result, problem: Problem) -> Objectives:
    """A run that an earlier release left waiting has its controls' gaps alone."""
    if row.control_objectives is not None or row.reference is None:
        return dict(row.control_objectives or {})
    per_percent = problem.sign * (abs(row.reference) or 1) / 100
    gaps = {name: getattr(row, gap_field(name)) for name in (*CONTROLS, "annealing", "training")}
    return {name: row.reference - per_percent * theirs for name, theirs in gaps.items() if theirs is not None}


def _objective_at(problem: Problem, trained: Trained, shot: Bits | None) -> float | None:
    return None if shot is None else objective_of(problem, shot_values(problem, trained.qubit_map, shot[None])[0])


def _own_point(witness: Witness, is_built_in: bool) -> Bits | None:
    """The shot that the solver settled on before any was measured, if it did."""
    fit = witness.trained.fit
    is_point = fit is not None and isinstance(fit.circuit, Point)
    is_sure = not is_built_in and witness.counts.max() >= SURE * witness.counts.sum() > 1
    return witness.shots[witness.counts.argmax()] if is_point or is_sure else None


def objective_of(problem: Problem, value: float) -> float | None:
    return float(problem.sign * value + 0.0) if value > -np.inf else None


def control_facts(
    problem: Problem, objectives: Objectives, ours: float | None, reference: float | None
) -> dict[str, object]:
    """An objective that differs from ours by rounding alone is given as ours, so that a reader may compare them."""
    level = {name: ours if _is_level(problem, theirs, ours) else theirs for name, theirs in objectives.items()}
    facts: dict[str, object] = {"control_objectives": level}
    if "start" in level:
        facts["start_objective"] = level["start"]
    for name, theirs in level.items():
        if name != "solver":
            facts[gap_field(name)] = None if theirs is None else gap(problem, theirs, reference)
    return facts


def _is_level(problem: Problem, theirs: float | None, ours: float | None) -> bool:
    return theirs is not None and gap(problem, theirs, ours) == 0


def p_value(problem: Problem, progress: Progress, result: Result) -> float | None:
    """Only for one round of one core. Later rounds are at other points than the controls', so they do not compare."""
    witness, first = progress.witness, progress.history[0]
    ours, objectives = result.raw_objective, result.control_objectives
    if witness is None or progress.number > 1 or first.cores > 1 or not progress.controls or ours is None:
        return None
    values = [problem.sign * theirs for theirs in objectives.values() if theirs is not None]
    bar = max(values, default=-np.inf) + problem.precision.tie(problem.model.tolerance)
    if problem.sign * ours <= bar:
        return 1.0
    if (first.training_samples or result.training_samples) and "training" not in objectives:
        return None
    ahead = shot_values(problem, witness.trained.qubit_map, witness.shots) > bar
    return chance_of_lead(int(witness.counts[ahead].sum()), int(witness.counts.sum()))
