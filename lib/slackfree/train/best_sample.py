"""The control that training itself sets: the best feasible point among the shots that it evaluated."""

import numpy as np

from slackfree.basics import Bits, Mask, Vector
from slackfree.encode import LANES, Energy, energy_kernels, to_blocks
from slackfree.encode.energy import faults_in
from slackfree.train.contract import Task


class BestSample:
    """No angle follows its point. Solvers ask it only whether any shot was feasible, and so whether to go on."""

    def __init__(self, task: Task) -> None:
        self.task, self.value = task, -np.inf
        self.point: Bits | None = None

    def offer(self, shots: Bits) -> None:
        """`shots` is `(shots, qubits)`."""
        if not len(shots):
            return
        values = (self.task.worth or self._worth)(shots)
        better = int((values > self.value).sum())
        for index in np.argsort(-values, kind="stable")[:better]:
            if self.task.connectivity is not None or self.task.cuts(shots[index]) is None:
                self.point, self.value = shots[index].copy(), float(values[index])
                return

    def sift(self, blocks: Bits, energy: Energy, energies: Vector, values: Vector) -> None:
        """Offer those of the `blocks` that their energies and objective values do not rule out."""
        hopeful: Mask = values > self.value + min(energy.model.tolerance, self.task.widest_tie)
        if self.task.worth is not None:
            hopeful[:] = True
        elif energy.is_exact and energy.hinges.all():
            # Such an energy is the negated value on feasible shots alone.
            hopeful &= np.abs(energies + values) <= 1e-6 * (self.task.unit + np.abs(values))
        if hopeful.any():
            block, lane = np.divmod(np.flatnonzero(hopeful), LANES)
            self.offer(blocks[block, :, lane])

    def _worth(self, shots: Bits) -> Vector:
        energy, blocks = self.task.energy, to_blocks(shots)
        rows = energy.model.rows
        sound = energy_kernels.sound(blocks, energy.terms, rows.equal, rows.tolerance)
        if (joins := self.task.connectivity) is not None:
            sound &= faults_in(blocks, joins) <= 0
        sound = sound[: len(shots)]
        values = np.full(len(shots), -np.inf)
        if sound.any():
            values[sound] = energy.model.values(shots[sound])
        return values
