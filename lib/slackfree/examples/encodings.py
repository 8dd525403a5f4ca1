"""For a paper: how do five ways to encode a knapsack's constraints compare, in qubits and in quality?"""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import slackfree

INSTANCES = ["cb-15-3-1", "cb-15-3-2", "cb-15-3-3"]
ENCODINGS: dict[str, dict[str, Any]] = {
    "slack": {"method": "slack"},
    "unbalanced": {"method": "unbalanced"},
    "lagrangian": {"encoding": "lagrangian"},
    "quadratic": {"encoding": "quadratic"},
    "hinge": {"encoding": "hinge"},
}
NO_ANSWER = 100.0
"""The gap that a run with no feasible shot counts as."""


def main() -> Any:
    rows = [
        slackfree.solve(instance, pretrain="none", seed=seed, **options).to_dict()
        for instance in INSTANCES
        for options in ENCODINGS.values()
        for seed in range(2)
    ]
    columns = ["qubits", "raw_gap", "uniform_raw_gap"]
    runs = pd.DataFrame(rows).set_index("encoding")[columns].astype(float).fillna(NO_ANSWER)
    table = runs.groupby("encoding", sort=False).mean().round(2)
    print(table)
    draw(table).savefig("encodings.svg")
    return table


def draw(table: Any) -> Figure:
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    left.bar_label(left.barh(table.index, table.qubits, color="#E69F00"), fmt="%.0f", padding=2)
    right.bar_label(right.barh(table.index, table.raw_gap, color="#0072B2"), fmt="%.2f", padding=2)
    left.set(xlabel="qubits")
    right.set(xlabel="mean gap (%): lower is better")
    left.margins(x=0.15)
    right.margins(x=0.2)
    left.invert_yaxis()
    return figure


if __name__ == "__main__":
    main()
