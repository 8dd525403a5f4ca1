"""Training the RY and CZ chain, in phases, with analytic gradients."""

import numpy as np

from slackfree.basics import Matrix
from slackfree.circuits import Chain, Chains
from slackfree.encode import LANES, Energy, Phase
from slackfree.train import mean_field
from slackfree.train.contract import Fit, Task
from slackfree.train.feedback import Feedback
from slackfree.train.population import BLOCKS, Population, independent_angles

ROUND = 5
"""Steps between two looks at the restarts, for checkpoints and for feedback."""
SETTLING_STEPS = 50
SETTLING_CIRCUITS = 4
MAX_LOG_ODDS = 8.0


def vqe(task: Task) -> Fit:
    if task.settings.optimizer == "cobyla":
        from slackfree.train.cobyla import cold_chain

        return cold_chain(task)
    feedback = Feedback(task, task.restarts)
    population = Population(task, feedback.seen)
    if task.settings.steps == 0:
        return Fit(Chain(population.best, task.links), task.energy, 0)
    chances = np.tile(task.warm, (task.restarts, 1))
    if task.recipe.independent:
        chances = _train_independent(population, feedback, task.recipe.independent, chances)
        chances[: int(task.recipe.fresh * task.restarts)] = task.warm
    population.start(independent_angles(chances, task.settings.depth), jitter=0.1)
    _train_jointly(population, feedback, task.recipe.joint)
    energy = feedback.mean_energy()
    bits, _ = Chains(population.angles, task.links).draw(BLOCKS, population.random)
    population.checkpoint(population.angles, bits, task.judge or energy)
    if judge := _settles_on(task):
        _settle(population, judge)
    return Fit(
        Chain(population.best, task.links), energy, population.evaluations, population.curve, feedback.seen.point
    )


def planned_evaluations(task: Task) -> int:
    """Exactly how many energies `vqe` evaluates for this task."""
    if task.settings.steps == 0:
        return 0
    judged, first, second = task.judge is not None, task.steps(task.recipe.independent), task.steps(task.recipe.joint)
    independent = first * mean_field.SHOTS * task.energy.qubits + first // ROUND * LANES * (1 + judged)
    joint = (second + second // ROUND * judged + 1) * BLOCKS * LANES
    return (
        task.restarts * (independent + joint)
        + bool(_settles_on(task)) * 2 * SETTLING_STEPS * SETTLING_CIRCUITS * BLOCKS * LANES
    )


def _train_independent(population: Population, feedback: Feedback, phase: Phase, chances: Matrix) -> Matrix:
    """Natural-gradient steps on the last layer alone. Each flip that is priced counts as an evaluation."""
    task, log_odds = population.task, np.log(chances / (1 - chances))
    for step, heat in enumerate(task.unit * np.geomspace(*phase.heat, task.steps(phase)), 1):
        bits, _ = Chains(independent_angles(chances, 0), task.links).draw(1, population.random)
        energy = feedback.base
        costs, broken, residuals, worth = mean_field.flip_costs(
            bits[:, 0], energy.terms, feedback.weights, energy.model.rows.equal
        )
        circuit, lane = np.nonzero((worth > feedback.seen.value) | (task.worth is not None))
        feedback.seen.offer(bits[circuit, 0, :, lane])
        population.evaluations += mean_field.SHOTS * costs.size
        if step % ROUND == 0:
            population.record(feedback.energies(bits))
            population.evaluations += len(bits) * LANES
            if task.judge:
                population.checkpoint(independent_angles(chances, task.settings.depth), bits, task.judge)
        if task.settings.uses_feedback:
            feedback.nudge(broken, residuals, phase)
        log_odds += phase.rate * (np.clip(-costs / heat, -MAX_LOG_ODDS, MAX_LOG_ODDS) - log_odds)
        chances = 1 / (1 + np.exp(-log_odds))
    return chances


def _train_jointly(population: Population, feedback: Feedback, phase: Phase) -> None:
    task = population.task
    margin = 2 * np.arcsin(np.sqrt(min(0.1, task.recipe.doubt / task.energy.qubits)))
    for step, heat in enumerate(task.unit * np.geomspace(*phase.heat, task.steps(phase)), 1):
        before = population.angles
        bits, energies = population.step(feedback.energies, task.cvar, heat, phase.rate)
        population.angles[:, -1] = population.angles[:, -1].clip(margin, np.pi - margin)
        if step % ROUND == 1:
            population.record(energies)
        if step % ROUND == 0:
            if task.judge:
                population.checkpoint(before, bits, task.judge)
            if task.settings.uses_feedback:
                block, lane = np.divmod(energies.argmin(axis=1), LANES)
                feedback.update(bits[np.arange(len(bits)), block, :, lane])


def _settles_on(task: Task) -> Energy | None:
    """The energy of the last phase, which a QUBO goes without."""
    return None if task.energy.is_qubo else task.judge


def _settle(population: Population, judge: Energy) -> None:
    """Go on from the best circuit with no entropy bonus and a widening tail, so that its answer survives noise."""
    population.start(np.tile(population.best, (SETTLING_CIRCUITS, 1, 1)), jitter=0.0)
    for cvar in np.geomspace(0.06, 0.95, SETTLING_STEPS):
        before = population.angles
        bits, _ = population.step(lambda bits: population.judged(judge, bits), cvar, heat=0.0, rate=0.3)
        population.checkpoint(before, bits, judge)
