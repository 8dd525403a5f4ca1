"""What each part of the search is worth: the same runs with that part left out.

./run python benchmarks/ablation.py DATA [--on SET...] [--without PART...] [--seeds 3]
./run python benchmarks/ablation.py DATA --second-thread

A run's score is log2(1 + its gap in percent), where no feasible shot counts as 100, so a loss of 1 is about twice the
gap. The loss is given over all the rounds and at the end, each with its 95% interval.
"""

from timing import one_thread

one_thread()

import argparse
import csv
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy import stats

import slackfree
from slackfree import Settings, stages
from slackfree.pipeline import dual_of, run_of
from slackfree.rounds import Search
from slackfree.rounds.lookahead import Lookahead
from slackfree.solvers import vqe
from slackfree.strategy import Connected, Descent, Destroy, EjectionChain, RebuiltDisagreement, RebuiltNearby
from slackfree.strategy.weights import AdaptiveWeights
from slackfree.train.annealing import nearby

SHOTS = 100
SLOWER, LEAST_SECONDS = 2, 5
"""A run without some part may take so many times as long as the whole, and at least this long."""


class Part(NamedTuple):
    """How to leave it out: by another strategy, or by a patch."""

    tailor: object = None
    patched: object = nullcontext


def without(*kinds):
    def tailor(default):
        return replace(default, neighbourhoods=[each for each in default.neighbourhoods if type(each) not in kinds])

    return Part(tailor)


def only(*neighbourhoods):
    return Part(lambda default: replace(default, neighbourhoods=neighbourhoods))


def cool_strictly(annealer, heat, work):
    annealer.cool(heat, work, strict=True)


PARTS = {
    "nothing": Part(),
    "rebuilt nearby": without(RebuiltNearby),
    "rebuilt disagreement": without(RebuiltDisagreement),
    "both rebuilt": only(Connected(), Destroy()),
    "connected": without(Connected),
    "destroy": only(Connected()),
    "ejection chain": without(EjectionChain),
    "own neighbourhood": only(RebuiltNearby(), RebuiltDisagreement()),
    "rounds at best": Part(lambda default: replace(default, at_best=0.0)),
    "escapes": Part(lambda default: replace(default, accept=Descent())),
    "windows": Part(patched=lambda: patch.object(slackfree.BinaryProgram, "with_windows", lambda problem: problem)),
    "compound moves": Part(patched=lambda: patch.object(vqe, "anneal_by_moves", lambda task: None)),
    "annealing afresh": Part(patched=lambda: patch.object(nearby, "AFRESH", nearby.Afresh(chance=0))),
    "whole routes": only(Destroy()),
    "exchanges": Part(patched=lambda: patch.object(nearby.RouteAnnealer, "at", lambda current, random: None)),
    "load weights": Part(lambda default: replace(default, weights=AdaptiveWeights())),
    "simmering": Part(patched=lambda: patch.object(nearby.CompoundAnnealer, "simmer", cool_strictly)),
}


class Set(NamedTuple):
    solver: str
    qubits: int
    rounds: int
    instances: str
    parts: str
    scale: float = 1
    """A factor on gaps that are all far below 1%."""


REBUILT = "rebuilt nearby; rebuilt disagreement; both rebuilt"
SETS = {
    "linear": Set(
        "vqe", 32, 40, "lseu p0201 misc07 fiber gap-40-1 cover-100-1 timetable-30-1 partition-20-2",
        f"{REBUILT}; compound moves",
    ),
    "hard": Set("vqe", 100, 80, "p0548 p2756", "rounds at best; annealing afresh; connected"),
    "mixed": Set("vqe", 32, 24, "vpm2 pp08a", "compound moves"),
    "whole": Set("vqe", 100, 70, "pp08a network07", "escapes"),
    "routes": Set("vqe", 100, 120, "XSH-n20-k4-01", "whole routes; exchanges; load weights; escapes"),
    "products": Set("vqe", 20, 60, "labs020", "simmering"),
    "wide": Set("vqe", 20, 60, "wide-1 wide-2 wide-3", "windows", scale=100),
    "no LP": Set("vqe", 32, 50, "st70 eil51 tsp-40-1 qap-10-1 qap", "destroy"),
    "ramp": Set("ramp", 14, 40, "assignment partition jobshop mtz gap-30-1 cover-60-1 lseu p0201", "both rebuilt"),
    "graphs": Set("ramp", 14, 20, "1dc.128 keller4 graph-150-1", "own neighbourhood"),
    "quadratic": Set("ramp", 14, 30, "bisection-40-1 bisection-50-2 qap-8-1 qap-9-2", "ejection chain"),
    "knapsacks": Set("ramp", 14, 20, "cb-100-5-2 cb-100-5-3 cb-100-10-3 cb-100-10-4", "own neighbourhood", scale=10),
}  # fmt: skip
TIMED = ("fixnet6", "qnet1", "blend2", "p0548")


def wide_integers(number):
    random, count = np.random.default_rng(number), 12 * number
    weights = random.integers(5, 40, (5, count))
    profits = weights.mean(axis=0).round() + random.integers(0, 15, count)
    return slackfree.BinaryProgram(
        profits, weights, row_upper=20.3 * weights.sum(axis=1) // 1, upper=100, maximise=True
    )


