"""Fits the constants of the ramp, of its warm start alone and of its twin, on generated models, and writes their table.

./run python benchmarks/fit_ramp.py knapsack|packing|general [--evaluations 120] [--cores 60]

Cores are gathered from runs of rounds, where a better point exists. A sampler's merit is the expected share of that
improvement which the best of its shots attains. All three get the same cores, optimiser and number of evaluations.
The fit starts from the table as it stands. With `--evaluations 0`, only the warm starts for a device are softened.
"""

from timing import one_thread

one_thread()

import argparse
import csv
import tempfile
import warnings
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from unittest.mock import patch

import numpy as np
from filelock import FileLock
from generated_models import BY_KIND
from scipy.optimize import minimize
from scipy.special import logit

from slackfree import Settings, stages
from slackfree.circuits.subspace import Digit, Subspace
from slackfree.pipeline import completed
from slackfree.reference import find_reference
from slackfree.rounds import Search
from slackfree.solvers import ramp as ramp_solver
from slackfree.strategy.cores.parallel import ParallelCores
from slackfree.train.schedules.constants import table
from slackfree.train.schedules.core_model import CoreModel
from slackfree.train.schedules.ramp import ramp_for, twin_for

SHOTS = 100
JUDGED_SHOTS = {"knapsack": 100, "general": 100, "packing": 5}
"""On a graph's core, 100 shots of nearly any sampler reach the best point, which would decide nothing."""
TWIN_SHOTS = 1000
"""Drawn to estimate the twin's chances. The circuit's are exact."""
SPARSE_COUPLINGS = 20
QUBITS = {"knapsack": 16, "packing": 16, "general": 40}
STATES = 2**15
KNAPSACK_LEVEL = 2
"""In units. A knapsack's core is judged against a point this far from its best."""
ROUNDS, CORES_A_RUN = 20, 3
WHOLE_RUNS, SOFTENINGS = 18, (1, 0.65, 0.45, 0.3)

DEVICE, WIDE_RUNS, WIDE_CIRCUITS, GOOD = "noisy:ibm:fake_fez", 8, 6, 0.995

RANGES = {
    "sharpness": (0, 10), "stay": (0, 3), "crowd": (0.2, 3), "balance": (0, 1), "room": (-0.5, 1.5), "price": (0, 1.5),
    "whitened": (0, 10), "margin": (-0.5, 1), "hinge": (0, 4), "conflict": (1, 4), "gamma": (0.3, 7), "beta": (0.1, 2),
}  # fmt: skip
COLDNESS = (1, 60)
FITTED = {
    "knapsack": ("sharpness room", "whitened margin price"),
    "packing": ("crowd stay", "conflict"),
    "general": ("sharpness stay crowd balance room", "price whitened margin hinge conflict"),
}
"""Those of the warm start, and those of the energy. The others mean nothing for such a model, or follow from it."""


@dataclass
class Case:
    core: CoreModel
    subspace: Subspace
    better: np.ndarray
    """The states that improve on the point, best first…"""
    shares: np.ndarray
    """…and by what share of the best improvement."""
    keys: np.ndarray

    @classmethod
    def of(cls, core):
        subspace = Subspace([Digit(*group) for group in core.groups], core.groups.flipped)
        points = np.empty((np.prod(subspace.shape), len(core.gains)), dtype=np.uint8)
        points[:, subspace.qubits] = subspace.points(np.arange(len(points)))
        energies = core.energy(points)
        gains = core.energy(core.point[None]) - energies
        if core.kind == "knapsack":
            # Its point comes from earlier shots on nearly the same core, so what improves on it is what they miss.
            gains = energies.min() + KNAPSACK_LEVEL * core.unit - energies
        better = np.argsort(-gains, kind="stable")[: (gains > 1e-6 * core.unit).sum()]
        if not len(better):
            return None
        return cls(core, subspace, better, gains[better] / gains.max(), keys_of(points[better]))

    def merit(self, chances):
        """From the chances of the better states."""
        reached = 1 - (1 - np.cumsum(chances).clip(max=1)) ** JUDGED_SHOTS[self.core.kind]
        return float(np.diff(reached, prepend=0) @ self.shares)

    def of_circuit(self, layers, couplings, constants):
        ramp = ramp_for(self.core, layers, couplings, constants)
        phases = self.subspace.table(ramp.qubo.linear, (ramp.qubo.pairs + ramp.qubo.pairs.T).toarray())
        log_odds = logit(np.sin(ramp.tilts / 2) ** 2) * ramp.groups.signs
        return self.merit(self.subspace.chances(phases, log_odds, ramp.angles)[self.better])

    def of_twin(self, layers, constants):
        drawn = np.sort(keys_of(twin_for(self.core, layers, constants).sample(TWIN_SHOTS, np.random.default_rng(0))))
        counts = np.searchsorted(drawn, self.keys, side="right") - np.searchsorted(drawn, self.keys)
        return self.merit(counts / TWIN_SHOTS)


