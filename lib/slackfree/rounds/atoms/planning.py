"""The adiabatic solver's round: cores that atoms hold exactly, and one pulse for them all."""

from dataclasses import replace

import numpy as np

from slackfree.backends import Backend
from slackfree.basics import FREE, InputError, QubitLimit
from slackfree.circuits import Analog
from slackfree.circuits.blockade import subspace
from slackfree.devices import lay_out
from slackfree.duals import Dual
from slackfree.encode import QubitMap, recipe_for
from slackfree.problems import IndependentSet, Problem
from slackfree.problems.graphs.conflicts import conflict_graph
from slackfree.reduce import Reduction, reduce
from slackfree.rounds.atoms.placement import CORE, has_own_sites, place
from slackfree.rounds.cores import Core
from slackfree.rounds.landscape import fixing_of
from slackfree.rounds.planning import Planner, Setting, train_core
from slackfree.rounds.start import SWEEP
from slackfree.rounds.walk import Walk
from slackfree.train import Fit, Trained


def _check(problem: Problem, backend: Backend) -> None:
    if backend.atoms is None:
        raise InputError(
            "The adiabatic solver needs neutral atoms, and this backend has none; "
            "choose local, noisy, braket:local or an atom device."
        )
    conflict_graph(problem)


def _budget(problem: Problem, backend: Backend) -> int | None:
    return CORE if backend.atoms and problem.variables > backend.atoms.sites else None


def _reduce(problem: Problem, dual: Dual, budget: int) -> Reduction:
    """Proofs alone solve many lattices, which would leave the atoms nothing to do. Only a large graph gets them."""
    return reduce(problem, dual, budget) if problem.variables > SWEEP * budget else Reduction.none(problem)


def _plan(setting: Setting, walk: Walk, number: int, random: np.random.Generator, build: bool) -> tuple[Trained, Walk]:
    """Nothing is trained. The dual gives only the first point, the bound, and the warm control's coins."""
    land, device, graph = setting.land, setting.backend.atoms, conflict_graph(setting.land.problem)
    assert device is not None
    free = (graph.weights > 0) | (walk.point == 1)
    if free.sum() > setting.budget and not setting.reduction.by_guess:
        free &= setting.reduction.fixing == FREE
    budget, proved = None if setting.settings.qubits is None else setting.budget, int((~free).sum())
    placed = place(graph, free, walk.point, budget, device, random)
    limit = _too_large(placed[1], setting) if placed else None
    if shrunk := bool(limit and budget and budget < free.sum()):
        placed, limit = place(graph, free, walk.point, CORE, device, random), None
    if placed is None:
        fixing = walk.point.astype(np.int8)
        reduction = Reduction(fixing, proved, len(fixing) - proved)
        return Trained(reduction, QubitMap(fixing), 0, np.empty(0), lay_out(None, 0), None, None, 0.0), walk
    vertices, program = placed
    core = Core(vertices, land.dual.gains[vertices], land.dual.multipliers)
    trained = replace(
        train_core(setting, walk, core, recipe_for(graph), random, build=False),
        reduction=Reduction(fixing_of(walk.point, vertices), proved, int(free.sum()) - len(vertices)),
        qubits=max(map(len, program.parts)),
        parts=program.parts,
    )
    # A misread that breaks an edge must not move the point, unless one core is the whole graph: then the point
    # only serves the repair, and is the shot that is worth most once its broken edges are paid for.
    stakes, whole = land.model.stakes, len(program.parts) == 1 and not trained.reduction.by_guess
    walk = replace(walk, weights=np.full(len(walk.weights), 1.01 * (stakes.max() if whole else stakes.sum())))
    if not build:
        return trained, walk
    if limit:
        return replace(trained, limit=limit), walk
    fit = Fit(program, land.energy(walk.point, vertices, walk.weights), 0)
    return replace(trained, fit=fit, note=_note(graph, program, setting, shrunk)), walk


def _too_large(program: Analog, setting: Setting) -> str | None:
    widest = max(map(len, program.parts))
    if widest > (width := setting.backend.width(setting.settings) or widest):
        return f"The graph needs {widest:,} atoms and the backend has {width}; --qubits 12 solves it in cores."
    try:
        for core in () if setting.backend.paid else program.parts:
            subspace(program.blockaded(core))
    except QubitLimit as error:
        return str(error)
    return None


def _note(graph: IndependentSet, program: Analog, setting: Setting, shrunk: bool) -> str:
    device, cores, copies = setting.backend.atoms, len(program.parts), program.copies
    assert device is not None
    counts = f"{cores} core{'s' * (cores > 1)}" + f" in {copies} copies" * (copies > 1)
    notes = [f"The register has {copies * program.qubits} atom{'s' * (copies * program.qubits > 1)}: {counts}."]
    if shrunk:
        notes.append(f"The simulator cannot hold cores of {setting.budget} atoms, so they have {CORE} at most.")
    if graph.sites is not None and not has_own_sites(graph, device):
        notes.append("The graph's own sites break the device's spacing or the blockade's margin, so it was laid anew.")
    if program.pattern.any() and not program.pulse.local.any():
        notes.append("The device offers no local detuning that fits, so weights only rank the shots.")
    return " ".join(notes)


atom_cores = Planner(_plan, _check, _budget, _reduce, gates=False)
