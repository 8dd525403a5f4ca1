"""The ramp: warm-started QAOA on a fixed schedule. No shot is drawn, and no state simulated, to set its angles."""

import numpy as np

from slackfree.basics import Matrix, Vector
from slackfree.circuits import Ramp
from slackfree.train.schedules.constants import Constants, constants_for
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.phase import as_qubo, phase_terms, within_budget
from slackfree.train.schedules.twin import Twin
from slackfree.train.schedules.warm_start import warm_start

SPARSE = 0.5
"""A budget of less than this share of all the pairs takes the constants that were fitted under one."""


def ramp_for(core: CoreModel, layers: int, couplings: int | None = None, constants: Constants | None = None) -> Ramp:
    """With at most so many `couplings` in each layer."""
    pairs = len(core.gains) * (len(core.gains) - 1) / 2
    is_sparse = layers == 1 and couplings is not None and couplings < SPARSE * pairs and core.kind != "packing"
    constants = constants or constants_for(core.kind, "sparse circuit" if is_sparse else "circuit", layers)
    chances = warm_start(core, constants)
    means = core.means(chances)
    terms = within_budget(core, phase_terms(core, means, constants), means, couplings)
    return Ramp(as_qubo(terms), 2 * np.arcsin(np.sqrt(chances)), schedule(layers, constants), core.groups)


def schedule(layers: int, constants: Constants) -> Matrix:
    """At layer `l` of `L`, with `s = (l + ½) / L`, the phase angle rises as `s` and the mixer's falls as `1 - s`."""
    shares = (np.arange(layers) + 0.5) / max(layers, 1)
    return np.column_stack([constants.gamma * shares, constants.beta * (1 - shares)])


def coins_for(core: CoreModel) -> Vector:
    """The warm start alone, with the constants that suit it best. So this control is tuned as the circuit is."""
    return warm_start(core, constants_for(core.kind, "coins", 0))


def twin_for(core: CoreModel, layers: int, constants: Constants | None = None) -> Twin:
    """With a sweep for each layer, and at least one. It has every coupling, since they cost it nothing."""
    sweeps = max(layers, 1)
    constants = constants or constants_for(core.kind, "twin", sweeps)
    chances = warm_start(core, constants)
    qubo = as_qubo(phase_terms(core, core.means(chances), constants))
    return Twin(chances, qubo, core.groups, constants.gamma * np.arange(1, sweeps + 1) / sweeps)
