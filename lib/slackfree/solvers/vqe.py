"""Training the chain or the conserving circuit, in phases, with analytic gradients, until progress stops."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from slackfree.basics import InputError, Matrix, Settings, Solver, Vector
from slackfree.circuits import Groups
from slackfree.encode import LANES, Energy, Phase, Recipe
from slackfree.train.annealing.annealer import SWEEPS, Descent
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.contract import Fit, Task
from slackfree.train.variational.ansatz import ansatz_groups
from slackfree.train.variational.population import BLOCKS, Population, independent_angles

ROUND = 5
"""Steps between two looks at the restarts, for checkpoints and for feedback."""
FIRST_COOLING = 24
"""Steps in the first phase's first cooling, for 100 qubits or more. Each further one takes twice as many."""
QUORUM = 0.3
"""The first phase ends once this share of the restarts has reached the same best energy, each by itself."""
JOINT_QUORUM = 0.5
SETTLING_STEPS = 50
SETTLING_CIRCUITS = 4
RETRIES, RETRY_STEPS = 8, 40


def vqe(task: Task) -> Fit:
    groups = ansatz_groups(task.energy, task.settings, task.links)
    if task.settings.optimizer == "cobyla":
        from slackfree.train.variational.cobyla import cold_start

        return cold_start(task, groups)
    # A row without qubits, as most of a round's are, cannot be helped; a held one needs no help.
    priced = np.diff(task.energy.model.rows.matrix.indptr) > 0
    if groups is not None:
        priced &= ~groups.held(task.energy.model.rows)
        task = replace(task, recipe=_conserving(task.recipe)) if groups.bound.any() and not task.benders else task
    if not priced.all():
        task = replace(task, energy=task.energy.with_rows(priced))
    feedback = Feedback(task, task.restarts)
    population = Population(task, feedback.seen, groups)
    if task.settings.steps == 0:
        return Fit(population.circuit, task.energy, 0)
    chances, done = np.tile(task.warm, (task.restarts, 1)), False
    if first := task.recipe.independent:
        chances, done = _train_independent(population, feedback, first, task.steps(first))
        chances[task.restarts - int(task.recipe.fresh * task.restarts) :] = task.warm
    # The first phase does not see what continuous variables cost beyond the model's linear term.
    if not done or task.benders:
        before = population.best_score
        feedback.ease()
        population.start(independent_angles(chances, population.depth), jitter=0.1)
        _train_jointly(population, feedback, task.recipe.joint)
        bits, _ = population.engine(population.angles).draw(BLOCKS, population.random)
        population.checkpoint(population.angles, bits, task.judge or feedback.mean_energy())
        if population.best_score < before or task.benders:
            _settle(population, np.tile(population.best, (SETTLING_CIRCUITS, 1, 1)))
    if first and task.judge is task.stiff and not task.benders:
        # Short training should cost quality, and not feasibility.
        for _ in range(RETRIES):
            if population.best_score[0] > task.energy.model.stakes.sum() - task.energy.model.constant:
                feedback.ease()
                _train_independent(population, feedback, first, min(task.steps(first), RETRY_STEPS))
    return Fit(
        population.circuit, feedback.mean_energy(), population.evaluations, population.curve, feedback.seen.point
    )


