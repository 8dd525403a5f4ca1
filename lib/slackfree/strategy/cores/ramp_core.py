"""One core of a circuit on a fixed schedule: its warm start, its circuit and its twin."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from slackfree.backends import Backend
from slackfree.circuits import gates_of
from slackfree.devices import TYPICAL_COUPLER_ERROR, lay_out, on_patches
from slackfree.encode import Encoded, QubitMap
from slackfree.reduce import Reduction
from slackfree.strategy.cores.contract import Context
from slackfree.strategy.landscape import fixing_of
from slackfree.strategy.neighbourhoods import Core
from slackfree.strategy.walk import Walk
from slackfree.train import Trained
from slackfree.train.schedules.budget import GateBudget
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.ramp import coins_for, twin_for
from slackfree.train.schedules.twin import Twin


def budget_on(backend: Backend, qubits: int) -> GateBudget | None:
    """For a core of this size. Hardware that states no error rate is taken to be typical."""
    error_rate = getattr(backend, "error_rate", None)
    if error_rate is None and backend.platform != "simulator":
        error_rate = backend.chip.error_rate if backend.chip else TYPICAL_COUPLER_ERROR
    return GateBudget.of(backend.chip, error_rate or 0.0, qubits)


class RampCore:
    """It is built as if every other variable stayed at the point. Each part is worked out only if it is asked for."""

    def __init__(self, context: Context, walk: Walk, core: Core) -> None:
        self.context, self.walk, self.core = context, walk, core

    @cached_property
    def model(self) -> CoreModel:
        context, walk, core = self.context, self.walk, self.core
        landscape, settings, point = context.landscape, context.settings, walk.point[core.variables]
        if settings.encoding == "hinge":
            # The circuit follows the weights that the rounds have arrived at.
            energy = landscape.energy(walk.point, core.variables, settings.penalty * walk.weights)
            breakable = energy.model.rows.breakable
            energy, multipliers = energy.with_rows(breakable), core.multipliers[landscape.touched(core.variables)]
            multipliers = multipliers[breakable]
        else:
            energy = context.encode(walk, core).energy
            multipliers = energy.prices
        budget = budget_on(context.backend, len(point))
        budget = budget and replace(budget, layers=settings.depth)
        holds_rows = not settings.mixer
        return CoreModel(energy, landscape.kind, multipliers, core.gains, landscape.unit, point, budget, holds_rows)

    @cached_property
    def placed(self) -> Trained:
        """Only which variables its qubits stand for."""
        fixing, qubits = fixing_of(self.walk.point, self.core.variables), len(self.core.variables)
        proved = int(np.delete(self.context.landscape.settled(self.walk.point), self.core.variables).sum())
        reduction = Reduction(fixing, proved, len(fixing) - qubits - proved)
        return Trained.without_circuit(reduction, QubitMap(fixing), qubits, np.full(qubits, 0.5))

    @cached_property
    def untrained(self) -> Trained:
        return replace(self.placed, warm=coins_for(self.model), held=self.model.held)

    def build(self, patch: tuple[int, ...]) -> Trained:
        """On these qubits of the chip, if there is one."""
        context, model, untrained = self.context, self.model, self.untrained
        encoded = Encoded(model.energy, untrained.qubit_map, untrained.warm, model.unit)
        fit = context.solver(replace(context.task(self.core, encoded), core=model))
        layout = lay_out(None, untrained.qubits)
        if chip := context.backend.chip:
            layout = on_patches(chip, gates_of(fit.circuit), [np.arange(untrained.qubits)], [patch] if patch else [])
        return replace(untrained, layout=layout, fit=fit)

    def twin(self) -> Twin:
        """It holds every row and has every coupling, since gates cost it nothing."""
        return twin_for(replace(self.model, budget=None, holds_rows=True), self.context.settings.depth)
