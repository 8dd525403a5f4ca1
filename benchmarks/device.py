"""What a device would give in five jobs: the ramp, raw and untrained, under emulated noise, beside its controls.

./run python benchmarks/device.py DATA --backend noisy:ibm:fake_fez [--on mknapcb1 graphs everyday partition]

Each run is printed as it ends, and then the table. A run with no feasible shot counts as a gap of 100.
"""

from timing import one_thread

one_thread()

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path

import numpy as np

from circuits import SHOTS, gap_of, instances, interval
from slackfree import Settings, stages
from slackfree.basics import Notice
from slackfree.pipeline import dual_of, plan_round, rounds_of, run_of, sample_rounds

SHAPES = {"5x20": (5, 20), "20x1": (20, 1)}
CONTROLS = ("warm", "twin")
"""Fair coins are left out, to save a quarter of the time."""
open_backend = cache(stages.open_backend)


@cache
def problems(data, kind):
    if kind == "mknapcb1":
        # Every third, so that all three tightnesses count.
        return instances(data, kind)[::3]
    if kind == "graphs":
        return instances(data, kind)[:6]
    everyday = instances(data, "everyday")
    return [problem for problem in everyday if problem.name.startswith("partition") == (kind == "partition")]


def gaps_of(data, backend, case):
    """The ramp's and each control's, and the two-qubit gates of one core."""
    warnings.simplefilter("ignore", Notice)
    kind, shape, index, seed = case
    problem, (rounds, circuits) = problems(data, kind)[index], SHAPES[shape]
    sizes = {"qubits": 16 if kind == "mknapcb1" else 18, "rounds": rounds, "circuits": circuits, "shots": SHOTS}
    run = run_of(problem, Settings(solver="ramp", seed=seed, **sizes), open_backend(backend))
    search = rounds_of(run, dual := dual_of(run))
    first = search.begin()
    first = replace(first, control_walks={name: first.control_walks[name] for name in CONTROLS})
    last = sample_rounds(run, dual, search, plan_round(search, first))
    walks = last.progress.walk, *last.progress.control_walks.values()
    gaps = [gap_of(problem, walk.value) for walk in walks]
    gates = run.backend.gate_counts(*last.trained.sent)[1] / len(last.trained.cores)
    print(problem.name, shape, f"seed {seed}:", *(f"{gap:.3f}" for gap in gaps), f"{gates:.0f}", file=sys.stderr)
    return *gaps, gates


def main(data, backend, on, shapes, seeds, workers):
    print("| instances | shape | runs | gates | ramp | warm | twin | lead on warm | on twin | optimal | infeasible |")
    with ProcessPoolExecutor(workers) as pool:
        for kind, shape in product(on, shapes):
            cases = list(product([kind], [shape], range(len(problems(data, kind))), range(seeds)))
            ours, warm, twin, gates = np.array(list(pool.map(partial(gaps_of, data, backend), cases))).T
            cells = [
                kind,
                shape,
                len(cases),
                round(gates.mean()),
                *(f"{gaps.mean():.3f}" for gaps in (ours, warm, twin)),
            ]
            cells += [interval(warm - ours), interval(twin - ours), int((ours <= 0).sum()), int((ours == 100).sum())]
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("--backend", default="noisy:ibm:fake_fez")
    parser.add_argument("--on", nargs="+", default=["mknapcb1", "graphs", "everyday", "partition"])
    parser.add_argument("--shapes", nargs="+", choices=list(SHAPES), default=list(SHAPES))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    main(**vars(parser.parse_args()))
