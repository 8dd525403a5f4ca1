"""Training the chain or the conserving circuit: any annealing, then gradient steps on the CVaR, then settling."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from slackfree.basics import Bits, InputError, Settings, time_is_up
from slackfree.basics.parts import ANSATZES
from slackfree.circuits import Chain, Conserving, Groups
from slackfree.encode import LANES, Phase, Recipe
from slackfree.solvers.solver import Solver
from slackfree.train.annealing.annealer import FOR_ANGLES, SWEEPS
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.annealing.nearby import Nearby, allows_compound_moves, anneal_by_moves
from slackfree.train.contract import Annealed, Fit, Task
from slackfree.train.variational.ansatz import ansatz_groups, engine_ansatz
from slackfree.train.variational.gradient_free import train_ansatz
from slackfree.train.variational.joint import JOINT, train_jointly
from slackfree.train.variational.own_circuits import own_ansatz, takes_depth
from slackfree.train.variational.population import STEPPING, Population, independent_angles
from slackfree.train.variational.pretraining import pretrain
from slackfree.train.variational.settling import SETTLING, settle

MAX_DEPTH = 4


@dataclass(frozen=True)
class Retries:
    """Short training should cost quality, and not feasibility, so it anneals again while no circuit is feasible."""

    count: int = 8
    steps: int = 40
    shots: int = 64
    """So many tell whether a mixed model's circuit has a feasible one."""


@dataclass(frozen=True)
class WithHeldRows:
    """A sweep then makes whole exchanges, so the first phase does most of the work."""

    first: Phase = Phase(0, rate=1.0, heat=(0.5, 0.1), growth=0.1, decay=0.05)
    """For a recipe that has no first phase…"""
    first_share: int = 6
    """…with one in so many of the joint phase's steps."""
    joint_share: int = 10
    """The joint phase keeps one in so many."""


RETRIES, WITH_HELD_ROWS = Retries(), WithHeldRows()


def vqe(task: Task) -> Fit:
    if task.settings.has_own_ansatz:
        return train_ansatz(task, own_ansatz(task))
    groups = ansatz_groups(task.energy, task.settings, task.links)
    if task.settings.optimizer != "gradient":
        return train_ansatz(task, engine_ansatz(task, groups))

    if _anneals_by_moves(task.settings) and (found := anneal_by_moves(task)):
        return _read_back(task, groups, found)

    fit = _trained(task, groups)
    if fit.annealing is None or task.ranking is not None or task.settings.encoding != "hinge" or time_is_up():
        return fit
    if task.settings.steps and _lacks_completions(task, fit) and (mended := _mended_by_moves(task, groups, fit)):
        return mended
    return _without_held_rows(task, groups, fit) if fit.seen is None and groups is not None else fit


def _lacks_completions(task: Task, fit: Fit) -> bool:
    """Whether the model is mixed, and none of a few of the circuit's shots is feasible in it."""
    if task.energy.continuous is None:
        return False
    shots = np.unique(fit.circuit.sample(RETRIES.shots, task.random()), axis=0)
    return bool(np.isinf(task.energy.continuous.benders.explore(shots, None)).all())


def _trained(task: Task, groups: Groups | None) -> Fit:
    task = _for_ansatz(task, groups)
    feedback = Feedback(task, task.restarts)
    population = Population(task, feedback.seen, groups)
    if task.settings.steps == 0:
        return Fit(population.circuit, task.energy, 0)
    _train(population, feedback)
    energy, seen = feedback.mean_energy(), feedback.seen.point
    return Fit(population.circuit, energy, population.evaluations, population.curve, seen, population.annealed)


def _mended_by_moves(task: Task, groups: Groups | None, short: Fit) -> Fit | None:
    """A few steps may not learn which bits have a completion, where compound moves are led by the LP."""
    found = anneal_by_moves(replace(task, settings=task.settings.model_copy(update={"steps": None})))
    if found is None:
        return None
    assert short.annealing is not None
    annealed = replace(found.annealed, evaluations=short.annealing.evaluations + found.annealed.evaluations)
    return replace(
        _read_back(task, groups, found), evaluations=short.evaluations + found.evaluations, annealing=annealed
    )


def _without_held_rows(task: Task, groups: Groups, held: Fit) -> Fit:
    """Held rows may bar the way to a feasible shot. One that is found without them keeps them all the same."""
    loose = _trained(replace(task, settings=task.settings.model_copy(update={"depth": 0})), None)
    assert held.annealing is not None
    annealed = loose.annealing or Annealed(0, None)
    annealed = replace(annealed, evaluations=held.annealing.evaluations + annealed.evaluations)
    fit = replace(held, evaluations=held.evaluations + loose.evaluations, annealing=annealed)
    if loose.seen is None:
        return fit
    return replace(fit, circuit=_sure_of(loose.seen, task, groups), seen=loose.seen)