@cache
def instance(data, name):
    """With its published optimum, or else with what HiGHS finds in two seconds."""
    path = next((each for each in sorted(data.glob(f"*/{name}.*")) if "qubo" not in each.name), None)
    problem = wide_integers(int(name[5:])) if name.startswith("wide-") else slackfree.read(path or name)
    if path and (index := path.with_name("index.csv")).exists():
        (row,) = (row for row in csv.DictReader(index.open()) if row["file"] == path.name)
        problem = replace(problem, known=float(row.get("optimum") or row["best_known"]))
    return replace(problem, known=stages.find_reference(problem, 2).value)


def score_of(problem, value, scale=1):
    gap = 100 * (problem.sign * problem.known - value) / abs(problem.known)
    return np.log2(1 + np.clip(scale * gap, 0, 100))


def scores(problem, chosen, part, seed, duals, deadline):
    """After each round. A run ends once it has the reference, or at the deadline."""
    options = {"solver": chosen.solver, "qubits": chosen.qubits, "rounds": chosen.rounds, "controls": False}
    settings = Settings(**options, seed=seed, strategy=part.tailor)
    with part.patched():
        run = run_of(problem, settings, stages.open_backend("local"))
        if run.dual_id not in duals:
            duals[run.dual_id] = dual_of(run)
        search = Search(run.problem, duals[run.dual_id], run.settings, run.backend)
        progress, found = search.begin(), [np.inf]
        while progress.number < chosen.rounds and found[-1] > 1e-6:
            planned = search.plan(progress)
            shots = run.backend.sample(planned.trained.fit.circuit, planned.trained.layout, SHOTS, planned.seed)
            progress = search.advance(progress, planned, shots)
            found.append(score_of(problem, progress.walk.value, chosen.scale))
            if time.process_time() > deadline:
                break
    return found[1:] + found[-1:] * (chosen.rounds - progress.number)


def one_instance(data, name, chosen, parts, seed):
    """`(part, round)`, and the seconds of each part."""
    warnings.simplefilter("ignore")
    problem, duals, found, seconds = instance(data, name), {}, [], []
    for part in parts:
        started = time.process_time()
        deadline = started + max(SLOWER * seconds[0], LEAST_SECONDS) if seconds else np.inf
        found.append(scores(problem, chosen, PARTS[part], seed, duals, deadline))
        seconds.append(time.process_time() - started)
    return np.array(found), np.array(seconds)


def interval(losses):
    return f"{np.mean(losses):+.2f} ± {stats.sem(losses) * stats.t.ppf(0.975, len(losses) - 1):.2f}"


def ablate(data, on, left_out, seeds):
    print("| set | left out | runs | loss over the rounds | loss at the end | time |")
    with ProcessPoolExecutor(2) as pool:
        work = {}
        for name in on:
            chosen = SETS[name]
            parts = ["nothing", *(left_out or chosen.parts.split("; "))]
            pieces = product(chosen.instances.split(), range(seeds))
            work[name] = parts, [pool.submit(one_instance, data, each, chosen, parts, seed) for each, seed in pieces]
        for name, (parts, futures) in work.items():
            found, seconds = zip(*(future.result() for future in futures), strict=True)
            found, seconds = np.stack(found, axis=1), np.sum(seconds, axis=0)
            print(f"| {name} | score | {found.shape[1]} | {found[0].mean():.2f} | {found[0, :, -1].mean():.2f} | |")
            for part, theirs, spent in zip(parts[1:], found[1:], seconds[1:], strict=True):
                losses = theirs - found[0]
                cells = len(losses), interval(losses.mean(axis=1)), interval(losses[:, -1]), f"{spent / seconds[0]:.2f}"
                print(f"| {name} | {part} |", " | ".join(map(str, cells)), "|", flush=True)


def second_thread(data, seeds, seconds=4):
    """It needs the whole machine, and gives the rounds that are taken with it over those without."""
    losses, ratios = [], []
    for name, seed in product(TIMED, range(seeds)):
        problem, options = instance(data, name), {"qubits": 100, "controls": False, "seed": seed}
        slackfree.solve(problem, rounds=2, **options)
        both = slackfree.solve(problem, time_limit=seconds, **options)
        with patch.object(Lookahead, "suits", lambda search: False):
            one = slackfree.solve(problem, time_limit=seconds, **options)
        values = [-np.inf if each.raw_objective is None else problem.sign * each.raw_objective for each in (one, both)]
        losses.append(score_of(problem, values[0]) - score_of(problem, values[1]))
        ratios.append(both.rounds / one.rounds)
    print(f"{len(losses)} runs: loss at the end {interval(losses)}, and {interval(ratios)} times the rounds")


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("--on", nargs="+", default=list(SETS), choices=SETS)
    parser.add_argument("--without", nargs="+", choices=PARTS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--second-thread", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    if arguments.second_thread:
        second_thread(arguments.data, arguments.seeds)
    else:
        ablate(arguments.data, arguments.on, arguments.without, arguments.seeds)
