"""The ramp's cores: as many as the chip has patches for, each cheap to route."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.circuits.simulation import MAX_QUBITS
from slackfree.devices import patches
from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.cores.parallel_ramp import ParallelRamp, Patches, couplings_on
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods import (
    Core,
    Neighbourhood,
    Request,
    exchanges,
    few_couplings,
    few_states,
    in_turn,
    undecided,
)
from slackfree.rounds.neighbourhoods.rotation import ROTATION
from slackfree.rounds.walk import Walk
from slackfree.rounds.weights import outweighing


@dataclass(frozen=True)
class ParallelCores(Cores):
    """Each core is built as if the others stayed at the point. Their best shots are merged one at a time."""

    size: int = 18
    """A core's qubits, unless `--qubits` gives a number."""
    most: int = 16
    """Cores in one circuit."""
    states: int = 2**18
    """The most in a core that is wider than a state vector could be."""

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> Choice:
        landscape = context.landscape
        size, note = self._size(context)
        places = self._patches(context, size)
        if not places and (chip := context.backend.chip):
            size = max(map(len, chip.islands()))
            places = self._patches(context, size)

        if landscape.kind != "general":
            # Such rows are easily kept, so nothing is gained by letting the point break one.
            walk = outweighing(walk, _most_for_breaking(landscape))
        count = max(len(places), 1)
        first = Request(landscape, walk, size, number * count, landscape.frozen, random)
        cores = _disjoint_cores(first, count, self._neighbourhood(context, size))
        walk = replace(walk, released=cores[-1].released)

        ramp = ParallelRamp(context, walk, cores)
        return Choice(walk, ramp.untrained, lambda: replace(ramp.build(places), note=note), ramp.twin, first.dives)

    def _size(self, context: Context) -> tuple[int, str | None]:
        """With a note, if it may be less than the user asked for."""
        backend = context.backend
        asked = context.budget if isinstance(context.settings.qubits, int) else self.size
        size = min(asked, context.landscape.problem.variables)
        if size <= MAX_QUBITS or backend.paid or backend.platform == "hardware":
            return size, None
        if backend.in_subspace and context.landscape.kind == "general" and context.landscape.rows.equal.any():
            return size, f"Each simulated core was narrowed to at most {self.states:,} states."
        return self.size, f"The ramp is simulated on {MAX_QUBITS} qubits at most, so its cores have {self.size}."

    def _neighbourhood(self, context: Context, size: int) -> Neighbourhood:
        if context.landscape.kind == "packing":
            return _whole_or(exchanges)
        if context.landscape.kind == "knapsack":
            return _whole_or(undecided)
        if context.backend.in_subspace and size > MAX_QUBITS:
            return self._wide_and_narrow
        return _whole_or(in_turn if couplings_on(context.backend) is None else few_couplings)

    def _wide_and_narrow(self, request: Request) -> Core:
        """The rotation is taken wide and narrow by turns, since a wide core that is cut down may lose its exchanges."""
        if request.number // len(ROTATION) % 2:
            return in_turn(replace(request, size=self.size))
        return few_states(request, _whole_or(in_turn)(request), self.states)

    def _patches(self, context: Context, size: int) -> Patches:
        backend = context.backend
        if backend.chip is None:
            return ()
        if backend.platform == "simulator" or backend.one_core or context.landscape.kind == "knapsack":
            # A simulator charges by time, and a knapsack's cores would compete for the same rows and few variables.
            return patches(backend.chip, size, 1)
        return patches(backend.chip, size, min(self.most, context.landscape.problem.variables // size))


def _most_for_breaking(landscape: Landscape) -> float:
    """What breaking a row by the least amount could earn. On a graph, dropping one variable mends it."""
    stakes = landscape.model.stakes
    return float(stakes.max() if landscape.kind == "packing" else stakes.sum() / landscape.rows.steps.min())


def _whole_or(neighbourhood: Neighbourhood) -> Neighbourhood:
    def choose(request: Request) -> Core:
        return request.core(np.arange(request.size)) if request.size == len(request.point) else neighbourhood(request)

    return choose


def _disjoint_cores(first: Request, count: int, neighbourhood: Neighbourhood) -> list[Core]:
    """At least one, and at most `count`."""
    request, cores = first, []
    for _ in range(count):
        core = neighbourhood(request)
        if len(core.variables):
            cores.append(core)
        taken = request.taken.copy()
        taken[core.variables] = True
        if (~taken).sum() < first.size:
            break
        walk = replace(request.walk, released=core.released)
        request = replace(request, walk=walk, number=request.number + 1, taken=taken)
    return cores or [first.core(np.arange(min(first.size, ParallelCores.size)))]
