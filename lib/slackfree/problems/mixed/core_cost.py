"""What the continuous variables cost over one core: cuts that bound it from below, and an LP that makes them exact.

A cut is far cheaper than an LP, so a shot is completed only if the cuts leave it a chance.
"""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Matrix, Vector, time_is_up
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.bound_rows import BoundRows, ReducedProgram
from slackfree.problems.mixed.completion import Completion
from slackfree.problems.mixed.convex import ConvexProgram
from slackfree.problems.mixed.cuts import REFUTES, Cuts
from slackfree.problems.mixed.recourse import Recourse, neat_rows
from slackfree.problems.model import Rows

REFUTED = 1e-7
"""A feasibility cut, whose steepest slope is 1, refutes a shot at which it is above this."""
EXACT = 1e-9
"""A cut that raises a bound by less than this share is not worth keeping."""
STOP_MARGIN = 1e-6
"""An LP stops this share past its bar, so that rounding stops none that ties."""
CALL = 200_000
"""What any solve costs, in multiplications…"""
SOLVE, PIVOT = 60, 12
"""…with so many more for each coefficient of the LP, and so many again for each iteration."""


class CoreCost(ABC):
    """The cost, beyond the model's own count of it, is the sum over the groups of each one's largest cut.

    `slopes` is `(qubit, cut)`. The arrays have room to spare, and their first `count` cuts are in use.
    """

    def __init__(self, completion: Completion, fixing: Fixing, blocks: int) -> None:
        self.completion, self.core = completion, np.flatnonzero(fixing == FREE)
        self.whole = (fixing == 1).astype(np.float64)
        self.slopes, self.offsets = np.zeros((len(self.core), 0)), np.zeros(0)
        self.groups, self.count = np.zeros(0, dtype=np.int64), 0
        self.work = 0.0
        """Spent on LPs so far."""
        self._known: dict[bytes, tuple[float, bool]] = {}

        # Closed forms are exact as they stand. Those that the core leaves one term are summed into one group.
        closed = completion.closed.over(fixing).pruned()
        alone = np.bincount(closed.groups)[closed.groups] == 1
        linear = closed.slopes[alone].sum(axis=0) - completion.slope[self.core]
        constant = closed.offsets[alone].sum() - completion.offset - completion.slope @ self.whole
        self._add(linear[None], np.array([constant]), np.array([blocks]))
        pieces = closed[~alone]
        kinds, groups = np.unique(pieces.groups, return_inverse=True)
        self._add(pieces.slopes.toarray(), pieces.offsets, blocks + 1 + groups)
        self.blocks, self.group_count = blocks, blocks + 1 + len(kinds)

    def exact(self, shot: Bits, bar: float = np.inf) -> tuple[float, bool]:
        """The shot's cost, and whether it has a completion. Cuts that were missing there are added.

        The LP may stop once the cost is sure to pass the `bar`, and the shot then counts as having none.
        """
        key = shot.tobytes()
        if key not in self._known:
            tops = self._tops(shot)
            closed = float(tops[self.blocks :].sum())
            solved = self._solve(shot, tops, bar - closed) if self.completion.recourse else (0.0, True)
            if solved is None:
                return np.inf, False
            self._known[key] = solved[0] + closed, solved[1]
        return self._known[key]

    def bounds(self, shots: Bits) -> tuple[Vector, Vector]:
        """What the cuts show of each shot: its least cost, and by how much it breaks a feasibility cut."""
        tops = self._largest(shots, first=0)
        return tops[:REFUTES].sum(axis=0).clip(min=0), np.where(tops[REFUTES] > REFUTED, tops[REFUTES], 0.0)

    def lowest(self, shots: Bits, energies: Vector, bar: float, most: int | None = None) -> Vector:
        """These energies with their costs, where they are infinite if a shot was not completed.

        The lowest is exact if it is at most `bar`, unless that takes more than `most` completions.
        """
        totals, waiting = np.full(len(shots), np.inf), np.flatnonzero(np.isfinite(energies))
        tops, seen = np.full((self.group_count + 1, len(shots)), -np.inf), 0
        for _ in range(most or len(shots)):
            tops[:, waiting] = np.maximum(tops[:, waiting], self._largest(shots[waiting], first=seen))
            seen = self.count

            hopes = energies[waiting] + tops[:REFUTES, waiting].sum(axis=0)
            hopeful = (hopes <= bar + EXACT * abs(bar)) & (tops[REFUTES, waiting] <= REFUTED)
            if not hopeful.any():
                break
            # The first shot is the most frequent, so it must not be missed if the time runs out.
            index = 0 if waiting[0] == 0 and hopeful[0] else waiting[hopeful][hopes[hopeful].argmin()]
            same = (shots[waiting] == shots[index]).all(axis=1)
            totals[waiting[same]] = energies[index] + self.exact(shots[index])[0]
            bar = min(bar, totals[index])
            waiting = waiting[hopeful & ~same]
            if time_is_up() and np.isfinite(bar):
                break
        return totals

    def feasibility_cuts(self, first: int) -> Rows:
        """From this cut on, as rows over the core."""
        cuts = first + np.flatnonzero(self.groups[first : self.count] == REFUTES)
        return neat_rows(sparse.csr_array(self.slopes[:, cuts].T), -self.offsets[cuts])

    @property
    def known(self) -> int:
        """How many shots have their exact cost."""
        return len(self._known)

    @property
    def at_stake(self) -> float:
        """More than any cut can reach."""
        return float(np.abs(self.slopes).sum() + np.abs(self.offsets).sum())

    @property
    def learnt(self) -> Cuts | None:
        """The new cuts that are worth keeping for other cores."""
        return None

    @abstractmethod
    def _solve(self, shot: Bits, tops: Vector, bar: float) -> tuple[float, bool] | None:
        """The LP's part, given each group's largest cut at this shot. None if it stopped at the `bar`."""

    @property
    def _recourse(self) -> Recourse:
        assert self.completion.recourse is not None
        return self.completion.recourse

    def _run(self, program: LinearProgram) -> str:
        status = program.attempt()
        if status == "failed":
            program.forget()
            status = program.attempt()
        self.work += CALL + program.size[2] * (SOLVE + PIVOT * max(program.iterations, 0))
        return status

    def _largest(self, shots: Bits, first: int) -> Matrix:
        """`(group, shot)`, among the cuts from the `first` on. The last row is that of the feasibility cuts."""
        cuts = first + np.argsort(self.groups[first : self.count], kind="stable")
        groups, starts = np.unique(self.groups[cuts], return_index=True)
        levels = self.slopes[:, cuts].T @ shots.T.astype(np.float64) + self.offsets[cuts, None]
        tops = np.full((self.group_count + 1, len(shots)), -np.inf)
        tops[groups] = np.maximum.reduceat(levels, starts)
        return tops

    def _tops(self, shot: Bits) -> Vector:
        tops = np.full(self.group_count + 1, -np.inf)
        np.maximum.at(tops, self.groups[: self.count], shot @ self.slopes[:, : self.count] + self.offsets[: self.count])
        return tops[:REFUTES]

    def _add(self, slopes: Matrix, offsets: Vector, groups: Indices) -> None:
        end = self.count + len(offsets)
        if end > len(self.offsets):
            self.slopes = np.pad(self.slopes, ((0, 0), (0, end)))
            self.offsets, self.groups = np.pad(self.offsets, (0, end)), np.pad(self.groups, (0, end))
        self.slopes[:, self.count : end] = slopes.T
        self.offsets[self.count : end], self.groups[self.count : end] = offsets, groups
        self.count = end


