"""The ramp's cores: as many on one circuit as the chip has patches for."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Indices
from slackfree.circuits import Groups
from slackfree.circuits.simulation import MAX_QUBITS
from slackfree.circuits.subspace import count_states
from slackfree.devices import patches
from slackfree.strategy.cores.contract import ChosenCores, Context, Cores
from slackfree.strategy.cores.ramp_core import RampCore
from slackfree.strategy.defaults import for_fixed_schedule
from slackfree.strategy.landscape import Landscape
from slackfree.strategy.neighbourhoods import Core, Request
from slackfree.strategy.rules import Strategy
from slackfree.strategy.walk import Walk
from slackfree.train import Trained

Patches = tuple[tuple[int, ...], ...]
"""For each core, qubits of the chip."""


@dataclass(frozen=True)
class ParallelCores(Cores):
    """Each core is chosen and built as if it were the only one, so cores may have variables in common."""

    size: int = 18
    """A core's qubits, unless `--qubits` gives a number."""
    most: int = 16
    """Cores in one circuit."""
    states: int = 2**18
    """The most in a core that is wider than a state vector could be."""

    def tailor(self, strategy: Strategy, landscape: Landscape) -> Strategy:
        return for_fixed_schedule(strategy, landscape)

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> ChosenCores:
        size, note = self._size(context)
        places = self._patches(context, size)
        if not places and (chip := context.backend.chip):
            size = max(map(len, chip.islands()))
            places = self._patches(context, size)

        places = places or ((),)
        first = number * len(places)
        requests = [context.request(walk, size, first + place, random) for place in range(len(places))]
        cores = [RampCore(context, walk, self._core(context, request)) for request in requests]
        return ChosenCores(
            walk,
            untrained=lambda: _side_by_side(core.untrained for core in cores),
            build=lambda: replace(_side_by_side(map(RampCore.build, cores, places)), note=note),
            twins=lambda: [(core.placed, core.twin()) for core in cores],
            dives=[values for request in requests for values in request.dives],
        )

    def _size(self, context: Context) -> tuple[int, str | None]:
        """With a note, if it may be less than the user asked for."""
        backend = context.backend
        asked = context.budget if isinstance(context.settings.qubits, int) else self.size
        size = min(asked, context.landscape.problem.variables)
        if size <= MAX_QUBITS or backend.paid or backend.platform == "hardware":
            return size, None
        if backend.in_subspace and context.landscape.rows.equal.any():
            return size, f"Each simulated core was narrowed to at most {self.states:,} states."
        return self.size, f"The ramp is simulated on {MAX_QUBITS} qubits at most, so its cores have {self.size}."

    def _patches(self, context: Context, size: int) -> Patches:
        backend = context.backend
        if backend.chip is None:
            return ()
        # A simulator charges by time.
        if backend.platform == "simulator" or backend.one_core or not context.strategy.side_by_side:
            return patches(backend.chip, size, 1)
        return patches(backend.chip, size, self.most)

    def _core(self, context: Context, request: Request) -> Core:
        """The exact reductions come first. If they leave nothing to choose, any core can measure the point."""
        settled = context.landscape.settled(request.point)
        request = replace(request, taken=settled & ~settled.all())
        left = np.flatnonzero(~request.taken)
        core = request.core(left) if len(left) <= request.size else context.strategy.core(request)
        if context.backend.in_subspace and request.size > MAX_QUBITS:
            core = _within_states(request, core, self.states)
        return core if len(core.variables) else request.core(left[: self.size])


def _side_by_side(cores: Iterable[Trained]) -> Trained:
    first, *beside = cores
    return replace(first, beside=tuple(beside))


def _within_states(request: Request, wide: Core, most: int) -> Core:
    """Without its least promising variables. The 1 of a one-hot row stays longest, or the row has nothing to move."""

    def groups_of(variables: Indices) -> Groups:
        model, _ = request.landscape.around(request.point, variables)
        return Groups.of(model.rows, optional=False)

    def too_many(count: int) -> bool:
        return count_states(groups_of(np.sort(wide.variables[order[:count]]))) > most

    point, groups = request.point[wide.variables], groups_of(wide.variables)
    movers = groups.bound & (groups.counts[groups.group_of] == 1) & ((point == 1) != groups.flipped)
    order = np.lexsort((request.costs[wide.variables], ~movers))
    counts = range(most.bit_length(), len(order) + 1)
    keep = np.sort(order[: counts.start + bisect_left(counts, True, key=too_many) - 1])
    return replace(wide, variables=wide.variables[keep], gains=wide.gains[keep])
