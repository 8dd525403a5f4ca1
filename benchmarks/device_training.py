"""Slack against slack-free, each trained by SPSA on the simulator and on an emulated device.

    python benchmarks/device_training.py --data FOLDER

The instances are the paper's knapsacks of under 30 items. With --tune, they are generated ones, and SPSA's first
stride and probe vary.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import slackfree
from slackfree.plan.download import SAC94, locate
from slackfree.report.statistics.intervals import Lead
from slackfree.train.variational import optimizers

OPTIONS = {"backend": "noisy:ibm:fake_fez", "optimizer": "spsa", "steps": 50, "shots": 1000}
MOST_ITEMS = 29
NO_ANSWER = 100.0


def last_circuits_gap(problem, result):
    """Of the trained circuit's own shots, without those that trained it."""
    free, ones = result.circuit.metadata["free_variables"], result.circuit.metadata["fixed_ones"]
    points = np.zeros((len(result.counts), problem.variables))
    points[:, free], points[:, ones] = [list(map(int, bits[: len(free)])) for bits in result.counts], 1
    feasible = points[(points @ problem.weights.T <= problem.capacities).all(axis=1)]
    return 100 * (1 - (feasible @ problem.profits).max(initial=0) / result.reference)


def row(problem, method, train_on, seed, spsa=optimizers.SPSA):
    with mock.patch.object(optimizers, "SPSA", spsa):
        result = slackfree.solve(problem, method=method, train_on=train_on, seed=seed, **OPTIONS)
    gaps = {name: getattr(result, name) for name in ("raw_gap", "uniform_raw_gap", "warm_raw_gap")}
    return {
        "method": method,
        "train_on": train_on,
        "stride": spsa.stride,
        "probe": spsa.probe,
        "qubits": result.qubits,
        "shots": result.all_shots,
        "trained": last_circuits_gap(problem, result),
        **{name: NO_ANSWER if gap is None else gap for name, gap in gaps.items()},
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--tune", action="store_true")
    chosen = parser.parse_args()
    if chosen.tune:
        problems = [slackfree.read(f"cb-{items}-5-1") for items in (20, 25, 30)]
        rules = [optimizers.Spsa(stride, probe) for stride, probe in product((0.05, 0.1, 0.2), (0.1, 0.2, 0.4))]
        jobs = product(problems, ("slack", "subgradient"), ["device"], range(chosen.seeds), rules)
    else:
        problems = [slackfree.read(locate(name, chosen.data)) for name in SAC94]
        small = [problem for problem in problems if problem.variables <= MOST_ITEMS]
        print(*(problem.name for problem in small))
        jobs = product(small, ("slack", "subgradient"), ("simulator", "device"), range(chosen.seeds))
    with ProcessPoolExecutor() as pool:
        runs = pd.DataFrame(pool.map(row, *zip(*jobs, strict=True)))
    groups = runs.groupby(["method", "train_on", "stride", "probe"], sort=False)
    table = groups.mean().assign(within=groups.trained.agg(lambda gaps: Lead.of(gaps).high - gaps.mean()))
    print(table.round(2).to_string())
    if not chosen.tune:
        for method, own in runs.groupby("method"):
            simulator, device = (own.trained[own.train_on == where].to_numpy() for where in ("simulator", "device"))
            print(method, "the device's lead in the trained circuit:", Lead.of(simulator - device))


if __name__ == "__main__":
    main()
