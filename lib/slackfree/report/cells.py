"""Statistics over seeds. A cell is one instance under one method and one set of settings."""

import re
from functools import cache
from math import comb

import numpy as np

from slackfree.basics import BASELINES, METHODS
from slackfree.report.frame import CELL, GAPS
from slackfree.report.table import Frame

STATUSES = ("ok", "infeasible", "qubit_limit", "pending", "failed")
INFEASIBLE_GAP = 100.0
"""What a run without a feasible shot adds to a mean."""

_METHODS = [*BASELINES.built_in, *METHODS.built_in]
_MEDIANS = (
    "qubits", "slack_qubits", "variables", "size", "reference", "dual_bound", "feasible_share", "optimum_share",
    "seconds_dual", "seconds_train", "seconds_sample",
)  # fmt: skip


def method_order(method: str) -> tuple[int, str]:
    return _METHODS.index(method) if method in _METHODS else len(_METHODS), method


def natural_order(label: str) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"([0-9]{1,18})", label)]


@cache
def interval_rank(count: int) -> tuple[int, float]:
    """How far in from each end the median's 95% interval lies, and its true confidence.

    It rests on ranks alone. With under six seeds even the full range has less than 95%.
    """
    rank, outside, total = 0, 1, 2**count
    while 40 * (outside + comb(count, rank + 1)) <= total:
        rank += 1
        outside += comb(count, rank)
    return rank, 1 - 2 * outside / total


def summarise(frame: Frame) -> Frame:
    """A row for each cell. Gaps are medians, infinite where most seeds found nothing feasible."""
    frame = frame.assign(
        **{status: frame.status == status for status in STATUSES},
        **{name: frame[name].astype(float) for name in _MEDIANS},
        **{f"mean_{name}": frame[name].replace(np.inf, INFEASIBLE_GAP) for name in GAPS},
    )
    frame = frame.sort_values(["unfinished", "seed"], kind="stable")
    groups = frame.groupby(CELL, sort=False)
    # The lowest seed stands for the cell wherever a single run is drawn.
    cells = groups[["model_id", "baseline", "backend", "sense", "run_id", "dual_id"]].first()
    cells["runs"] = groups.size()
    cells[[*STATUSES, "scored", "cost_usd"]] = groups[[*STATUSES, "scored", "cost_usd"]].sum()
    cells[list(_MEDIANS)] = groups[list(_MEDIANS)].median()
    cells["closed_by_dual"] = groups.closed_by_dual.all()
    cells["reference_proven"] = groups.reference_proven.all()
    means = [f"mean_{name}" for name in GAPS]
    cells[means] = groups[means].mean()
    group, counts = groups.ngroup().to_numpy(), cells.scored.to_numpy()
    starts = np.cumsum(cells.runs.to_numpy()) - cells.runs.to_numpy()
    for column in GAPS:
        # Sorting by hand, as pandas would take an infinite gap for a missing one.
        values = frame[column].to_numpy(dtype=float)
        ranked = values[np.lexsort((values, group))]
        cells[column] = (ranked[starts + np.maximum(counts - 1, 0) // 2] + ranked[starts + counts // 2]) / 2
        if column == "raw_gap":
            ranks, confidence = np.array([interval_rank(max(int(count), 1)) for count in counts]).T
            cells["raw_gap_low"] = ranked[starts + ranks.astype(int)]
            cells["raw_gap_high"] = ranked[starts + np.maximum(counts - 1 - ranks.astype(int), 0)]
            cells["confidence"] = confidence
    cells["control_matched"] = np.isfinite(cells.raw_gap) & (
        np.minimum(cells.uniform_raw_gap, cells.warm_raw_gap) <= cells.raw_gap
    )
    return cells.reset_index()
