"""Dynamic penalties: the rows that a circuit's best shots break grow dearer."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Bits, Matrix, Vector, digest
from slackfree.encode import Energy, energy_kernels, from_blocks, row_weights, to_blocks
from slackfree.problems import Rows
from slackfree.train.best_sample import Seen
from slackfree.train.contract import Task

MAX_BOOST = 1e6
MAX_CUTS = 40


class Feedback:
    """An energy for each restart: the task's, with weights that follow that restart's own shots."""

    def __init__(self, task: Task, circuits: int) -> None:
        self.task, self.base = task, task.energy
        self.boosts = np.ones((circuits, len(self.base.model.rows)))
        self.shifts = np.zeros_like(self.boosts)
        self.join_boosts = np.ones(circuits)
        self.known_cuts: set[str] = set()
        self.seen = Seen(task)
        self.refresh()

    def energies(self, bits: Bits) -> Matrix:
        """From `(circuit, block, qubit, lane)` to `(circuit, shot)`."""
        blocks = bits.reshape(-1, *bits.shape[2:])
        flat, values = energy_kernels.evaluate(blocks, self.base.terms, self.weights)
        energies = flat.reshape(len(bits), -1)
        if (joins := self.base.connectivity) is not None:
            extra = energy_kernels.extra_components(blocks, joins.nodes, joins.ends).reshape(len(bits), -1)
            energies += joins.weight * self.join_boosts[:, None] * extra
        self.seen.sift(blocks, self.base, flat, values)
        if benders := self.task.benders:
            energies += benders.costs(from_blocks(blocks)).reshape(energies.shape)
        return energies

    def update(self, best: Bits) -> None:
        """`best` holds each circuit's lowest-energy shot."""
        phase, rows = self.task.recipe.joint, self.base.model.rows
        residuals = (rows.matrix @ best.T).T - rows.limits
        broken = np.where(rows.equal, np.abs(residuals), residuals) > rows.tolerance
        self.boosts = np.clip(self.boosts * np.where(broken, 1 + phase.growth, 1 - phase.decay), 1, MAX_BOOST)
        self._shift(residuals, phase.price_rate)
        if (joins := self.base.connectivity) is not None:
            split = energy_kernels.extra_components(to_blocks(best), joins.nodes, joins.ends)[: len(best)] > 0
            self.join_boosts = np.clip(
                self.join_boosts * np.where(split, 1 + phase.growth, 1 - phase.decay), 1, MAX_BOOST
            )
        if (benders := self.task.benders) and len(cuts := benders.separate(best)):
            self._add(cuts)
        # Only a shot that keeps every row shows a true subtour.
        if len(self.known_cuts) < MAX_CUTS:
            self.cut(best[~broken.any(axis=1)][:1])
        self.refresh()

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

    def slopes(self) -> tuple[Matrix, Matrix, Vector]:
        """The kernels' weights at a boost of one, what a further boost of one adds, and the unit of a shift."""
        rows = self.base.model.rows
        plain, doubled = row_weights(*self._terms(np.array([[1.0], [2.0]]), 0.0), rows.equal).transpose(1, 0, 2)
        return plain, doubled - plain, self._floors(rows) * rows.equal

    def _shift(self, residuals: Matrix, rate: float) -> None:
        rows = self.base.model.rows
        if rows.equal.any():
            self.shifts += rate * self._floors(rows) * rows.equal * np.clip(residuals / rows.mean_coefficients, -1, 1)

    def mean_energy(self) -> Energy:
        """One energy, with the restarts' mean weights."""
        prices, hinges, squares = (terms.mean(axis=0) for terms in self._terms(self.boosts, self.shifts))
        joins = self.base.connectivity
        joins = joins and replace(joins, weight=joins.weight * float(self.join_boosts.mean()))
        return Energy(self.base.model, prices, hinges, squares, joins)

    def _floors(self, rows: Rows) -> Vector:
        return self.task.unit / rows.mean_coefficients

    def _terms(self, boosts: Matrix, shifts: Matrix | float) -> tuple[Matrix, Matrix, Matrix]:
        base, rows = self.base, self.base.model.rows
        if base.hinges.all():
            return base.prices + shifts + 0 * boosts, base.hinges * boosts, base.squares * boosts
        # An inequality that has only a price needs one to start from, since its multiplier may be zero.
        lacking = ~rows.equal & (base.hinges == 0) & ~(rows.packing & (base.squares > 0))
        rise = (boosts - 1) * np.where(lacking, self._floors(rows), base.prices * ~rows.equal)
        return base.prices + shifts + rise, base.hinges * boosts, base.squares * boosts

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
        hinges = zero if base.is_qubo and self.task.settings.encoding != "hinge" else 0.1 * self._floors(cuts)
        self.base = Energy(
            replace(base.model, rows=base.model.rows + cuts),
            np.append(base.prices, zero),
            np.append(base.hinges, hinges),
            np.append(base.squares, zero),
            base.connectivity,
        )
        self.boosts = np.pad(self.boosts, ((0, 0), (0, len(cuts))), constant_values=1.0)
        self.shifts = np.pad(self.shifts, ((0, 0), (0, len(cuts))))
