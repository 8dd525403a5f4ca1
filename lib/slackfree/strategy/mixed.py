"""The landscape of a mixed model, in which a point also pays for its completion."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.encode import compressed, typical_stake
from slackfree.encode.energy_kernels import Compressed
from slackfree.problems import Completion, CoreCost, ElasticCost, Rows, TrueCost
from slackfree.strategy.diving import Columns
from slackfree.strategy.landscape import Judged, Landscape, fixing_of
from slackfree.strategy.walk import Walk
from slackfree.train.schedules.core_model import Kind

PRICE, MOST_PRICE = 10.0, 1e5
"""A bit of distance from a completion costs so many mean stakes at first, and never more than so many."""
POLLED = 8
"""Of the shots that cuts show to be no better, so many are completed, to tell the feasible share."""


class MixedLandscape(Landscape):
    """The last weight is for bits that have no completion."""

    # A value that an LP gave may be off by far more than the rounding of a sum.
    roundings = 1000.0

    @cached_property
    def completion(self) -> Completion:
        assert self.problem.completion is not None
        return self.problem.completion

    @cached_property
    def kind(self) -> Kind:
        return "general"

    def broken(self, point: Bits) -> Mask:
        return np.append(self.broken_rows(point), not self.problem.feasible(point[None])[0])

    def price(self, weights: Vector) -> float:
        stake = typical_stake(self.problem, self.model) or 1.0
        return stake * min(PRICE * float(weights[-1]) / self.unit, MOST_PRICE)

    @cached_property
    def links(self) -> tuple[Compressed, Compressed]:
        theirs = self._columns.rows.matrix
        matrix = sparse.vstack([self.rows.matrix @ sparse.eye_array(self.problem.variables, theirs.shape[1]), theirs])
        return compressed(matrix.tocsr()), compressed(matrix.tocsc())

    def beside(self, point: Bits, pool: Indices) -> tuple[Vector, Columns | None]:
        rows, count = self._columns.rows, len(self._columns.costs)
        rest = np.pad(point, (0, count))
        rest[pool] = 0
        kept = np.append(pool, len(point) + np.arange(count))
        over_pool = Rows(rows.matrix[:, kept], rows.limits - rows.matrix @ rest, rows.equal)
        return self.completion.slope[pool], self._columns._replace(rows=over_pool)

    def judge(self, walk: Walk, core: Indices, shots: Bits, counts: Indices) -> Judged:
        """A feasible shot beats every other. Until there is one, the nearer to a completion is the better."""
        terms = super().judge(walk, core, shots, counts)
        here, fixing, sound = walk.point[core], fixing_of(walk.point, core), np.isfinite(terms.values)

        cost, current = TrueCost(self.completion, fixing, walk.cuts), np.inf
        if not self.broken_rows(walk.point).any():
            current = terms.current_energy + cost.exact(here)[0]
        energies = cost.lowest(shots, np.where(sound, terms.energies, np.inf), max(current, -walk.value))
        known = np.isfinite(energies)
        feasible = int(counts[known].sum()) + _polled(cost, shots[sound & ~known], counts[sound & ~known])
        judged = Judged(energies, current, -energies, feasible, cost.learnt)
        if current < np.inf or known.any():
            return judged

        elastic = ElasticCost(self.completion, fixing, self.price(walk.weights))
        current = terms.current_energy + elastic.exact(here)[0]
        return replace(judged, energies=elastic.lowest(shots, terms.energies, current), current_energy=current)

    @cached_property
    def _columns(self) -> Columns:
        return Columns(*self.completion.by_cuts(self.completion.cuts).columns())


def _polled(cost: CoreCost, shots: Bits, counts: Indices) -> int:
    """How many have a completion: exactly if few are distinct, and else by an even sample."""
    if len(shots) <= POLLED:
        return sum(int(count) for shot, count in zip(shots, counts, strict=True) if cost.exact(shot)[1])
    sample = np.searchsorted(counts.cumsum(), (np.arange(POLLED) + 0.5) / POLLED * counts.sum())
    return round(float(counts.sum() * np.mean([cost.exact(shot)[1] for shot in shots[sample]])))
