"""A yardstick: annealing on the same energy, with the VQE's restarts and feedback, and no fewer evaluations."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Solver
from slackfree.circuits import Point
from slackfree.encode import conflict_weights
from slackfree.solvers.vqe import planned_evaluations
from slackfree.train.anneal_kernels import cool, wiring
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.contract import Fit, Task

CYCLES, STAGES = 4, 120
"""The anneals of each restart, and how often feedback acts in each. Weights carry over to the next."""
SWEEPS = 1000
"""The length of each of the many short anneals, where weights need no feedback."""
NOISE = 1 << 16


def anneal(task: Task) -> Fit:
    """Single flips, cooled geometrically. The answer is the best state visited, ranked as circuits are."""
    flips, qubits, model = planned_evaluations(task) // task.restarts, task.energy.qubits, task.energy.model
    if task.settings.steps is None:
        flips = max(flips, CYCLES * 2 * SWEEPS * qubits)
    levels = np.geomspace(max(0.5 * float(model.stakes.mean()), task.unit), 0.1 * task.unit, STAGES + 1)
    heats = np.tile(np.stack([levels[:-1], levels[1:]], axis=1), (CYCLES, 1))
    if settled := _has_only_conflicts(task):
        # The weights that feedback would grope for are known, so the flips go to many short anneals.
        task = replace(task, energy=replace(task.energy, hinges=task.settings.penalty * conflict_weights(model)))
        heats = np.tile(levels[[0, -1]], (max(1, flips // (SWEEPS * qubits)), 1))
    random, feedback = task.random(), Feedback(task, task.restarts)
    states = (random.random((task.restarts, qubits)) < task.warm).astype(np.uint8)
    ends = np.linspace(0, flips, len(heats) + 1).astype(np.int64)
    best, curve, noise = states, [], random.exponential(size=NOISE + qubits)
    energy, wires = feedback.base, wiring(feedback.base)
    for stage, heat in enumerate(heats):
        if feedback.base is not energy:
            energy, wires = feedback.base, wiring(feedback.base)
        found, joins = states.copy(), feedback.join_boosts * (energy.connectivity.weight if energy.connectivity else 0)
        for c, seed in enumerate(random.integers(2**62, size=task.restarts)):
            weights = np.ascontiguousarray(feedback.weights[:, c])
            cool(states[c], found[c], wires, weights, joins[c], heat, ends[stage : stage + 2], noise, seed)
        feedback.seen.offer(visited := np.concatenate([found, states]))
        pool = np.concatenate([best, visited]) if task.judge else states
        energies = (task.judge or feedback.mean_energy())(pool)
        energies += task.benders.costs(pool, judged=1) if task.benders else 0.0
        best = pool[[energies.argmin()]]
        curve.append((int(ends[stage + 1]) * task.restarts, float(energies.min())))
        if task.settings.uses_feedback and not settled:
            feedback.update(states)
    return Fit(Point(best[0]), feedback.mean_energy(), flips * task.restarts, curve, feedback.seen.point)


def _has_only_conflicts(task: Task) -> bool:
    """Whether feedback would move nothing but hinges on rows that say "at most one"."""
    energy = task.energy
    hinged = len(energy.hinges) > 0 and energy.hinges.all() and energy.model.rows.packing.all()
    return bool(hinged and task.settings.uses_feedback and task.connectivity is None)


ANNEAL = Solver(anneal, machine="classical", budget=100)
