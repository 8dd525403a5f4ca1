"""An analog program for neutral atoms. Lengths are in µm, times in µs and frequencies in rad/µs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree.basics import Bits, Indices, InputError, Mask, Matrix, Vector
from slackfree.circuits import blockade
from slackfree.circuits.blockade import Pulse
from slackfree.circuits.circuit import Traits


@dataclass(frozen=True, eq=False)
class Analog:
    """H = Ω/2 Σ Xₖ - Σ (Δ + hₖ Δ_local) nₖ + Σ C6 nⱼnₖ / dⱼₖ⁶, from the state with no atom excited."""

    sites: Matrix
    """`(copies, qubits, 2)`. Each copy of a core is the first one, shifted."""
    cores: Indices
    """Each qubit's core. Cores and copies lie so far apart that they are simulated one by one."""
    pattern: Vector
    """Each qubit's hₖ."""
    pulse: Pulse
    c6: float
    radius: float
    """Two atoms nearer than this are never both excited."""

    @property
    def qubits(self) -> int:
        return len(self.cores)

    @property
    def traits(self) -> Traits:
        return Traits(register=self.describe)

    @property
    def copies(self) -> int:
        return len(self.sites)

    @property
    def parts(self) -> tuple[Indices, ...]:
        """The qubits of each core."""
        return parts_of(self.cores)

    @property
    def angles(self) -> Matrix:
        """Nothing is trained, so these are the pulse: a row each for times, Ω, Δ and the local detuning."""
        return np.array([self.pulse.times, self.pulse.rabi, self.pulse.detuning, self.pulse.local])

    def blockaded(self, qubits: Indices) -> Mask:
        """Which of these qubits' atoms are within the radius of each other."""
        return distances(self.sites[0, qubits]) < self.radius

    def evolve(self, qubits: Indices, rough: bool = False) -> tuple[Indices, Vector]:
        """With only these atoms: the sets that the blockade allows, as integers, and the chance of each."""
        interactions = self.c6 / distances(self.sites[0, qubits]) ** 6
        return blockade.evolve(self.blockaded(qubits), interactions, self.pattern[qubits], self.pulse, rough)

    def draw(self, loaded: Mask, random: np.random.Generator) -> Bits:
        """A shot for each row of `loaded`, `(shots, qubits)`. An empty site blocks nothing, and is never excited."""
        shots = np.zeros(loaded.shape, dtype=np.uint8)
        for core in self.parts:
            _, first, which = np.unique(loaded[:, core] @ (1 << np.arange(len(core))), True, True)
            for index, row in enumerate(first):
                if len(atoms := core[loaded[row, core]]):
                    # Each pattern of holes has so few shots that they could not show a finer simulation.
                    rows = np.flatnonzero(which == index)
                    sets, chances = self.evolve(atoms, rough=len(atoms) < len(core) and len(rows) < 100)
                    drawn = random.choice(sets, len(rows), p=chances)
                    shots[np.ix_(rows, atoms)] = drawn[:, None] >> np.arange(len(atoms)) & 1
        return shots

    def sample(self, shots: int, random: np.random.Generator) -> Bits:
        """`(shots * copies, qubits)`: every run of the machine measures each copy."""
        return self.draw(np.ones((shots * self.copies, self.qubits), dtype=bool), random)

    def describe(self, variables: Indices) -> dict[str, Any]:
        """As JSON, with an entry of `variables`, `sites` and `pattern` for each atom."""
        waves = {name: values.round(7).tolist() for name, values in vars(self.pulse).items()}
        return waves | {
            "variables": variables.tolist() * self.copies,
            "sites": self.sites.reshape(-1, 2).round(7).tolist(),
            "pattern": self.pattern.tolist() * self.copies,
            "radius": self.radius,
        }

    def to_qiskit(self) -> Any:
        raise InputError("The adiabatic solver drives atoms, and has no gate circuit; choose --solver vqe or qaoa.")


def parts_of(cores: Indices) -> tuple[Indices, ...]:
    """From each qubit's core to each core's qubits."""
    return tuple(np.flatnonzero(cores == core) for core in np.unique(cores))


def distances(sites: Matrix) -> Matrix:
    """Between all pairs, and infinite from a site to itself."""
    apart = np.hypot(*(sites[:, None] - sites).T)
    np.fill_diagonal(apart, np.inf)
    return np.asarray(apart)
