"""One circuit that holds a ramp for each of several cores."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from slackfree.basics import Vector
from slackfree.circuits import Groups, Ramp
from slackfree.devices import lay_out, on_patches
from slackfree.encode import Energy, QubitMap, Qubo
from slackfree.problems import Rows
from slackfree.reduce import Reduction
from slackfree.rounds.cores.contract import Context
from slackfree.rounds.landscape import fixing_of
from slackfree.rounds.neighbourhoods import Core
from slackfree.rounds.walk import Walk
from slackfree.train import Fit, Trained
from slackfree.train.schedules.ramp import held_equalities, ramp_for, warm_start

Patches = tuple[tuple[int, ...], ...]
"""For each core, qubits of the chip."""


@dataclass(frozen=True, eq=False)
class _Block:
    """What one core's ramp is made from."""

    energy: Energy
    groups: Groups
    warm: Vector

    @property
    def held(self) -> Rows:
        rows = self.energy.model.rows
        return rows[self.groups.held(rows)]


class ParallelRamp:
    """Its qubits are the variables of all the cores, in rising order."""

    def __init__(self, context: Context, walk: Walk, cores: list[Core]) -> None:
        self.context, self.walk = context, walk
        self.blocks = [self._block(core) for core in cores]
        self.variables = np.sort(np.concatenate([core.variables for core in cores]))
        self.parts = tuple(np.searchsorted(self.variables, core.variables) for core in cores)
        self.order = np.argsort(np.concatenate(self.parts))
        """Sorts what is listed core by core into the order of the qubits."""
        self.held = self._joined_rows([block.held for block in self.blocks])

        fixing = fixing_of(walk.point, self.variables)
        reduction = Reduction(fixing, 0, len(fixing) - len(self.variables))
        widest = max(map(len, self.parts))
        warm = self._joined([block.warm for block in self.blocks])
        untrained = Trained.without_circuit(reduction, QubitMap(fixing), widest, warm, self.held or None)
        self.untrained = replace(untrained, parts=self.parts)

    def build(self, patches: Patches) -> Trained:
        context, walk = self.context, self.walk
        ramps = [ramp_for(block.energy, block.groups, block.warm, context.settings.depth) for block in self.blocks]
        qubo = self._joined_qubos([ramp.qubo for ramp in ramps])
        tilts = self._joined([ramp.tilts for ramp in ramps])
        circuit = Ramp(qubo, tilts, ramps[0].angles, Groups.of(self.held))

        chip = context.backend.chip
        layout = on_patches(chip, circuit.gates, self.parts, patches) if chip else lay_out(None, circuit.qubits)
        energy = context.landscape.energy(walk.point, self.variables, walk.weights)
        return replace(self.untrained, layout=layout, fit=Fit(circuit, energy, 0))

    def _block(self, core: Core) -> _Block:
        context, walk = self.context, self.walk
        encoded = context.encode(walk, core)
        energy = encoded.energy
        if context.settings.encoding == "hinge":
            # The circuit follows the weights that the rounds have arrived at.
            energy = context.landscape.energy(walk.point, core.variables, context.settings.penalty * walk.weights)
        groups = held_equalities(energy)
        return _Block(energy, groups, warm_start(energy, groups, encoded.warm, walk.point[core.variables]))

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
