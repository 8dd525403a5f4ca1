"""The ramp's cores: as many as the chip has patches for, each cheap to route."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.circuits.simulation import MAX_QUBITS
from slackfree.devices import patches
from slackfree.rounds.cores.contract import Choice, Context, Cores
from slackfree.rounds.cores.parallel_ramp import ParallelRamp, Patches
from slackfree.rounds.neighbourhoods import Core, Request, exchanges, few_couplings
from slackfree.rounds.walk import Walk
from slackfree.rounds.weights import outweighing


@dataclass(frozen=True)
class ParallelCores(Cores):
    """Each core is built as if the others stayed at the point. Their best shots are merged one at a time."""

    size: int = 18
    """A core's qubits, unless `--qubits` gives a number."""
    most: int = 16
    """Cores in one circuit."""

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> Choice:
        size, note = self._size(context)
        places = self._patches(context, size)
        if not places and (chip := context.backend.chip):
            size = max(map(len, chip.islands()))
            places = self._patches(context, size)

        if context.landscape.is_packing:
            # Dropping a variable always mends such a row, so nothing is gained by letting the point break one.
            walk = outweighing(walk, context.landscape.model.stakes.max())
        count = max(len(places), 1)
        nothing_taken = np.zeros(len(walk.point), dtype=bool)
        cores = _disjoint_cores(Request(context.landscape, walk, size, number * count, nothing_taken, random), count)
        walk = replace(walk, released=cores[-1].released)

        ramp = ParallelRamp(context, walk, cores)
        return Choice(walk, ramp.untrained, lambda: replace(ramp.build(places), note=note))

    def _size(self, context: Context) -> tuple[int, str | None]:
        """With a note, if it is less than the user asked for."""
        asked = context.budget if isinstance(context.settings.qubits, int) else self.size
        size = min(asked, context.landscape.problem.variables)
        simulated = not context.backend.paid and context.backend.platform != "hardware"
        if simulated and size > MAX_QUBITS:
            return self.size, f"The ramp is simulated on {MAX_QUBITS} qubits at most, so its cores have {self.size}."
        return size, None

    def _patches(self, context: Context, size: int) -> Patches:
        backend = context.backend
        if backend.chip is None:
            return ()
        if backend.platform == "simulator":
            # It charges by time, so a wider circuit gains nothing.
            return patches(backend.chip, size, 1)
        return patches(backend.chip, size, min(self.most, context.landscape.problem.variables // size))


def _disjoint_cores(first: Request, count: int) -> list[Core]:
    """At least one, and at most `count`."""
    leading = first.core(np.arange(first.size))
    if first.size == len(first.point):
        return [leading]
    neighbourhood = exchanges if first.landscape.is_packing else few_couplings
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
    return cores or [leading]