def keys_of(points):
    return points @ (1 << np.arange(points.shape[1]))


@cache
def search_of(kind, seed):
    """Its shots are those of the warm start, which favours neither the circuit nor the twin."""
    problem, backend = BY_KIND[kind](seed), stages.open_backend("local")
    settings = completed(Settings(solver="ramp", qubits=QUBITS[kind], depth=0, seed=seed), problem, backend)
    search = Search(problem, stages.optimise(problem, settings.dual), settings, backend)
    search.cores = ParallelCores(states=STATES)
    if not problem.model.rows.equal.any():
        search.context = replace(search.context, budget=QUBITS["packing"])
    return search


def run(search):
    """The cores that it meets, and its last progress."""
    backend, progress, cores = search.context.backend, search.begin(), []
    for _ in range(ROUNDS):
        with patch.object(ramp_solver, "ramp_for", wraps=ramp_for) as built:
            planned = search.plan(progress)
        cores.append(built.call_args.args[0])
        shots = backend.sample(planned.trained.fit.circuit, planned.trained.layout, SHOTS, planned.seed)
        progress = search.advance(progress, planned, shots)
    return cores, progress


def cases_from(kind, seed):
    cores, _ = run(search_of(kind, seed))
    # The first rounds improve easily, and the later ones decide a run.
    cases = [case for core in cores[2:] if (case := Case.of(core))]
    return [cases[index] for index in np.random.default_rng(seed).permutation(len(cases))[:CORES_A_RUN]]


def fit(cases, kind, sampler, layers, start, evaluations):
    warm, energy = (names.split() for names in FITTED[kind])
    names = warm + {"coins": [], "twin": [*energy, "gamma"]}.get(sampler, [*energy, "gamma", "beta"])
    ranges = RANGES | ({"gamma": COLDNESS} if sampler == "twin" else {})
    low, high = np.array([ranges[name] for name in names], dtype=float).T

    def constants_at(shares):
        return replace(start, **dict(zip(names, (low + shares * (high - low)).tolist(), strict=True)))

    def loss(shares):
        constants = constants_at(shares)
        if sampler == "twin":
            return -np.mean([case.of_twin(layers, constants) for case in cases])
        couplings = SPARSE_COUPLINGS if sampler == "sparse circuit" else None
        return -np.mean([case.of_circuit(layers, couplings, constants) for case in cases])

    first = ((np.array([getattr(start, name) for name in names]) - low) / (high - low)).clip(0, 1)
    options = {"maxfev": evaluations, "initial_tr_radius": 0.12, "final_tr_radius": 0.01}
    found = minimize(loss, first, method="COBYQA", bounds=[(0, 1)] * len(names), options=options)
    print(f"{kind}, {sampler}, {layers}: merit {-loss(first):.3f} to {-found.fun:.3f}", flush=True)
    return constants_at(found.x)