class TrueCost(CoreCost):
    """It is infinite where the bits have no completion."""

    def __init__(self, completion: Completion, fixing: Fixing, kept: Cuts | None = None) -> None:
        super().__init__(completion, fixing, completion.recourse.blocks[0] if completion.recourse else 0)
        self._new: list[tuple[Vector, Indices, float, int]] = []
        for cuts in (completion.cuts[completion.cuts.groups < self.blocks], kept):
            if cuts is not None:
                self._add(cuts.slopes[:, self.core].toarray(), cuts.offsets + cuts.slopes @ self.whole, cuts.groups)

    @property
    def learnt(self) -> Cuts | None:
        if not self._new:
            return None
        slopes, bits, offsets, groups = zip(*self._new, strict=True)
        starts = np.cumsum([0, *map(len, slopes)])
        matrix = sparse.csr_array(
            (np.concatenate(slopes), np.concatenate(bits), starts), (len(groups), len(self.whole))
        )
        matrix.eliminate_zeros()
        return Cuts(matrix, np.array(offsets), np.array(groups))

    @cached_property
    def _reduced(self) -> ReducedProgram:
        return ReducedProgram(self._recourse)

    @cached_property
    def _convex(self) -> ConvexProgram:
        return ConvexProgram(BoundRows(self._recourse))

    def _solve(self, shot: Bits, tops: Vector, bar: float) -> tuple[float, bool] | None:
        recourse = self._recourse
        self.whole[self.core] = shot
        if recourse.determined:
            if (values := recourse.determined.values(self.whole)) is not None:
                return recourse.cost(values), True
        elif recourse.curvature is not None:
            spent, found = self._convex.program.work, self._convex.solve(self.whole)
            self.work += self._convex.program.work - spent
            if found:
                self._keep_raised(found.multipliers, tops, found.values)
                return recourse.cost(found.values), True
        else:
            return self._by_lp(tops, bar)
        # The shot has no completion, and the LP is asked only for a cut that shows it.
        self._by_lp(np.full(len(tops), np.inf), np.inf)
        return np.inf, False

    def _by_lp(self, tops: Vector, bar: float) -> tuple[float, bool] | None:
        reduced, program = self._reduced, self._reduced.program
        reduced.set_bits(self.whole)
        if (crossed := reduced.crossed()) is not None:
            return self._refute(crossed)

        program.stop_above(bar + STOP_MARGIN * (self.completion.unit + abs(bar)))
        status = self._run(program)
        if status == "stopped" and time_is_up():
            # The clock may have stopped it before its multipliers were feasible.
            return None
        if status in ("optimal", "stopped"):
            # The dual simplex method's multipliers give a valid cut at every iteration.
            self._keep_raised(reduced.for_all_rows(program.multipliers, self._recourse.costs), tops)
            return (program.cost, True) if status == "optimal" else None
        if status == "infeasible" and (clash := program.clash) is not None:
            return self._refute(reduced.for_all_rows(clash, 0.0))
        return np.inf, False

    def _keep_raised(self, multipliers: Vector, tops: Vector, at: Vector | None = None) -> None:
        slopes, offsets, levels = self._cut(multipliers, True, at)
        raised = levels - EXACT * (self.completion.unit + np.abs(levels)) > tops[: self.blocks]
        for block in np.flatnonzero(raised).tolist():
            self._keep(block, block, slopes, offsets, levels)

    def _refute(self, multipliers: Vector) -> tuple[float, bool]:
        slopes, offsets, levels = self._cut(multipliers, with_costs=False)
        steepest = np.abs(slopes).max(initial=0.0) or 1.0
        if levels.max() > REFUTED * steepest:
            self._keep(int(levels.argmax()), REFUTES, slopes / steepest, offsets / steepest, levels / steepest)
        return np.inf, False

    def _cut(self, multipliers: Vector, with_costs: bool, at: Vector | None = None) -> tuple[Vector, Vector, Vector]:
        """The slopes by cells, and each block's offset and level at the shot."""
        blocks, bits, _ = self._recourse.cells
        slopes, offsets = self._recourse.cut_by_cells(multipliers, with_costs, at)
        return slopes, offsets, offsets + np.bincount(blocks, slopes * self.whole[bits], len(offsets))

    def _keep(self, block: int, group: int, slopes: Vector, offsets: Vector, levels: Vector) -> None:
        blocks, bits, _ = self._recourse.cells
        span = slice(*np.searchsorted(blocks, (block, block + 1)))
        self._new.append((slopes[span], bits[span], float(offsets[block]), group))
        dense = np.zeros(len(self.whole))
        dense[bits[span]] = slopes[span]
        inside = dense[self.core]
        self._add(inside[None], levels[[block]] - inside @ self.whole[self.core], np.array([group]))


