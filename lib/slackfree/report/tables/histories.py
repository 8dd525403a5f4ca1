"""The stored details behind the figures: dual traces, training curves and rounds, each read in one pass."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from slackfree.report.tables.comparison import Comparison
from slackfree.store import Store

MAX_INSTANCES = 200
PANELS = 3


def bounded(comparison: Comparison, most: int = MAX_INSTANCES) -> dict[str, list[Any]]:
    """The cells that have a dual, for the largest instances."""
    rows = {
        label: [
            cells[m] for m in comparison.methods if m in cells and cells[m].scored and isinstance(cells[m].dual_id, str)
        ]
        for label, cells in comparison.rows.items()
    }
    ranked = sorted((label for label in rows if rows[label]), key=lambda label: rows[label][0].variables)
    return {label: rows[label] for label in ranked[-most:]}


class Histories:
    def __init__(self, stores: Sequence[Store], comparisons: list[Comparison], in_rounds: Sequence[str] = ()) -> None:
        duals = [cell.dual_id for c in comparisons for row in bounded(c).values() for cell in row]
        runs = [cell.run_id for c in comparisons for row in bounded(c, PANELS).values() for cell in row]
        self.traces: dict[str, Any] = {}
        self.curves: dict[str, Any] = {}
        self.rounds: dict[str, dict[int, Any]] = defaultdict(dict)
        for store in stores if comparisons else ():
            rows = store.traces.read(["dual_id", "calls", "bounds", "seconds"], duals).to_pylist()
            self.traces |= {row["dual_id"]: row for row in rows if row["calls"]}
            rows = store.parameters.read(["run_id", "curve_samples", "curve_losses"], runs).to_pylist()
            self.curves |= {row["run_id"]: row for row in rows if row["curve_samples"]}
        for store in stores if in_rounds else ():
            for row in store.rounds_of(in_rounds):
                self.rounds[row["run_id"]][row["round"]] = row

    def runs(self, run_ids: Sequence[str]) -> list[list[Any]]:
        """For each of these that has stored rounds, those rounds in turn."""
        return [[rounds[number] for number in sorted(rounds)] for run in run_ids if (rounds := self.rounds.get(run))]

    def effort(self, cell: Any) -> tuple[Any, Any]:
        """The calls and seconds at each step of a trace. Where it has no times, its calls share the dual's evenly."""
        trace = self.traces[cell.dual_id]
        calls = np.array(trace["calls"], dtype=float)
        return calls, np.maximum(trace.get("seconds") or calls / calls[-1] * cell.seconds_dual, 1e-6)