def planned_evaluations(task: Task) -> int:
    """The most energies that `vqe` evaluates for the chain, if progress never stops and no retry is needed."""
    if task.settings.steps == 0:
        return 0
    first, second = task.steps(task.recipe.independent), task.steps(task.recipe.joint)
    joint = (second + second // ROUND * (task.judge is not None) + 2) * BLOCKS * LANES
    settling = (1 + bool(first)) * SETTLING_STEPS * SETTLING_CIRCUITS * BLOCKS * LANES
    return task.restarts * (first * SWEEPS * task.energy.qubits + joint) + settling


def _conserving(recipe: Recipe) -> Recipe:
    """With rows held, a sweep makes whole exchanges, so the first phase does most of the work."""
    first = recipe.independent or Phase(recipe.joint.steps // 6, rate=1.0, heat=(0.5, 0.1), growth=0.1, decay=0.05)
    return replace(recipe, independent=first, joint=replace(recipe.joint, steps=recipe.joint.steps // 10))


def _train_independent(population: Population, feedback: Feedback, phase: Phase, left: int) -> tuple[Matrix, bool]:
    """Ever slower coolings of the last layer. Returns its chances of 1, and whether the answer is agreed on."""
    task, groups = population.task, population.groups or Groups.loose(population.task.energy.qubits)
    descent = Descent(feedback, groups, population.random)
    adaptive = task.settings.steps is None and task.judge is not None
    steps, best, agreed = task.steps(replace(phase, steps=FIRST_COOLING)) if adaptive else left, np.inf, False
    stalls, simple = 0, bool(groups.bound.any() or task.energy.model.rows.packing.all() or task.ranking)
    while left and not agreed:
        steps = left if 2 * steps > left else steps
        descent.anneal(phase, steps)
        before, best, left, steps = best, descent.energies.min(), left - steps, 2 * steps
        stalls = (stalls + 1) * (best >= before - task.tie and _answered(population))
        # Where the next phase has little to add, a best that slower cooling has not bettered needs fewer witnesses.
        agreed = adaptive and _agreed(population, descent.energies, QUORUM / (1 + stalls * simple))
        if stalls >= (1 if groups.bound.any() else 3 if simple else np.inf):
            break
    population.curve += [(population.evaluations + spent, loss) for spent, loss in descent.curve]
    population.evaluations += descent.evaluations
    if task.judge:
        kept = independent_angles(expit(descent.kept), population.depth)
        population.checkpoint(kept, population.engine(kept).draw(BLOCKS, population.random)[0], task.judge)
    if task.judge and not task.benders:
        _settle(population, np.concatenate([kept[np.arange(SETTLING_CIRCUITS - 1) % len(kept)], population.best[None]]))
    return expit(descent.kept if task.judge else descent.log_odds), agreed and population.best_score[
        0
    ] <= best + task.tie


def _train_jointly(population: Population, feedback: Feedback, phase: Phase) -> None:
    task, groups = population.task, population.groups
    doubt = min(0.1, task.recipe.doubt / task.energy.qubits)
    # To leave a held equality's choice, two coins must turn at once.
    margin = 2 * np.arcsin(np.sqrt(doubt if groups is None else np.where(groups.bound, np.sqrt(doubt) / 2, doubt)))
    lowest, improved, steps = np.full(task.restarts, np.inf), 0, task.steps(phase)
    for step, heat in enumerate(task.unit * np.geomspace(*phase.heat, steps), 1):
        before, score = population.angles, population.best_score[0]
        bits, energies = population.step(feedback.energies, task.cvar, heat, phase.rate)
        population.angles[:, -1] = population.angles[:, -1].clip(margin, np.pi - margin)
        if step % ROUND == 1:
            population.record(energies)
        if step % ROUND:
            continue
        if task.judge:
            lowest = np.minimum(lowest, population.checkpoint(before, bits, task.judge))
            improved = step if population.best_score[0] < score - task.tie else improved
            stalled = step - improved > steps / 5 and population.best_score[0] <= lowest.min() + task.tie
            if task.settings.steps is None and stalled and _agreed(population, lowest, JOINT_QUORUM):
                return
        if task.settings.uses_feedback:
            block, lane = np.divmod(energies.argmin(axis=1), LANES)
            feedback.update(bits[np.arange(len(bits)), block, :, lane])


def _answered(population: Population) -> bool:
    """Whether any shot was feasible. A round's core may have no feasible point, and needs none."""
    return population.seen.point is not None or population.task.ranking is not None


def _agreed(population: Population, energies: Vector, quorum: float) -> bool:
    hits = (energies <= energies.min() + population.task.tie).sum()
    return bool(hits >= max(2, quorum * len(energies))) and _answered(population)


def _settle(population: Population, angles: Matrix) -> None:
    """Go on with no entropy bonus and a widening tail until a circuit is sure of its answer, which then survives noise.

    A QUBO goes without, since the judge is not its energy.
    """
    judge: Energy | None = population.task.judge
    if judge is None or (population.task.energy.is_qubo and len(population.task.energy.model.rows)):
        return
    population.start(angles, jitter=0.0)
    for step, cvar in enumerate(np.geomspace(0.06, 0.95, SETTLING_STEPS)):
        before = population.angles
        _, energies = population.step(lambda bits: population.judged(judge, bits), cvar, heat=0.0, rate=0.3)
        lowest = population.keep(before, energies)
        if (
            step > 3
            and population.best_score[1] < -0.9
            and population.best_score[0] <= lowest.min() + population.task.tie
        ):
            return


def _check_depth(settings: Settings) -> None:
    if settings.depth > 4:
        raise InputError(f"The vqe solver takes a depth of 0 to 4, not {settings.depth}.")


VQE = Solver(vqe, groups=ansatz_groups, has_ansatz=True, budget=100, check_settings=_check_depth)