class ElasticCost(CoreCost):
    """The LP may move the bits to fractions, at `price` for each whole bit. So it measures how far off a shot is.

    Where the bits determine their completion, what they break measures that with no LP.
    """

    def __init__(self, completion: Completion, fixing: Fixing, price: float) -> None:
        super().__init__(completion, fixing, 1 if completion.recourse else 0)
        self.price = price
        if completion.recourse and completion.recourse.determined:
            self._add(np.zeros((1, len(self.core))), np.zeros(1), np.zeros(1, dtype=np.int64))

    @cached_property
    def _program(self) -> LinearProgram:
        """The costs of the bits hold them, and those are set for each shot."""
        recourse = self._recourse
        return LinearProgram(recourse.lp_costs, recourse.rows, *recourse.bounds())

    def _solve(self, shot: Bits, tops: Vector, bar: float) -> tuple[float, bool] | None:
        whole, price = self.whole, self.price
        whole[self.core] = shot
        if determined := self._recourse.determined:
            distance = determined.distance(whole)
            return price * distance, not distance
        program = self._program
        charges = price * (1 - 2 * whole)
        program.set_costs(charges)
        if self._run(program) != "optimal":
            return np.inf, False
        cost = program.cost + price * whole.sum()

        # By these multipliers a bit costs `slope` at 1, or the price of moving it, whichever is less.
        slopes = (program.reduced_costs[: len(whole)] - charges)[self.core].clip(-price, price)
        self._add(slopes[None], np.array([cost - slopes @ shot]), np.zeros(1, dtype=np.int64))
        return cost, bool(np.abs(program.point[: len(whole)] - whole).max() <= EXACT)