def softened(kind, coins):
    """Sharp coins do best on one core, but draw the same shots in every round. So whole runs have the last word."""

    def mean_gap(constants):
        with patch.dict(table()[kind, "coins"], {0: constants}):
            searches = [search_of(kind, seed) for seed in range(WHOLE_RUNS)]
            ends = [(search.context.landscape.dual.bound, run(search)[1].walk.value) for search in searches]
        gap = np.mean([min((bound - value) / abs(bound), 1) for bound, value in ends])
        print(f"{kind}, coins of sharpness {constants.sharpness:.2f}: {gap:.3%} from the bound", flush=True)
        return gap

    return min((replace(coins, sharpness=share * coins.sharpness) for share in SOFTENINGS), key=mean_gap)


@cache
def search_on_device(seed):
    """After its first round, so that its point is a good one."""
    problem, backend = BY_KIND["knapsack"](seed), stages.open_backend(DEVICE)
    settings = completed(Settings(solver="ramp", qubits=QUBITS["knapsack"], controls=False), problem, backend)
    search = Search(problem, stages.optimise(problem, settings.dual), settings, backend)
    planned = search.plan(progress := search.begin())
    walk = search.advance(progress, planned, backend.sample(*planned.trained.sent, SHOTS, 0)).walk
    return search, walk, find_reference(problem, 5).value


def good_shots(sampler, seed):
    """How many distinct ones near the optimum a wide round on the device gives."""
    (search, walk, optimum), random, values = search_on_device(seed), np.random.default_rng(seed), set()
    for number in range(WIDE_CIRCUITS):
        chosen = search.cores.choose(search.context, walk, number, np.random.default_rng(number))
        if sampler == "twin":
            sampled = [(core, twin.sample(SHOTS, random)) for core, twin in chosen.twins()]
        else:
            built = chosen.build()
            shots = search.context.backend.sample(*built.sent, SHOTS, number)
            sampled = zip(built.cores, built.split(shots), strict=True)
        for core, shots in sampled:
            values.update(search.problem.feasible_values(core.qubit_map.lift(search.problem, shots)))
    return sum(value > GOOD * optimum for value in values)


def softened_for_device(sampler, constants):
    """A wide round visits nearly the same core a hundred times, so what counts there is how many good shots differ."""

    def merit(softer):
        with patch.dict(table()["knapsack", sampler], {1: softer}):
            count = sum(good_shots(sampler, seed) for seed in range(WIDE_RUNS))
        print(f"knapsack, {sampler} of sharpness {softer.sharpness:.2f}: {count} good shots", flush=True)
        return count

    return max((replace(constants, sharpness=share * constants.sharpness) for share in SOFTENINGS), key=merit)


def store(kind, sampler, layers, constants):
    path = files("slackfree.train.schedules") / "constants.csv"
    with FileLock(Path(tempfile.gettempdir(), "fit_ramp.lock")):
        rows = list(csv.DictReader(path.read_text().splitlines()))
        for row in rows:
            if (row["kind"], row["sampler"], int(row["layers"])) == (kind, sampler, layers):
                row |= {name: f"{value:.3g}" for name, value in asdict(constants).items()}
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


def main(kind, evaluations, cores):
    cases, seed = [], 0
    while evaluations and len(cases) < cores:
        cases += cases_from(kind, seed)
        seed += 1
    for (its_kind, sampler), by_layers in table().items():
        for layers, start in by_layers.items() if its_kind == kind else ():
            constants = fit(cases, kind, sampler, layers, start, evaluations) if evaluations else start
            if sampler == "coins" and constants.sharpness and evaluations:
                constants = softened(kind, constants)
            if kind == "knapsack" and layers == 1 and sampler in ("sparse circuit", "twin"):
                constants = softened_for_device(sampler, constants)
            store(kind, sampler, layers, constants)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("kind", choices=list(BY_KIND))
    parser.add_argument("--evaluations", type=int, default=120)
    parser.add_argument("--cores", type=int, default=60)
    warnings.simplefilter("ignore")
    main(**vars(parser.parse_args()))
