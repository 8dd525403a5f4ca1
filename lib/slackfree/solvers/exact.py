"""A yardstick: the energy's true ground state, which shows what the encoding alone is worth."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, QubitLimit, time_is_up
from slackfree.circuits import Point
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.solvers.solver import Solver
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.contract import Fit, Task
from slackfree.train.spectrum import spectrum

MAX_QUBITS = 28


@dataclass(frozen=True)
class Pace:
    """How feedback follows the ground states."""

    enumerations: int
    updates: int
    """After each enumeration."""


SMALL = 22
"""A larger enumeration is slow, so feedback takes fewer and longer strides."""
SMALL_PACE, LARGE_PACE = Pace(enumerations=60, updates=1), Pace(enumerations=5, updates=6)


def exact(task: Task) -> Fit:
    """With feedback, weights rise until the ground state keeps every row, or the enumerations run out."""
    if task.judge and not task.energy.is_explicit:
        # Such an energy learns its rows as it is enumerated, so no weight could be set beforehand.
        ground, evaluations = _ground_state(task.judge)
        return Fit(Point(ground), task.energy, evaluations)

    qubits = task.energy.qubits
    pace = SMALL_PACE if qubits <= SMALL else LARGE_PACE
    feedback, evaluations = Feedback(task, 1), 0
    for _ in range(pace.enumerations):
        energy = feedback.mean_energy().explicit
        ground, count = _ground_state(energy)
        evaluations += count
        feedback.seen.offer(ground[None])
        if time_is_up() or not task.settings.uses_feedback or not _breaks(task, energy, ground):
            break
        for _ in range(pace.updates):
            feedback.update(ground[None])

    if evaluations >= 1 << qubits and task.worth is None and not time_is_up():
        # Every point was evaluated, so the best feasible one was too.
        best_feasible, _ = _ground_state(task.stiff)
        feedback.seen.offer(best_feasible[None])
    return Fit(Point(ground), energy, evaluations, seen=feedback.seen.point)


def _ground_state(energy: Energy) -> tuple[Bits, int]:
    """With the evaluations that it took."""
    if energy.is_explicit and energy.is_qubo and not (qubo := energy.to_qubo()).pairs.nnz:
        return (qubo.linear < 0).astype(np.uint8), 1
    if energy.qubits > MAX_QUBITS:
        raise QubitLimit(f"The exact solver enumerates {MAX_QUBITS} qubits, not {energy.qubits:,}; try --qubits 20.")
    lowest, evaluations = (np.inf, 0), 0
    for start, energies in spectrum(energy):
        lowest = min(lowest, (energies.min(), start + int(energies.argmin())))
        evaluations += len(energies)
        if time_is_up():
            break
    return to_bits(np.array([lowest[1]]), energy.qubits)[0], evaluations


def _breaks(task: Task, energy: Energy, shot: Bits) -> bool:
    return bool(energy.model.rows.violations(shot[None]).any()) or task.cuts(shot) is not None


EXACT = Solver(exact, machine="classical", widest=lambda: MAX_QUBITS, reports_seen=True, takes=("penalty",))
