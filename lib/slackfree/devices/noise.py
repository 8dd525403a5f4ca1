"""The errors of a routed circuit, from its chip's calibration. The emulation draws them, and the budget counts them.

Each RY, and each of the device's two-qubit gates, is followed by a random Pauli error at its own qubit's or coupler's
rate. Between two gates a qubit decays. Gates are timed as late as possible, as IBM times them, so a qubit that has
had no gate loses nothing. Decay is twirled into Pauli errors: it keeps T1 and T2, but not its pull towards 0.
"""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from slackfree.basics import Indices, Mask, Matrix, Vector
from slackfree.basics.jit import kernel
from slackfree.circuits.gates import RY, SWAP, ZZ
from slackfree.devices.chip import Errors
from slackfree.devices.routing import Routed

PULSES = 2
"""An RY takes two quarter turns, between changes of phase that take no time."""


def qubit_rates(qubits: list[Errors], factor: float = 1.0) -> tuple[Vector, Vector]:
    """The chance of a Pauli error after an RY, and of a misread bit."""
    gate, readout = factor * np.array([(qubit.gate, qubit.readout) for qubit in qubits]).T
    return np.minimum(1.5 * gate, 3 / 4), np.minimum(readout, 1 / 2)


@dataclass(frozen=True, eq=False)
class Noise:
    """An infidelity `r` on `d` states means a Pauli error with chance `r (d + 1) / d`."""

    routed: Routed
    factor: float = 1.0
    """On every rate, that of decay too."""

    @cached_property
    def after_gates(self) -> Vector:
        """The chance of a Pauli error after each gate."""
        routed, gates = self.routed, self.routed.gates
        errors, coupled = np.zeros(len(gates.kinds)), np.flatnonzero(routed.natives)
        ends = np.sort(np.array(routed.physical)[gates.wires[coupled]]).tolist()
        errors[coupled] = [routed.chip.couplers.get((u, v), 0.0) for u, v in ends]
        # Depolarising commutes with any gate on the same pair, so the errors inside a ZZ or a SWAP gather after it.
        double = 15 / 16 * (1 - (1 - np.minimum(self.factor * 4 / 3 * errors, 1)) ** routed.natives)
        single, _ = qubit_rates(self._qubits, self.factor)
        return np.where(gates.kinds == RY, single[gates.wires[:, 0]], double)

    @cached_property
    def readout(self) -> Vector:
        """The chance of misreading each of the circuit's qubits."""
        return qubit_rates(self._qubits, self.factor)[1][self.routed.ends]

    @cached_property
    def idle_seconds(self) -> Matrix:
        """`(gate, 2)`: how long each of its wires then waits for its next gate, or for the measurement."""
        routed, gates, durations = self.routed, self.routed.gates, self.routed.chip.durations
        if durations is None:
            return np.zeros(gates.wires.shape)
        coupled = routed.natives * (durations.two_qubit + self._is_composite * durations.pulse)
        seconds = np.where(gates.kinds == RY, PULSES * durations.pulse, coupled)
        waits = _waits(gates.wires, seconds, gates.qubits, durations.one_at_a_time)
        # While one of its qubits has such a pulse, the other waits.
        return np.asarray(waits + (self._is_composite * routed.natives * durations.pulse / 2)[:, None])

    @cached_property
    def while_idle(self) -> Matrix:
        """`(gate, 2, 3)`: the chances that such a wait ends in an X, in a Y, and in a Z."""
        times = np.array([(qubit.t1 or inf, qubit.t2 or inf) for qubit in self._qubits])[self.routed.gates.wires]
        t1, t2 = times[..., 0], np.minimum(times[..., 1], 2 * times[..., 0])
        flip = -np.expm1(-self.factor * self.idle_seconds / t1) / 4
        chances = np.stack([flip, flip, -np.expm1(-self.factor * self.idle_seconds / t2) / 2 - flip], axis=-1)
        # A composite gate ends with a quarter turn of its second qubit. That comes after the wait, and trades X for Z.
        chances[self._is_composite, 1] = chances[self._is_composite, 1, ::-1]
        return chances

    def errors_by_wire(self) -> Vector:
        """How many a shot may expect before it is read. Each wire has half of a two-qubit gate's."""
        wires, each = self.routed.gates.wires, self.after_gates[:, None] / 2 + self.while_idle.sum(axis=2)
        return np.asarray(np.bincount(wires.ravel(), each.ravel(), self.routed.gates.qubits))

    @cached_property
    def _is_composite(self) -> Mask:
        """For each gate, whether it is a ZZ or a SWAP that is made of several, with a pulse beside each."""
        kinds = self.routed.gates.kinds
        return np.asarray((kinds == SWAP) | ((kinds == ZZ) & ~self.routed.on_zz))

    @property
    def _qubits(self) -> list[Errors]:
        return [self.routed.chip.qubits[qubit] for qubit in self.routed.physical]


@kernel
def _waits(wires: Indices, seconds: Vector, qubits: int, one_at_a_time: bool) -> Matrix:
    """Time runs backwards from the measurement, and `next_start` is when each wire's next gate begins."""
    next_start, waits, latest = np.zeros(qubits), np.zeros(wires.shape), 0.0
    for gate in range(len(wires) - 1, -1, -1):
        u, v = wires[gate]
        if not seconds[gate]:
            continue
        end = latest if one_at_a_time else max(next_start[u], next_start[v])
        waits[gate, 0], waits[gate, 1] = end - next_start[u], (end - next_start[v]) * (u != v)
        next_start[u] = next_start[v] = latest = end + seconds[gate]
    return waits
