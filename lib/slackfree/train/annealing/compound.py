"""Annealing from a given point by compound moves. It serves later rounds, and every mixed model."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Vector, time_is_up, unpacked
from slackfree.encode import Energy, compressed
from slackfree.problems import CoreCost
from slackfree.problems.connectivity import NONE
from slackfree.train.annealing import compound_kernels as kernels
from slackfree.train.annealing.running import RunningShot, allowed_residuals

STAGES = 12
"""The temperatures of one cooling."""
COOLING = 30.0
"""The ratio of the first to the last."""
BOILING = 1e9
KNOWN_SHOT = 10_000
"""What it costs, in multiplications, to ask for an exact cost at all."""
MANY_GROUPS = 30
"""Of closed forms, as a polynomial or a formula of clauses has."""
SLICE = 2e7
"""The most work between two looks at the clock."""


@dataclass(frozen=True)
class Simmer:
    moves: int = 30
    """After about so many…"""
    new: float = 0.5
    """…the heat rises unless this share of them reached a new shot, and else falls…"""
    step: float = 1.3
    """…by this factor."""
    hottest: float = 10.0


SIMMER = Simmer()


class CompoundAnnealer(RunningShot):
    """One running shot, on the energy's prices and hinges. With a `cost`, each move that is made has its exact cost."""

    layout = kernels

    def __init__(
        self, energy: Energy, start: Bits, odds: Vector, unit: float, cost: CoreCost | None,
        random: np.random.Generator, widest_tie: float = np.inf,
    ) -> None:  # fmt: skip
        """A move begins at each qubit in proportion to its `odds`."""
        self.cost, self.seed = cost, random.integers(1, 2**63, 1)
        model, joins, rows = energy.model, energy.connectivity, energy.model.rows
        couplings = sparse.csr_array(model.pairs + model.pairs.T) if model.pairs.nnz else model.pairs
        self.model = unpacked(rows.matrix), compressed(rows.matrix.tocsc()), compressed(couplings)
        self.graph = (joins or NONE).graph
        self.trail = np.zeros(len(start), dtype=np.int64)

        self.qubits = np.zeros((kernels.ODDS + 1, len(start)))
        self.qubits[[kernels.SHOT, kernels.LOWEST_SHOT, kernels.FEASIBLE_SHOT]] = start
        self.qubits[kernels.GAINS] = model.profits + couplings @ start - energy.prices @ rows.matrix
        self.qubits[kernels.ODDS] = odds.cumsum()

        residuals = rows.matrix @ start - rows.limits
        least, most = allowed_residuals(rows)
        self.rows = np.array([residuals, residuals, energy.hinges, least, most])
        broken = (residuals > most) | (residuals < least)

        state = self.state = np.zeros(kernels.SLOTS)
        state[kernels.LINEAR] = energy.prices @ residuals - model.values(start[None])[0]
        state[kernels.PENALTY] = energy.hinges[broken] @ np.abs(residuals[broken])
        state[kernels.BROKEN] = broken.sum()
        state[kernels.PIECES] = joins.faults(start[None])[0] if joins else 0.0
        state[kernels.JOIN] = joins.weight if joins else 0.0
        state[kernels.COST], self.complete = cost.exact(start) if cost else (0.0, True)
        state[kernels.SCALE], state[kernels.BLUR] = unit, 1.0
        state[kernels.TIE] = min(100 * model.tolerance + 1e-10 * abs(state[kernels.COST]), widest_tie)
        state[kernels.LOWEST] = state[: kernels.BROKEN].sum() + state[kernels.JOIN] * state[kernels.PIECES]
        state[kernels.FEASIBLE] = np.inf if broken.any() or state[kernels.PIECES] else state[kernels.LOWEST]

        groups = cost.group_count if cost else 0
        state[kernels.CLOSED] = cost is not None and not cost.completion.recourse and groups > MANY_GROUPS
        self.cuts, self.tops = np.zeros((2, 0)), np.zeros(groups + 1)
        self.active = np.zeros(groups + 1, dtype=np.int64)

    @property
    def work(self) -> float:
        return float(self.state[kernels.WORK])

    @property
    def is_feasible(self) -> bool:
        """Of the running shot."""
        return self.complete and not self.state[kernels.BROKEN] and not self.state[kernels.PIECES]

    def cool(
        self, heat: float, work: float, strict: bool = False, until_feasible: bool = False, reheating: float = 1.0
    ) -> None:
        """The heat is a multiple of a small uphill step. A `strict` cooling breaks no further row.

        With `reheating` it begins so many times hotter, and ends as cold. Above a heat of 1 a move also grows more
        blindly, since the cheapest next flip may never lead to a shot that lies apart from the others.
        """
        self.state[kernels.STRICT] = strict
        stages = max(STAGES, int(work / SLICE))
        ends = self.work + np.linspace(0, work, stages + 1)[1:]
        for stage_heat, until in zip(np.geomspace(reheating * heat, heat / COOLING, stages), ends, strict=True):
            self.state[kernels.HEAT], self.state[kernels.BLUR] = stage_heat, max(stage_heat, 1.0)
            if time_is_up() or (until_feasible and self.is_feasible):
                return
            self._move(until, until_feasible)

    def simmer(self, heat: float, work: float) -> None:
        """Keep the heat at which moves just go on reaching new shots, and break no further row.

        It is for a cost that gives no cuts. Every move then asks for its cost, and a cold one asks for the same few.
        """
        assert self.cost is not None
        self.state[kernels.STRICT], end = True, self.work + work
        while self.work < end and not time_is_up():
            known, self.state[kernels.HEAT] = self.cost.known, heat
            self._move(self.work + SIMMER.moves * KNOWN_SHOT, until_feasible=False)
            is_frozen = self.cost.known - known < SIMMER.new * SIMMER.moves
            heat = min(heat * SIMMER.step, SIMMER.hottest) if is_frozen else heat / SIMMER.step

    def wander(self, distance: float, work: float) -> Bits:
        """Take any move that breaks no further row, until the shot is this far from where it was."""
        self.state[kernels.STRICT], self.state[kernels.HEAT] = True, BOILING
        start, end = self.shot, self.work + work
        while (self.shot != start).sum() < distance and self.work < end and not time_is_up():
            self._move(self.work + KNOWN_SHOT, until_feasible=False)
        return self.shot

    def _move(self, until: float, until_feasible: bool) -> None:
        exact = 0.0
        while self._call(exact, until):
            assert self.cost is not None
            shot, spent = self.shot, self.cost.work
            exact, complete = self.cost.exact(shot, np.inf if until_feasible else self._most_cost)
            self.state[kernels.WORK] += KNOWN_SHOT + self.cost.work - spent
            broken = self.state[kernels.BROKEN] + self.state[kernels.MOVE + kernels.BROKEN]
            mended = until_feasible and complete and not broken
            if mended:
                self.state[kernels.BAR], self.complete = np.inf, True
            if mended or time_is_up():
                until = 0.0

    @property
    def _most_cost(self) -> float:
        """At which the move under way is still made."""
        state = self.state
        return float(
            state[kernels.COST]
            + state[kernels.BAR]
            - state[kernels.MOVE + kernels.LINEAR]
            - state[kernels.MOVE + kernels.PENALTY]
        )

    def _call(self, exact: float, until: float) -> bool:
        slopes, offsets, groups = np.zeros((len(self.trail), 0)), np.zeros(0), np.zeros(0, dtype=np.int64)
        if cost := self.cost:
            slopes, offsets, groups = cost.slopes, cost.offsets, cost.groups[: cost.count]
            if len(offsets) > self.cuts.shape[1]:
                self.cuts = np.pad(self.cuts, ((0, 0), (0, len(offsets) - self.cuts.shape[1])))
        running = self.qubits, self.rows, self.cuts, self.state, self.trail, self.seed, self.model, self.graph
        return kernels.moves(*running, slopes, offsets, groups, self.tops, self.active, exact, until)
