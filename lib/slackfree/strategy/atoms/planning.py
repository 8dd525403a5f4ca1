"""The adiabatic solver's round: cores that atoms hold exactly, and one pulse for them all."""

from dataclasses import replace

import numpy as np

from slackfree.basics import FREE, Mask, QubitLimit, counted
from slackfree.circuits.blockade import subspace
from slackfree.devices import Register
from slackfree.duals import Dual
from slackfree.encode import QubitMap
from slackfree.problems import IndependentSet, Problem
from slackfree.problems.graphs.conflicts import conflict_graph
from slackfree.reduce import Reduction, reduce
from slackfree.strategy.atoms.placement import CORE, has_own_sites, place
from slackfree.strategy.cores.contract import ChosenCores, Context, Cores
from slackfree.strategy.landscape import Landscape, fixing_of
from slackfree.strategy.neighbourhoods import Core
from slackfree.strategy.rules import Strategy
from slackfree.strategy.start import Rounded
from slackfree.strategy.walk import Walk
from slackfree.strategy.weights import FixedWeights
from slackfree.train import Trained
from slackfree.train.schedules.budget import RULES
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.ramp import twin_for
from slackfree.train.schedules.twin import Twin


class AtomCores(Cores):
    """Nothing is trained. The dual gives only the first point, the bound, and the warm control's coins."""

    def reduce(self, problem: Problem, dual: Dual, budget: int) -> Reduction:
        """Proofs alone solve many lattices, which would leave the atoms nothing to do. Only a large graph gets them."""
        if problem.variables > Rounded.cores * budget:
            return reduce(problem, dual, budget)
        return Reduction.none(problem)

    def tailor(self, strategy: Strategy, landscape: Landscape) -> Strategy:
        """A core must fit the plane, so it is grown here, and no neighbourhood is asked."""
        return replace(strategy, at_best=0.0)

    def choose(self, context: Context, walk: Walk, number: int, random: np.random.Generator) -> ChosenCores:
        landscape, device = context.landscape, context.backend.atoms
        assert device is not None
        graph = conflict_graph(landscape.problem)
        free = _undecided(context, graph, walk)
        by_proof = int((~free).sum())

        budget = None if context.settings.qubits is None else context.budget
        placed = place(graph, free, walk.point, budget, device, random)
        limit = _too_large(placed[1], context) if placed else None
        shrunk = bool(limit and budget and budget < free.sum())
        if shrunk:
            placed, limit = place(graph, free, walk.point, CORE, device, random), None
        if placed is None:
            return _no_atoms(walk, by_proof)

        vertices, register = placed
        core = Core(vertices, landscape.dual.gains[vertices], landscape.dual.multipliers)
        encoded, parts = context.encode(walk, core), register.parts
        reduction = Reduction(fixing_of(walk.point, vertices), by_proof, int(free.sum()) - len(vertices))
        untrained = context.without_circuit(encoded)
        untrained = replace(untrained, reduction=reduction, qubits=max(map(len, parts)), parts=parts)

        # A misread that breaks an edge must not move the point, unless one core is the whole graph: then the point
        # only serves the repair, and is the shot that is worth most once its broken edges are paid for.
        is_whole, stakes = len(parts) == 1 and not reduction.by_guess, landscape.model.stakes
        walk = replace(walk, weights=FixedWeights(stakes.max() if is_whole else stakes.sum()).first(landscape))

        def build() -> Trained:
            if limit:
                return replace(untrained, limit=limit)
            energy = landscape.energy(walk.point, vertices, walk.weights)
            fit = context.solver(replace(context.task(core, encoded), energy=energy, register=register))
            notes = [*_notes(graph, register, context, shrunk), fit.note]
            return replace(untrained, fit=fit, note=" ".join(filter(None, notes)))

        return ChosenCores(walk, lambda: untrained, build, lambda: [(untrained, _twin(context, walk, core))])


def _twin(context: Context, walk: Walk, core: Core) -> Twin:
    """A pulse has no layers, so it gets the sweeps of the deepest ramp, and sees the graph's own weights."""
    landscape = context.landscape
    energy = landscape.energy(walk.point, core.variables, FixedWeights(landscape.model.stakes.max()).first(landscape))
    nothing = np.zeros(len(core.variables))
    model = CoreModel(energy, "packing", np.zeros(len(energy.hinges)), nothing, landscape.unit)
    return twin_for(model, RULES.most_layers)


def _undecided(context: Context, graph: IndependentSet, walk: Walk) -> Mask:
    """The vertices that may get an atom."""
    free = (graph.weights > 0) | (walk.point == 1)
    if free.sum() > context.budget and not context.reduction.by_guess:
        free &= context.reduction.fixing == FREE
    return np.asarray(free)


def _no_atoms(walk: Walk, by_proof: int) -> ChosenCores:
    fixing = walk.point.astype(np.int8)
    reduction = Reduction(fixing, by_proof, len(fixing) - by_proof)
    nothing = Trained.without_circuit(reduction, QubitMap(fixing), 0, np.empty(0))
    return ChosenCores(walk, lambda: nothing, lambda: nothing)


def _too_large(register: Register, context: Context) -> str | None:
    widest = max(map(len, register.parts))
    width = context.backend.width(context.settings)
    if width and widest > width:
        return f"The graph needs {widest:,} atoms and the backend has {width}; --qubits 12 solves it in cores."
    if context.backend.paid:
        return None
    try:
        for core in register.parts:
            subspace(register.joined[core][:, core])
    except QubitLimit as error:
        return str(error)
    return None


def _notes(graph: IndependentSet, register: Register, context: Context, shrunk: bool) -> list[str]:
    device, cores, copies = register.device, len(register.parts), len(register.sites)
    copied = f" in {copies} copies" if copies > 1 else ""
    notes = [f"The register has {counted(copies * len(register.cores), 'atom')}: {counted(cores, 'core')}{copied}."]
    if shrunk:
        notes.append(f"The simulator cannot hold cores of {context.budget} atoms, so they have {CORE} at most.")
    if graph.sites is not None and not has_own_sites(graph, device):
        notes.append("The graph's own sites break the device's spacing or the blockade's margin, so it was laid anew.")
    return notes
