"""One circuit that holds a ramp for each of several cores."""

from dataclasses import replace
from typing import cast

import numpy as np
from scipy import sparse

from slackfree.backends import Backend
from slackfree.basics import Vector
from slackfree.circuits import Groups, Ramp
from slackfree.devices import TYPICAL_COUPLER_ERROR, lay_out, on_patches
from slackfree.encode import Encoded, QubitMap, Qubo
from slackfree.problems import Rows
from slackfree.reduce import Reduction
from slackfree.strategy.cores.contract import Context
from slackfree.strategy.landscape import fixing_of
from slackfree.strategy.neighbourhoods import Core
from slackfree.strategy.walk import Walk
from slackfree.train import Fit, Trained
from slackfree.train.schedules.budget import affordable_couplings
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.ramp import coins_for, twin_for
from slackfree.train.schedules.twin import Twin

Patches = tuple[tuple[int, ...], ...]
"""For each core, qubits of the chip."""


def couplings_on(backend: Backend) -> int | None:
    """What one core can afford. Hardware that states no error rate is taken to be typical."""
    error_rate = getattr(backend, "error_rate", None)
    if error_rate is None and backend.platform != "simulator":
        error_rate = backend.chip.error_rate if backend.chip else TYPICAL_COUPLER_ERROR
    return affordable_couplings(backend.chip, error_rate or 0.0)


def core_model(context: Context, walk: Walk, core: Core) -> CoreModel:
    landscape, settings, point = context.landscape, context.settings, walk.point[core.variables]
    if settings.encoding == "hinge":
        # The circuit follows the weights that the rounds have arrived at.
        energy = landscape.energy(walk.point, core.variables, settings.penalty * walk.weights)
        multipliers = core.multipliers[landscape.touched(core.variables)]
    else:
        energy = context.encode(walk, core).energy
        multipliers = energy.prices
    return CoreModel(energy, landscape.kind, multipliers, core.gains, landscape.unit, point)


class SideBySide:
    """Its qubits are the variables of all the cores, in rising order."""

    def __init__(self, context: Context, walk: Walk, cores: list[Core]) -> None:
        self.context, self.walk, self.cores = context, walk, cores
        self.models = [core_model(context, walk, core) for core in cores]
        self.variables = np.sort(np.concatenate([core.variables for core in cores]))
        self.parts = tuple(np.searchsorted(self.variables, core.variables) for core in cores)
        self.order = np.argsort(np.concatenate(self.parts))
        """Sorts what is listed core by core into the order of the qubits."""
        self.held = self._joined_rows([model.held for model in self.models])

        fixing = fixing_of(walk.point, self.variables)
        reduction = Reduction(fixing, 0, len(fixing) - len(self.variables))
        widest = max(map(len, self.parts))
        self.coins = [coins_for(model) for model in self.models]
        coins = self._joined(self.coins)
        untrained = Trained.without_circuit(reduction, QubitMap(fixing), widest, coins, self.held or None)
        self.untrained = replace(untrained, parts=self.parts)

    def build(self, patches: Patches) -> Trained:
        context, walk = self.context, self.walk
        ramps = list(map(self._ramp, self.cores, self.models, self.coins))
        qubo = self._joined_qubos([ramp.qubo for ramp in ramps])
        tilts = self._joined([ramp.tilts for ramp in ramps])
        circuit = Ramp(qubo, tilts, ramps[0].angles, Groups.of(self.held))

        chip = context.backend.chip
        layout = on_patches(chip, circuit.gates, self.parts, patches) if chip else lay_out(None, circuit.qubits)
        energy = context.landscape.energy(walk.point, self.variables, walk.weights)
        return replace(self.untrained, layout=layout, fit=Fit(circuit, energy, 0))

    def twin(self) -> Twin:
        twins = [twin_for(model, self.context.settings.depth) for model in self.models]
        chances = self._joined([twin.chances for twin in twins])
        qubo = self._joined_qubos([twin.qubo for twin in twins])
        return Twin(chances, qubo, Groups.of(self.held), twins[0].coldness)

    def _ramp(self, core: Core, model: CoreModel, coins: Vector) -> Ramp:
        context = self.context
        encoded = Encoded(model.energy, QubitMap(fixing_of(self.walk.point, core.variables)), coins, model.unit)
        task = replace(context.task(core, encoded), core=model, couplings=couplings_on(context.backend))
        return cast(Ramp, context.solver(task).circuit)

    def _joined(self, vectors: list[Vector]) -> Vector:
        return np.concatenate(vectors)[self.order]

    def _joined_rows(self, blocks: list[Rows]) -> Rows:
        matrix = sparse.block_diag([rows.matrix for rows in blocks], format="csr")[:, self.order]
        limits = np.concatenate([rows.limits for rows in blocks])
        equal = np.concatenate([rows.equal for rows in blocks])
        return Rows(sparse.csr_array(matrix), limits, equal)

    def _joined_qubos(self, qubos: list[Qubo]) -> Qubo:
        pairs = sparse.block_diag([qubo.pairs for qubo in qubos], format="csr")[self.order][:, self.order]
        return Qubo(0.0, self._joined([qubo.linear for qubo in qubos]), sparse.csr_array(pairs))
