"""The ramp's rounds: as many cores as the chip has patches for, each cheap to route, in one circuit."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Indices, Mask, Vector
from slackfree.circuits import Groups, Ramp
from slackfree.circuits.simulation import MAX_QUBITS
from slackfree.devices import lay_out, on_patches, patches
from slackfree.encode import Energy, QubitMap, Qubo, encode
from slackfree.problems import Rows
from slackfree.reduce import Reduction
from slackfree.rounds.cores import Core, choose
from slackfree.rounds.exchanges import exchanges
from slackfree.rounds.landscape import fixing_of
from slackfree.rounds.planning import Planner, Setting
from slackfree.rounds.walk import Walk
from slackfree.train import Fit, Trained
from slackfree.train.schedules.ramp import ramp_for, warm_start

CORE = 18
"""A core's qubits, unless `--qubits` gives a number."""
MOST_CORES = 16
POOL = 1.5
"""A core is picked from this many times its variables."""


def _plan(setting: Setting, walk: Walk, number: int, random: np.random.Generator, build: bool) -> tuple[Trained, Walk]:
    """Each core is built as if the others stayed at the point. Their best shots are merged one at a time."""
    land, settings, chip = setting.land, setting.settings, setting.backend.chip
    size, note = min(setting.budget if isinstance(settings.qubits, int) else CORE, len(walk.point)), None
    if size > MAX_QUBITS and not (setting.backend.paid or setting.backend.platform == "hardware"):
        size, note = CORE, f"The ramp is simulated on {MAX_QUBITS} qubits at most, so its cores have {CORE}."
    if not (found := _patches(setting, size)) and chip:
        size = max(map(len, chip.islands()))
        found = _patches(setting, size)
    if packing := bool(len(land.rows) and land.rows.packing.all() and not land.model.pairs.nnz):
        # Dropping a variable always mends such a row, so nothing is gained by letting the point break one.
        walk = replace(walk, weights=np.full(len(walk.weights), 1.01 * land.model.stakes.max()))
    taken, cores = np.zeros(len(walk.point), dtype=bool), list[Core]()
    for turn in range(max(len(found), 1)):
        if size == len(taken):
            core = Core(np.arange(size), land.gains(walk.point), land.dual.multipliers)
        elif packing:
            variables = exchanges(land, walk.point, size, taken, random)
            core = Core(variables, np.zeros(len(variables)), land.dual.multipliers)
        else:
            core, walk = _cheap_core(setting, walk, size, number * max(len(found), 1) + turn, taken, random)
        cores += [core] * bool(len(core.variables))
        taken[core.variables] = True
        if (~taken).sum() < size:
            break
    cores = cores or [Core(np.arange(size), land.gains(walk.point)[:size], land.dual.multipliers)]
    variables = np.sort(np.concatenate([core.variables for core in cores]))
    parts = tuple(np.searchsorted(variables, core.variables) for core in cores)
    order = np.argsort(np.concatenate(parts))
    warms, helds, circuits = [], [], []
    for core in cores:
        energy, warm = _encoded(setting, walk, core)
        groups = Groups.of(energy.model.rows, optional=False)
        warms.append(warm_start(energy, groups, warm, walk.point[core.variables]))
        helds.append(energy.model.rows[groups.held(energy.model.rows)])
        circuits += [ramp_for(energy, groups, warms[-1], settings.depth)] if build else []
    held = Rows(
        sparse.csr_array(sparse.block_diag([rows.matrix for rows in helds], format="csr")[:, order]),
        np.concatenate([rows.limits for rows in helds]),
        np.concatenate([rows.equal for rows in helds]),
    )
    fixing, layout, fit = fixing_of(walk.point, variables), lay_out(None, len(variables)), None
    if build:
        qubo = _joined([circuit.qubo for circuit in circuits], order)
        tilts = np.concatenate([circuit.tilts for circuit in circuits])[order]
        circuit = Ramp(qubo, tilts, circuits[0].angles, Groups.of(held))
        fit = Fit(circuit, land.energy(walk.point, variables, walk.weights), 0)
        layout = on_patches(chip, circuit.gates, parts, found) if chip else layout
    reduction, widest = Reduction(fixing, 0, int((fixing != FREE).sum())), max(map(len, parts))
    warm = np.concatenate(warms)[order]
    return Trained(reduction, QubitMap(fixing), widest, warm, layout, fit, None, 0.0, held or None, parts, note), walk


def _patches(setting: Setting, size: int) -> tuple[tuple[int, ...], ...]:
    """A simulator that charges by time gains nothing from a wider circuit, so it gets one core."""
    backend = setting.backend
    if backend.chip is None:
        return ()
    alone = backend.platform == "simulator"
    return patches(backend.chip, size, 1 if alone else min(MOST_CORES, len(setting.land.dual.gains) // size))


def _cheap_core(
    setting: Setting, walk: Walk, size: int, number: int, taken: Mask, random: np.random.Generator
) -> tuple[Core, Walk]:
    """From a larger core, the zeros that are coupled to most others are dropped one by one."""
    land = setting.land
    core, walk = choose(land, walk, round(POOL * size), number, taken, random)
    model, _ = land.around(walk.point, core.variables)
    rows = model.rows
    members = abs(rows.matrix[rows.equal | (rows.highest > rows.limits)])
    coupled = (members.T @ members + abs(model.pairs + model.pairs.T)).toarray() > 0
    # Among equally coupled variables, the most decided goes first.
    decided = np.argsort(np.argsort(np.abs(core.gains), kind="stable")) / len(core.variables)
    keep, ones = ~taken[core.variables], walk.point[core.variables] == 1
    while keep.sum() > size:
        keep[np.where(keep, coupled @ keep.astype(float) + decided - 2 * ones, -np.inf).argmax()] = False
    return Core(core.variables[keep], core.gains[keep], core.multipliers), walk


def _encoded(setting: Setting, walk: Walk, core: Core) -> tuple[Energy, Vector]:
    """Under `hinge` the circuit follows the weights that the rounds have arrived at."""
    land, gains = setting.land, np.zeros(len(walk.point))
    gains[core.variables] = core.gains
    dual = replace(land.dual, multipliers=core.multipliers, gains=gains)
    encoded = encode(land.problem, dual, fixing_of(walk.point, core.variables), setting.settings, land.model)
    if setting.settings.encoding != "hinge":
        return encoded.energy, encoded.warm
    return land.energy(walk.point, core.variables, setting.settings.penalty * walk.weights), encoded.warm


def _joined(qubos: list[Qubo], order: Indices) -> Qubo:
    pairs = sparse.block_diag([qubo.pairs for qubo in qubos], format="csr")[order][:, order]
    return Qubo(0.0, np.concatenate([qubo.linear for qubo in qubos])[order], sparse.csr_array(pairs))


side_by_side = Planner(_plan, budget=lambda problem, _: CORE if problem.variables > CORE else None)
