"""Dynamic penalties: the rows that a circuit's best shots break grow dearer."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Bits, Mask, Matrix, Vector, digest
from slackfree.encode import Energy, Phase, energy_kernels, from_blocks, row_weights
from slackfree.encode.energy import faults_in
from slackfree.problems import Rows
from slackfree.train.annealing.kernels import boost_all
from slackfree.train.best_sample import BestSample
from slackfree.train.contract import Task

MAX_BOOST = 1e6
MAX_CUTS = 40
"""More subtour cuts would slow each evaluation by more than they help."""
CUT_WEIGHT = 0.1
"""A new cut starts at this share of a row's floor, and feedback raises it if it is needed."""


class Feedback:
    """An energy for each restart: the task's, with weights that follow that restart's own shots."""

    def __init__(self, task: Task, circuits: int) -> None:
        self.task, self.base = task, task.energy
        self.boosts = np.ones((circuits, len(self.base.model.rows)))
        """Each row's weight, over the task's own."""
        self.shifts = np.zeros_like(self.boosts)
        """What has been added to each equality's price."""
        self.join_boosts = np.ones(circuits)
        self.known_cuts: set[str] = set()
        self.seen = BestSample(task)
        self.refresh()

    def energies(self, bits: Bits) -> Matrix:
        """From `(circuit, block, qubit, lane)` to `(circuit, shot)`."""
        blocks = bits.reshape(-1, *bits.shape[2:])
        flat, values = energy_kernels.evaluate(blocks, self.base.terms, self.weights)
        energies = flat.reshape(len(bits), -1)
        if (joins := self.base.connectivity) is not None:
            extra = faults_in(blocks, joins).reshape(len(bits), -1)
            energies += joins.weight * self.join_boosts[:, None] * extra
        if self.base.penalty:
            energies += self.base.penalty(from_blocks(blocks)).reshape(energies.shape)
        self.seen.sift(blocks, self.base, flat, values)
        if not self.base.is_explicit:
            energies += np.reshape(self.base.beyond_terms(blocks), energies.shape)
        return energies

    def update(self, best: Bits) -> None:
        """`best` holds each circuit's lowest-energy shot."""
        phase, rows = self.task.recipe.joint, self.base.model.rows
        broken = rows.broken(best)
        self.follow(broken, (rows.matrix @ best.T).T - rows.limits, phase)
        if (joins := self.base.connectivity) is not None:
            in_pieces = joins.faults(best) > 0
            self.join_boosts = _boosted(self.join_boosts, in_pieces, phase)
        self.cut_by_energy(best)
        # Only a shot that keeps every row shows a true subtour.
        if len(self.known_cuts) < MAX_CUTS:
            self.cut(best[~broken.any(axis=1)][:1])
        self.refresh()

    def follow(self, broken: Mask, residuals: Matrix, phase: Phase) -> None:
        """Broken rows grow dearer, and an equality's price moves against its residual. Then call `refresh`."""
        rows = self.base.model.rows
        self.boosts = _boosted(self.boosts, broken, phase)
        if rows.equal.any():
            pulls = np.clip(residuals / rows.mean_coefficients, -1, 1)
            self.shifts += phase.price_rate * self._price_units(rows) * pulls

    def ease(self) -> None:
        """Halfway back to the task's own weights, on a log scale."""
        self.boosts, self.shifts = np.sqrt(self.boosts), np.zeros_like(self.shifts)
        self.refresh()

    def cut(self, shots: Bits) -> bool:
        """Add the rows that these shots show to be missing, and say whether any was new."""
        known = len(self.known_cuts)
        for shot in shots:
            if (cuts := self.task.cuts(shot)) is not None:
                self._add(cuts)
        return len(self.known_cuts) > known

    def cut_by_energy(self, shots: Bits) -> bool:
        """The same for the rows that the energy finds missing."""
        known = len(self.known_cuts)
        if cuts := self.base.cuts_at(shots):
            self._add(cuts)
        return len(self.known_cuts) > known

    def slopes(self) -> tuple[Matrix, Matrix, Vector]:
        """The kernels' weights at a boost of one, what a further boost of one adds, and the unit of a shift."""
        rows = self.base.model.rows
        unboosted, doubled = row_weights(*self._terms(np.array([[1.0], [2.0]]), 0.0), rows.equal).transpose(1, 0, 2)
        return unboosted, doubled - unboosted, self._price_units(rows)

    def mean_energy(self) -> Energy:
        """One energy, with the restarts' mean weights."""
        prices, hinges, squares = (terms.mean(axis=0) for terms in self._terms(self.boosts, self.shifts))
        joins = self.base.connectivity
        joins = joins and replace(joins, weight=joins.weight * float(self.join_boosts.mean()))
        return replace(self.base, prices=prices, hinges=hinges, squares=squares, connectivity=joins)

    def _floors(self, rows: Rows) -> Vector:
        return self.task.unit / rows.mean_coefficients

    def _price_units(self, rows: Rows) -> Vector:
        return np.where(rows.equal, self._floors(rows), 0.0)

    def _terms(self, boosts: Matrix, shifts: Matrix | float) -> tuple[Matrix, Matrix, Matrix]:
        base, rows = self.base, self.base.model.rows
        rise = np.zeros(len(rows))
        if not base.hinges.all():
            # An inequality that has only a price needs one to start from, since its multiplier may be zero.
            only_priced = (base.hinges == 0) & ~(rows.packing & (base.squares > 0))
            rise = np.where(rows.equal, 0.0, np.where(only_priced, self._floors(rows), base.prices))
        return base.prices + shifts + (boosts - 1) * rise, base.hinges * boosts, base.squares * boosts

    def refresh(self) -> None:
        self.weights = row_weights(*self._terms(self.boosts, self.shifts), self.base.model.rows.equal)

    def _add(self, cuts: Rows) -> None:
        keys = [digest(row) for row in cuts.matrix.toarray()]
        cuts = cuts[np.array([key not in self.known_cuts for key in keys])]
        if not len(cuts):
            return
        self.known_cuts.update(keys)
        base, zero = self.base, np.zeros(len(cuts))
        # In a QUBO a cut can only be priced.
        hinges = zero if base.is_qubo and self.task.settings.encoding != "hinge" else CUT_WEIGHT * self._floors(cuts)
        self.base = replace(
            base,
            model=replace(base.model, rows=base.model.rows + cuts),
            prices=np.append(base.prices, zero),
            hinges=np.append(base.hinges, hinges),
            squares=np.append(base.squares, zero),
        )
        self.boosts = np.pad(self.boosts, ((0, 0), (0, len(cuts))), constant_values=1.0)
        self.shifts = np.pad(self.shifts, ((0, 0), (0, len(cuts))))


def _boosted(boosts: Matrix, broken: Mask, phase: Phase) -> Matrix:
    flat = boost_all(boosts.flatten(), broken.flatten(), 1.0 + phase.growth, 1.0 - phase.decay)
    return np.minimum(flat, MAX_BOOST).reshape(boosts.shape)
