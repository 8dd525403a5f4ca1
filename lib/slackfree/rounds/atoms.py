"""The adiabatic solver's round: cores that atoms hold exactly, and one pulse for them all."""

from dataclasses import replace

import numpy as np

from slackfree.basics import FREE, QubitLimit
from slackfree.circuits import Analog
from slackfree.circuits.blockade import subspace
from slackfree.devices import lay_out
from slackfree.encode import QubitMap, recipe_for
from slackfree.problems import IndependentSet
from slackfree.problems.conflicts import conflict_graph
from slackfree.reduce import Reduction
from slackfree.rounds.cores import Core
from slackfree.rounds.landscape import fixing_of
from slackfree.rounds.planning import Setting, train_core
from slackfree.rounds.walk import Walk
from slackfree.train import Fit, Trained
from slackfree.train.placement import has_own_sites, place


def atom_cores(
    setting: Setting, walk: Walk, number: int, random: np.random.Generator, build: bool
) -> tuple[Trained, Walk]:
    """Nothing is trained. The dual gives only the first point, the bound, and the warm control's coins."""
    land, device, graph = setting.land, setting.backend.atoms, conflict_graph(setting.land.problem)
    assert device is not None
    free = (graph.weights > 0) | (walk.point == 1)
    if free.sum() > setting.budget and not setting.reduction.by_guess:
        free &= setting.reduction.fixing == FREE
    budget, proved = None if setting.settings.qubits is None else setting.budget, int((~free).sum())
    if (placed := place(graph, free, walk.point, budget, device, random)) is None:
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
    if not build:
        return trained, walk
    if limit := _too_large(program, trained.qubits, setting):
        return replace(trained, limit=limit), walk
    fit = Fit(program, land.energy(walk.point, vertices, walk.weights), 0)
    return replace(trained, fit=fit, note=_note(graph, program, setting)), walk


def _too_large(program: Analog, widest: int, setting: Setting) -> str | None:
    if widest > (width := setting.backend.width(setting.settings) or widest):
        return f"The graph needs {widest:,} atoms and the backend has {width}; --qubits 12 solves it in cores."
    try:
        for core in () if setting.backend.paid else program.parts:
            subspace(program.blockaded(core))
    except QubitLimit as error:
        return str(error)
    return None


def _note(graph: IndependentSet, program: Analog, setting: Setting) -> str:
    device, cores, copies = setting.backend.atoms, len(program.parts), program.copies
    assert device is not None
    counts = f"{cores} core{'s' * (cores > 1)}" + f" in {copies} copies" * (copies > 1)
    notes = [f"The register has {copies * program.qubits} atom{'s' * (copies * program.qubits > 1)}: {counts}."]
    if graph.sites is not None and not has_own_sites(graph, device):
        notes.append("The graph's own sites break the device's spacing or the blockade's margin, so it was laid anew.")
    if program.pattern.any() and not program.pulse.local.any():
        notes.append("The device offers no local detuning that fits, so weights only rank the shots.")
    return " ".join(notes)
