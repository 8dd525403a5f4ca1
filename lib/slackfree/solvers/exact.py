"""A yardstick: the energy's true ground state, which shows what the encoding alone is worth."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Bits, QubitLimit, Solver
from slackfree.circuits import Point
from slackfree.encode import Energy
from slackfree.problems import to_bits
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.benders.costs import Benders
from slackfree.train.contract import Fit, Task
from slackfree.train.spectrum import spectrum

MAX_QUBITS = 28
MAX_ROUNDS = 60


def exact(task: Task) -> Fit:
    """With feedback, weights rise until the ground state keeps every row, or the rounds run out."""
    feedback, evaluations = Feedback(task, 1), 0
    qubits = task.energy.qubits
    if task.benders and task.judge:
        ground, count = _ground_state(task.judge, task.benders)
        return Fit(Point(ground), task.energy, count)
    for _ in range(MAX_ROUNDS if qubits <= 22 else 5):
        energy = feedback.mean_energy()
        ground, count = _ground_state(energy)
        evaluations += count
        feedback.seen.offer(ground[None])
        if not task.settings.uses_feedback or not _breaks(task, energy, ground):
            break
        # A large enumeration is slow, so it gets fewer and longer strides.
        for _ in range(1 if qubits <= 22 else 6):
            feedback.update(ground[None])
    if evaluations >= 1 << qubits and task.worth is None:
        # Every point was evaluated, so the best feasible one was too.
        feedback.seen.offer(_ground_state(replace(task.energy, connectivity=task.connectivity).stiffened())[0][None])
    return Fit(Point(ground), energy, evaluations, seen=feedback.seen.point)


def _ground_state(energy: Energy, benders: Benders | None = None) -> tuple[Bits, int]:
    if not benders and energy.is_qubo and not (qubo := energy.to_qubo()).pairs.nnz:
        return (qubo.linear < 0).astype(np.uint8), 1
    if energy.qubits > MAX_QUBITS:
        raise QubitLimit(f"The exact solver enumerates {MAX_QUBITS} qubits, not {energy.qubits:,}; try --qubits 20.")
    slices = benders.added_to(spectrum(energy)) if benders else spectrum(energy)
    _, index = min((energies.min(), start + int(energies.argmin())) for start, energies in slices)
    return to_bits(np.array([index]), energy.qubits)[0], 1 << energy.qubits


def _breaks(task: Task, energy: Energy, shot: Bits) -> bool:
    return bool(energy.model.rows.violations(shot[None]).any()) or task.cuts(shot) is not None


EXACT = Solver(exact, machine="classical", widest=lambda: MAX_QUBITS)
