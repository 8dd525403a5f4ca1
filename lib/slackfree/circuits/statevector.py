"""QAOA with a warm-start mixer (Egger, Mareček and Woerner, 2021), as a state vector."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, Matrix, Vector
from slackfree.circuits import statevector_kernels as kernels
from slackfree.circuits.circuit import Traits
from slackfree.circuits.gates import Gates
from slackfree.circuits.groups import Groups
from slackfree.circuits.ramp import Ramp
from slackfree.encode import Qubo
from slackfree.problems import to_bits

_NONE = np.empty(0)


class Simulator:
    """Each layer is `exp(-iγ diagonal)`, then a rotation by `β` about each qubit's own starting direction."""

    def __init__(self, tilts: Vector, diagonal: Vector) -> None:
        self.qubits = len(tilts)
        # Spare qubits stay at 0, and only make a small state fill one block.
        self.tilts = np.pad(tilts, (0, max(0, kernels.BLOCK_QUBITS - self.qubits)))
        self.axes, self.diagonal = np.stack([np.cos(self.tilts), np.sin(self.tilts)]), self.padded(diagonal)
        self._starts = kernels.by_halves(np.cos(self.tilts / 2), np.sin(self.tilts / 2), True)

    def padded(self, diagonal: Vector) -> Vector:
        missing = 2 ** len(self.tilts) - len(diagonal)
        return np.pad(diagonal, (0, missing)) if missing else diagonal

    def state(self, angles: Matrix) -> Matrix:
        """`angles` has a row `(γ, β)` for each layer. The last mixer's closing twist is left out: no shot shows it."""
        state, (opening, closing, scales, tangents) = np.empty((2, len(self.diagonal))), self._mixers(angles)
        if not len(angles):
            self._advance(state, 0.0, 0 * self.tilts, starts=self._starts)
        for layer, gamma in enumerate(angles[:, 0]):
            twists = opening[layer] + closing[layer - 1] if layer else opening[0]
            self._advance(state, gamma, twists, scales[layer], tangents[layer], _NONE if layer else self._starts)
        return state

    def gradient(self, angles: Matrix, state: Matrix, costs: Vector, cap: float = np.inf) -> Matrix:
        """Of the expectation of `min(cost, cap)`, by the adjoint method. It uses up `state`."""
        opening, closing, scales, tangents = self._mixers(angles)
        if len(angles):
            self._advance(state, 0.0, closing[-1])
        adjoint, gradient = kernels.weigh(state, costs, cap), np.empty_like(angles)
        for layer in reversed(range(len(angles))):
            gradient[layer, 1] = -2 * kernels.mixer_overlaps(adjoint, state, self.axes).sum()
            for vector in (state, adjoint):
                self._advance(vector, 0.0, -closing[layer], scales[layer], -tangents[layer])
            # The opening twist is still on both vectors, and cancels here.
            gradient[layer, 0] = 2 * kernels.phase_overlap(adjoint, state, self.diagonal)
            for vector in (state, adjoint) if layer else ():
                self._advance(vector, -angles[layer, 0], -opening[layer])
        return gradient

    def _mixers(self, angles: Matrix) -> tuple[Matrix, Matrix, Vector, Matrix]:
        """`exp(iβ (z Z + x X))` on each qubit, as a real rotation between two twists `exp(i angle Z)`.

        A twist costs nothing, since it joins a phase. Returns for each layer the angles of both twists, the product of
        the rotations' cosines, and their tangents, padded to an even number.
        """
        cos, sin = np.cos(angles[:, 1:]), np.sin(angles[:, 1:])
        z, x = sin * self.axes[0], sin * self.axes[1]
        shifts, cosines = np.arctan2(z, cos) / 2, np.maximum(np.hypot(z, cos), 1e-9)
        tangents = np.zeros((len(angles), len(self.tilts) + len(self.tilts) % 2))
        tangents[:, : len(self.tilts)] = x / cosines
        return shifts + np.pi / 4, shifts - np.pi / 4, cosines.prod(axis=1), tangents

    def _advance(
        self,
        state: Matrix,
        gamma: float,
        twists: Vector,
        scale: float = 1.0,
        tangents: Vector = _NONE,
        starts: Vector = _NONE,
    ) -> None:
        table = kernels.by_halves(-twists, twists, False)
        kernels.advance(state, self.diagonal, (float(gamma), float(scale), table, tangents, starts))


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

    @property
    def traits(self) -> Traits:
        return Traits(has_gates=True, needs_routing=True)

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        state = Simulator(self.tilts, self.qubo.diagonal()).state(self.angles)
        return to_bits(measure(state, shots, random), self.qubits)

    @property
    def gates(self) -> Gates:
        return Ramp(self.qubo, self.tilts, self.angles, Groups.loose(self.qubits)).gates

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
