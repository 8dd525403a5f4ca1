"""Statistics over seeds. A cell is one instance under one method and one set of settings."""

import re
from typing import Any

import numpy as np

from slackfree.basics import BASELINES, METHODS
from slackfree.report.statistics.frame import CELL, CONTROLS, GAPS, for_means
from slackfree.report.statistics.intervals import LEVEL, chance_interval, interval_rank, tries_for_99
from slackfree.report.table import Frame

STATUSES = ("ok", "infeasible", "qubit_limit", "pending", "failed")

_METHODS = [*BASELINES.built_in, *METHODS.built_in]
_MEDIANS = (
    "qubits", "slack_qubits", "variables", "size", "reference", "dual_bound", "feasible_share", "optimum_share",
    "seconds_dual", "seconds_train", "seconds_sample", "oracle_calls", "rounds", "shots",
)  # fmt: skip


def method_order(method: str) -> tuple[int, str]:
    return _METHODS.index(method) if method in _METHODS else len(_METHODS), method


def natural_order(label: str) -> list[tuple[int, str]]:
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in re.split(r"([0-9]{1,18})", label)]


def summarise(frame: Frame) -> Frame:
    """A row for each cell. Gaps are medians, infinite where most seeds found nothing feasible."""
    frame = for_means(frame, CELL).assign(
        **{status: frame.status == status for status in STATUSES},
        **{name: frame[name].astype(float) for name in _MEDIANS},
        solved=frame.raw_gap <= LEVEL,
        seconds=(frame.seconds_dual + frame.seconds_train + frame.seconds_sample).where(frame.scored),
        all_shots=frame.all_shots.where(frame.scored),
    )
    frame = frame.sort_values(["unfinished", "seed"], kind="stable")
    groups = frame.groupby(CELL, sort=False)
    # The lowest seed stands for the cell wherever a single run is drawn.
    cells = groups[["model_id", "baseline", "backend", "solver", "sense", "run_id", "dual_id"]].first()
    cells["runs"] = groups.size()
    for columns, how in (
        ([*STATUSES, "scored", "solved", "annealed", "cost_usd"], "sum"),
        (list(_MEDIANS), "median"),
        (["closed_by_dual", "reference_proven"], "all"),
        (["unproved", "unrecorded", "mixed"], "any"),
        ([*(f"mean_{name}" for name in GAPS), "seconds", "all_shots"], "mean"),
    ):
        cells[columns] = groups[columns].agg(how)
    group, counts = groups.ngroup().to_numpy(), cells.scored.to_numpy()
    starts = np.cumsum(cells.runs.to_numpy()) - cells.runs.to_numpy()
    ranks, cells["confidence"] = np.array([interval_rank(max(int(count), 1)) for count in counts]).T
    ends = starts + ranks.astype(int), starts + np.maximum(counts - 1 - ranks.astype(int), 0)
    for column in (*GAPS, "optimum_share"):
        # Sorting by hand, as pandas would take an infinite gap for a missing one.
        values = frame[column].where(frame.scored).to_numpy(dtype=float)
        ranked = values[np.lexsort((values, group))]
        cells[column] = (ranked[starts + np.maximum(counts - 1, 0) // 2] + ranked[starts + counts // 2]) / 2
        if column in ("raw_gap", "optimum_share"):
            cells[f"{column}_low"], cells[f"{column}_high"] = ranked[ends[0]], ranked[ends[1]]
    each = np.argsort(group, kind="stable")
    lists = {"seeds": "seed", "gaps": "mean_raw_gap", "run_ids": "run_id"}
    for name, column in (lists | {f"{control}s": f"mean_{control}" for control in CONTROLS}).items():
        values = frame[column].to_numpy()[each].tolist()
        cells[name] = [values[start : start + count] for start, count in zip(starts, cells.runs, strict=True)]
    found = np.isfinite(cells.raw_gap)
    best_sampler = np.fmin(np.minimum(cells.uniform_raw_gap, cells.warm_raw_gap), cells.twin_raw_gap)
    cells["coins_matched"] = found & (np.fmin(best_sampler, cells.dive_raw_gap) <= cells.raw_gap + LEVEL)
    cells["training_matched"] = found & (cells.training_raw_gap <= cells.raw_gap + LEVEL)
    return cells.assign(**_to_the_optimum(cells)).reset_index()


def _to_the_optimum(cells: Frame) -> dict[str, Any]:
    """Seconds count whole runs, repeated. So do the shots of rounds, where a shot's chance depends on those before."""
    least, most = chance_interval(cells.solved, cells.scored)
    by_run = cells.solved / cells.scored, most, least
    by_shot = (
        cells.optimum_share,
        chance_interval(np.round(cells.optimum_share_high * cells.shots), cells.shots)[1],
        chance_interval(np.round(cells.optimum_share_low * cells.shots), cells.shots)[0],
    )
    efforts = {}
    for end, run, shot in zip(("", "_low", "_high"), by_run, by_shot, strict=True):
        efforts[f"seconds_99{end}"] = tries_for_99(run) * np.maximum(cells.seconds, LEVEL)
        repeated = tries_for_99(run) * cells.all_shots
        efforts[f"shots_99{end}"] = np.where(cells.all_shots > cells.shots, repeated, tries_for_99(shot))
    return efforts
