"""The conserving circuit and the ramp against their controls. A run with no feasible shot counts as a gap of 100.

./run python benchmarks/circuits.py conserving DATA [--seeds 3]
./run python benchmarks/circuits.py short DATA --seeds 40
./run python benchmarks/circuits.py ramp DATA --on graphs mknapcb1 ten-rows everyday [--backend local ...] [--depth 1 6]
"""

from timing import one_thread

one_thread()

import argparse
import csv
import warnings
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from generated_models import EVERYDAY, named
from scipy import stats

import slackfree
from slackfree import Settings, stages
from slackfree.basics import Notice
from slackfree.devices import gate_counts
from slackfree.pipeline import completed
from slackfree.reference import find_reference
from slackfree.rounds import Search
from slackfree.score.scores import gap

WITH_HELD_ROWS = ["assignment", "partition", "colouring", "bins", "jobshop", "mtz", "roster", "qap", "bisection"]
GRAPHS = {
    "1dc.128.txt": 16, "C125-9.gph": 34, "es60fst02.gph": 88, "keller4.gph": 11, "gen200_p0-9_44.gph": 44,
    "sloane_1zc_128.gph": 18, "brock200-2.gph": 12,
}  # fmt: skip
QUBITS_AND_ROUNDS = {"graphs": (18, 20), "mknapcb1": (16, 20), "ten-rows": (16, 20), "everyday": (48, 100)}
WITH_IMPLIED_INTEGERS = ("mtz", "lots")
SHORT = {"steps": 40, "restarts": 4}
SHOTS = 100


def instances(data, kind):
    if kind == "graphs":
        return [replace(slackfree.read(data / "mis" / name), known=best) for name, best in GRAPHS.items()]
    if kind == "mknapcb1":
        return slackfree.read_all(data / "mdkp/orlib/mknapcb1.txt")
    if kind == "ten-rows":
        return [slackfree.read(f"cb-100-10-{seed}") for seed in range(1, 11)]
    rows = [row for row in csv.DictReader((data / "everyday/index.csv").open()) if row["continuous"] == "0"]
    if kind == "everyday":
        rows = [row for row in rows if Path(row["file"]).stem not in WITH_IMPLIED_INTEGERS]
    return [replace(slackfree.read(data / "everyday" / row["file"]), known=float(row["optimum"])) for row in rows]


@cache
def dual_of(problem):
    return stages.optimise(problem, completed(Settings(), problem, stages.open_backend("local")).dual)


@cache
def reference_of(problem):
    return find_reference(problem, 5).value


def gap_of(problem, value):
    return min(100, gap(problem, problem.sign * value, reference_of(problem))) if value > -np.inf else 100


def interval(differences):
    """The mean, and half the width of its 95% interval."""
    return f"{np.mean(differences):.2f} ± {stats.sem(differences) * stats.t.ppf(0.975, len(differences) - 1):.2f}"


def conserving(data, seeds, **_):
    ways = {
        "conserving": {"ansatz": "conserving"},
        "conserving, short": {"ansatz": "conserving", **SHORT},
        "chain, short": {"ansatz": "chain", **SHORT},
        "depth 0, short": {"depth": 0, **SHORT},
    }
    print("| model | held rows | million evaluations |", " | ".join(ways), "|")
    gaps = {}
    for problem in instances(data, "all everyday"):
        name, counts = Path(problem.name).stem, []
        for way, seed in product(ways, range(seeds)):
            trained = stages.train(problem, dual_of(problem), Settings(seed=seed, **ways[way]))
            shots = trained.fit.circuit.sample(1000, np.random.default_rng(seed))
            assert trained.held is None or not trained.held.violations(shots).any()
            best = problem.values(shots)[problem.feasible(shots)].max(initial=-np.inf)
            gaps.setdefault(name, {}).setdefault(way, []).append(gap_of(problem, best))
            counts += [(len(trained.held or ()), trained.fit.evaluations / 1e6)] * (way == "conserving")
        cells = [*np.mean(counts, axis=0), *map(np.mean, gaps[name].values())]
        print(f"| {name} |", " | ".join(f"{cell:.2f}" for cell in cells), "|", flush=True)
    means = np.mean([list(gaps[name].values()) for name in WITH_HELD_ROWS], axis=(0, 2))
    print("| the nine with held equalities | | |", " | ".join(f"{mean:.2f}" for mean in means), "|")


def short(seeds, **_):
    """How many generated models of each kind get no feasible shot after short training."""
    print("| kind | models | conserving | depth 0 |")
    for kind in EVERYDAY:
        ways = ({"ansatz": "conserving"}, {"depth": 0})
        options = {"reference_seconds": 0, "controls": False, **SHORT}
        failures = [
            sum(slackfree.solve(named(kind)(seed), **way, **options).status != "ok" for seed in range(seeds))
            for way in ways
        ]
        print(f"| {kind} | {seeds} | {failures[0]} | {failures[1]} |", flush=True)


def in_rounds(problem, backend, seed, rounds, **options):
    """After each round, the gaps of the ramp, its warm start and its twin; the layers; and one core's gates."""
    settings = completed(Settings(solver="ramp", rounds=rounds, shots=SHOTS, seed=seed, **options), problem, backend)
    search, gaps = Search(problem, dual_of(problem), settings, backend), []
    progress = search.begin()
    while not search.finished(progress):
        planned = search.plan(progress)
        trained = planned.trained
        shots = backend.sample(*trained.sent, SHOTS, planned.seed)
        progress = search.advance(progress, planned, shots)
        controls = progress.control_walks
        gaps.append([gap_of(problem, walk.value) for walk in (progress.walk, controls["warm"], controls["twin"])])
    gates = gate_counts(*trained.sent, backend.chip)[1] / len(trained.cores)
    # A run that a proof ends keeps its gaps.
    return np.array(gaps + gaps[-1:] * (rounds - len(gaps))), settings.depth, gates


def ramp(data, seeds, on, backend, depth, **_):
    print("| instances | backend | layers | runs | gates | ramp | warm | twin | lead on warm | on twin | infeasible |")
    for kind, name, layers in product(on, backend, depth or [None]):
        opened, (qubits, rounds) = stages.open_backend(name), QUBITS_AND_ROUNDS[kind]
        options = {"qubits": qubits} | ({} if layers is None else {"depth": layers})
        pairs = list(product(instances(data, kind), range(seeds)))
        curves, depths, gates = zip(*(in_rounds(p, opened, s, rounds, **options) for p, s in pairs), strict=True)
        ours, warm, twin = np.array(curves)[:, -1].T
        cells = [kind, Path(name).name, max(depths), len(pairs), round(np.mean(gates))]
        cells += [f"{gaps.mean():.3f}" for gaps in (ours, warm, twin)]
        cells += [interval(warm - ours), interval(twin - ours), int((ours == 100).sum())]
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("what", choices=["conserving", "short", "ramp"])
    parser.add_argument("data", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--on", nargs="+", default=["graphs"])
    parser.add_argument("--backend", nargs="+", default=["local"])
    parser.add_argument("--depth", nargs="+", type=int)
    arguments = vars(parser.parse_args())
    warnings.simplefilter("ignore", Notice)
    globals()[arguments["what"]](**arguments)
