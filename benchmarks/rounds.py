"""Rounds on the public instances, beside their controls, and the cost of a round as the model grows.

./run python benchmarks/rounds.py everyday|miplib|tsplib|knapsacks|growth DATA [NAME...]
"""

from timing import one_thread

one_thread()

import csv
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import networkx

import slackfree
from slackfree import Settings, stages
from slackfree.reference.highs import solve_with_highs
from slackfree.rounds import Search

GAPS = ("raw_gap", "start_gap", "training_raw_gap", "warm_raw_gap", "uniform_raw_gap")


def indexed(folder, keep=lambda row: True):
    with (folder / "index.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if keep(row)]
    return [replace(slackfree.read(folder / row["file"]), known=float(row["optimum"])) for row in rows]


def everyday(data):
    return indexed(data / "everyday", lambda row: row["continuous"] == "0"), 32


def miplib(data):
    small = [slackfree.read(data / f"binary/{name}.mps") for name in ("lseu", "mod008", "p0201", "p0548")]
    return small + indexed(data / "miplib", lambda row: int(row["columns"]) <= 3000), 100


def tsplib(data):
    names = ("att48", "eil51", "berlin52", "st70", "kroA100", "rd100", "ch130")
    return [slackfree.read(data / f"tsp/{name}.tsp") for name in names], 100


def knapsacks(data):
    """The reference is what HiGHS finds in 5 s, so a gap below zero beats it."""
    problems = map(
        slackfree.read, ("cb-100-5-1", "cb-100-10-2", "cb-100-30-3", "cb-500-5-1", "cb-500-10-2", "cb-500-30-3")
    )
    return [replace(p, known=float(p.model.values(solve_with_highs(p, 5)[0][None])[0])) for p in problems], 32


def quality(problems, qubits):
    print("| instance | raw | start | training | warm | coins | rounds | CPU seconds |")
    gaps = []
    for problem in problems:
        started = time.process_time()
        result = slackfree.solve(problem, qubits=qubits, rounds=200)
        cells = ["none" if (gap := getattr(result, name)) is None else f"{gap:.3f}" for name in GAPS]
        print(
            "|",
            " | ".join([problem.name, *cells, str(result.rounds), f"{time.process_time() - started:.0f}"]),
            "|",
            flush=True,
        )
        gaps += [result.raw_gap] if result.raw_gap is not None else []
    print(f"{len(gaps)} of {len(problems)}: mean {fmean(gaps):.3f}, median {median(gaps):.3f}, worst {max(gaps):.3f}")


def round_cost(problem):
    """Seconds and peak bytes of a round, with its controls, after the first."""
    settings, backend = Settings(qubits=32, rounds=100), stages.open_backend("local")
    search = Search(problem, stages.optimise(problem, settings.dual), settings, backend)
    progress, seconds = search.begin(), []
    for number in range(13):
        if number == 9:
            tracemalloc.start()
        started, planned = time.process_time(), search.plan(progress)
        shots = backend.sample(planned.trained.fit.circuit, planned.trained.layout, 1000, planned.seed)
        progress = search.advance(progress, planned, shots)
        seconds.append(time.process_time() - started)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{problem.variables:,} variables: {fmean(seconds[1:9]):.2f} s, {peak / 2**20:.0f} MB", flush=True)
    return fmean(seconds[1:9]), peak


def growth():
    def graph(count):
        return slackfree.IndependentSet.from_networkx(networkx.random_regular_graph(4, count, seed=0))

    for make in (lambda count: slackfree.read(f"cb-{count}-5-1"), graph):
        small, large = round_cost(make(9000)), round_cost(make(90_000))
        print(f"time {large[0] / small[0]:.1f} times, memory {large[1] / small[1]:.1f} times")


if __name__ == "__main__":
    if sys.argv[1] == "growth":
        growth()
    else:
        chosen, budget = globals()[sys.argv[1]](Path(sys.argv[2]))
        quality([problem for problem in chosen if problem.name in sys.argv[3:] or not sys.argv[3:]], budget)
