"""Time and memory for ten times the variables, QAOA's memory, and the report of a large store.

./run python benchmarks/scaling.py variables|qaoa|report
"""

import json
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import networkx
import numpy as np
from timing import whole_process

from slackfree import Store
from slackfree.api import prepare
from slackfree.pipeline import compute


def solve(*arguments):
    seconds, megabytes, output = whole_process(["slackfree", "solve", *arguments, "--json"])
    row = json.loads(output)
    print(
        f"{row['instance']}: {row['qubits']} qubits, {seconds:.0f} s, {megabytes:.0f} MB, raw gap {row['raw_gap']}",
        flush=True,
    )
    return np.array([seconds, megabytes])


def variables(folder):
    for count in (200, 2000):
        networkx.write_edgelist(
            networkx.random_regular_graph(4, count, seed=0), folder / f"g{count}.edgelist", data=False
        )
    for small, large in (("cb-500-5-1", "cb-5000-5-1"), (folder / "g200.edgelist", folder / "g2000.edgelist")):
        before = solve(small)
        print("time {:.1f} times, memory {:.1f} times".format(*solve(large) / before))


def qaoa(folder):
    solve("cb-26-5-1", "--solver", "qaoa")


def report(folder):
    """Real runs, copied under 1,000 seeds each."""
    names = [f"cb-{n}-3-1" for n in range(10, 20)] + [f"TSP-{k}" for k in range(1, 8)] + ["1tc.8", "1tc.16", "1tc.32"]
    store = Store(folder)
    for name in names:
        for method in ("slack", "subgradient", "stochastic", "bundle", "augmented"):
            record = compute(prepare(name, method=method, steps=100))[1]
            first = record.result
            store.add(
                replace(record, result=replace(first, run_id=f"{first.run_id}{seed}", seed=seed))
                for seed in range(1000)
            )
    seconds, megabytes, _ = whole_process(["slackfree", "report", "--store", folder])
    print(f"{len(store.runs.read(['run_id']))} runs: {seconds:.0f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"variables": variables, "qaoa": qaoa, "report": report}[sys.argv[1]](Path(scratch))