def _read_back(task: Task, groups: Groups | None, found: Nearby) -> Fit:
    """The circuit is sure of the annealer's shot, which leaves its optimiser nothing to do."""
    circuit, annealed = _sure_of(found.shot, task, groups), found.annealed
    return Fit(circuit, task.energy, found.evaluations, [], annealed.seen, annealed, cuts=found.cuts)


def _sure_of(shot: Bits, task: Task, groups: Groups | None) -> Chain | Conserving:
    population = Population(task, groups=groups)
    population.best = independent_angles(expit(FOR_ANGLES.log_odds * (2.0 * shot - 1)), population.depth)
    return population.circuit


def _anneals_by_moves(settings: Settings) -> bool:
    return settings.pretrain != "none" and settings.optimizer == "gradient" and allows_compound_moves(settings)


def _train(population: Population, feedback: Feedback) -> None:
    task = population.task
    first = task.recipe.independent
    chances, done = np.tile(task.warm, (task.restarts, 1)), False
    if first:
        chances, done = pretrain(population, feedback, first, task.steps(first))
        fresh = int(task.recipe.fresh * task.restarts)
        chances[task.restarts - fresh :] = task.warm

    if not done and not (first and time_is_up()):
        before = population.best_rank
        feedback.ease()
        train_jointly(population, feedback, chances)
        # Pretraining has settled its own circuit, unless it saw only part of the energy.
        if population.best_rank < before or not task.energy.is_explicit:
            settle(population, np.tile(population.best, (SETTLING.circuits, 1, 1)))

    for _ in range(RETRIES.count):
        if first and _annealing_must_retry(population) and not time_is_up():
            feedback.ease()
            pretrain(population, feedback, first, min(task.steps(first), RETRIES.steps))


def _annealing_must_retry(population: Population) -> bool:
    """Only a stiff judge of the whole energy puts every infeasible shot above the worst value."""
    task = population.task
    if task.judge is not task.stiff or not task.energy.is_explicit:
        return False
    model = task.energy.model
    return bool(population.best_rank.energy > model.stakes.sum() - model.constant)


def _for_ansatz(task: Task, groups: Groups | None) -> Task:
    """A row without qubits, as most of a round's are, cannot be helped, and a held one needs no help."""
    rows = task.energy.model.rows
    priced = np.diff(rows.matrix.indptr) > 0
    if groups is not None:
        priced &= ~groups.held(rows)
    if task.settings.pretrain == "none":
        task = replace(task, recipe=replace(task.recipe, independent=None))
    elif groups is not None and groups.bound.any() and task.energy.is_explicit:
        task = replace(task, recipe=_with_held_rows(task.recipe))
    return task if priced.all() else replace(task, energy=task.energy.with_rows(priced))


def _with_held_rows(recipe: Recipe) -> Recipe:
    steps = recipe.joint.steps
    first = recipe.independent or replace(WITH_HELD_ROWS.first, steps=steps // WITH_HELD_ROWS.first_share)
    return replace(recipe, independent=first, joint=replace(recipe.joint, steps=steps // WITH_HELD_ROWS.joint_share))


def planned_evaluations(task: Task) -> int:
    """The most energies that `vqe` evaluates for the chain, if progress never stops and no retry is needed."""
    if task.settings.steps == 0:
        return 0
    first_steps, joint_steps = task.steps(task.recipe.independent), task.steps(task.recipe.joint)
    batch = STEPPING.blocks * LANES
    checkpoints = 2 + (joint_steps // JOINT.interval if task.judge else 0)
    for_each_restart = first_steps * SWEEPS * task.energy.qubits + (joint_steps + checkpoints) * batch
    settlings = 2 if first_steps else 1
    return task.restarts * for_each_restart + settlings * SETTLING.steps * SETTLING.circuits * batch


def _check_depth(settings: Settings) -> None:
    if settings.has_own_ansatz:
        if settings.depth != 1 and not takes_depth(ANSATZES.load(settings.ansatz)):
            raise ANSATZES.broken(
                settings.ansatz, "cannot follow --depth; give a function with a parameter named depth"
            )
    elif settings.depth > MAX_DEPTH:
        raise InputError(f"The vqe solver takes a depth of 0 to {MAX_DEPTH}, not {settings.depth}.")


VQE = Solver(
    vqe,
    trains=True,
    groups=ansatz_groups,
    has_ansatz=True,
    takes=("ansatz", "angles", "penalty", "train_on"),
    from_point=_anneals_by_moves,
    budget=100,
    check_settings=_check_depth,
    reports_seen=True,
    thread_safe=True,
)
