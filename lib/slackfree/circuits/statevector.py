"""QAOA with a warm-start mixer (Egger, Mareček and Woerner, 2021), as a state vector."""

from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.circuits import statevector_kernels as kernels
from slackfree.encode import Qubo
from slackfree.problems import to_bits


class Simulator:
    """Each layer is `exp(-iγ diagonal)`, then a rotation by `β` about each qubit's own starting direction."""

    def __init__(self, tilts: Vector, diagonal: Vector) -> None:
        self.qubits = len(tilts)
        # Spare qubits stay at 0, and only make a small state fill one block.
        self.tilts = np.pad(tilts, (0, max(0, kernels.BLOCK_QUBITS - self.qubits)))
        self.axes, self.diagonal = np.stack([np.cos(self.tilts), np.sin(self.tilts)]), self.padded(diagonal)

    def padded(self, diagonal: Vector) -> Vector:
        missing = 2 ** len(self.tilts) - len(diagonal)
        return np.pad(diagonal, (0, missing)) if missing else diagonal

    def state(self, angles: Matrix) -> Matrix:
        """`angles` has a row `(γ, β)` for each layer."""
        state = np.zeros((2, len(self.diagonal)))
        state[0, 0] = 1.0
        for qubit, tilt in enumerate(self.tilts):
            np.multiply(state[0, : 1 << qubit], np.sin(tilt / 2), out=state[0, 1 << qubit : 2 << qubit])
            state[0, : 1 << qubit] *= np.cos(tilt / 2)
        for gamma, beta in angles:
            kernels.phase(state, self.diagonal, gamma)
            self._mix(state, beta)
        return state

    def gradient(self, angles: Matrix, state: Matrix, costs: Vector, cap: float = np.inf) -> Matrix:
        """Of the expectation of `min(cost, cap)`, by the adjoint method. It uses up `state`."""
        adjoint, gradient = kernels.weigh(state, costs, cap), np.empty_like(angles)
        for layer in reversed(range(len(angles))):
            gamma, beta = angles[layer]
            gradient[layer, 1] = -2 * kernels.mixer_overlaps(adjoint, state, self.axes).sum()
            for vector in (state, adjoint):
                self._mix(vector, -beta)
            gradient[layer, 0] = 2 * kernels.phase_overlap(adjoint, state, self.diagonal)
            for vector in (state, adjoint) if layer else ():
                kernels.phase(vector, self.diagonal, -gamma)
        return gradient

    def _mix(self, state: Matrix, beta: float) -> None:
        """`exp(iβ (z Z + x X))` on each qubit: as a real rotation between two twists, which is cheaper."""
        z, x = np.sin(beta) * self.axes
        shift = np.arctan2(z, np.cos(beta))
        turns = np.vstack([np.column_stack([np.hypot(z, np.cos(beta)), x]), [1.0, 0.0]])
        lowest = reduce(np.kron, [np.array([[c, s], [-s, c]]) for c, s in turns[kernels.LOWEST_QUBITS - 1 :: -1]])
        _twist(state, shift / 2 + np.pi / 4)
        kernels.turn(state, lowest, turns)
        _twist(state, shift / 2 - np.pi / 4)


def _twist(state: Matrix, angles: Vector) -> None:
    """`exp(i angle Z)` on each qubit."""
    within, between = np.split(angles, [kernels.BLOCK_QUBITS])
    kernels.twist(state, _signs(len(within)) @ within, _signs(len(between)) @ between)


@cache
def _signs(qubits: int) -> Matrix:
    return 1.0 - 2.0 * to_bits(np.arange(1 << qubits), qubits)


def measure(state: Matrix, shots: int, random: np.random.Generator) -> Indices:
    return random.permutation(kernels.measure(state, np.sort(random.random(shots))))


@dataclass(frozen=True, eq=False)
class Qaoa:
    qubo: Qubo
    tilts: Vector
    """Each qubit starts as `RY(tilt)|0⟩`."""
    angles: Matrix

    @property
    def qubits(self) -> int:
        return len(self.tilts)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        state = Simulator(self.tilts, self.qubo.diagonal()).state(self.angles)
        return to_bits(measure(state, shots, random), self.qubits)

    def to_qiskit(self) -> Any:
        from qiskit import QuantumCircuit

        _, fields, couplings = self.qubo.ising()
        circuit, terms = QuantumCircuit(self.qubits), couplings.tocoo()
        for qubit, tilt in enumerate(self.tilts):
            circuit.ry(tilt, qubit)
        for gamma, beta in self.angles:
            for u, v, coupling in zip(terms.row.tolist(), terms.col.tolist(), terms.data, strict=True):
                circuit.rzz(2 * gamma * coupling, u, v)
            for qubit, (field, tilt) in enumerate(zip(fields, self.tilts, strict=True)):
                circuit.rz(2 * gamma * field, qubit)
                circuit.ry(-tilt, qubit)
                circuit.rz(-2 * beta, qubit)
                circuit.ry(tilt, qubit)
        return circuit
