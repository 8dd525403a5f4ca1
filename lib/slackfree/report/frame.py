"""Stored runs as one data frame, with the keys that say which rows may be pooled."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from slackfree.basics import BASELINES, InputError, Settings, unknown
from slackfree.report.table import Frame
from slackfree.store import RUNS, Store

GAPS = (
    "raw_gap",
    "repaired_gap",
    "uniform_raw_gap",
    "uniform_repaired_gap",
    "warm_raw_gap",
    "warm_repaired_gap",
)
CELL = ["problem", "platform", "variant", "encoding", "label", "method"]
"""Rows that agree on these differ in their seed alone."""
PROBLEMS = {
    "mdkp": "Knapsack",
    "tsp": "Travelling salesman",
    "mis": "Independent set",
    "binary": "Binary program",
}
PLATFORMS = {"simulator": "simulator", "emulated": "emulated noise", "hardware": "hardware"}


@dataclass(frozen=True)
class Filters:
    """A row must match one value of each filter that is given. Dates are in UTC, and inclusive."""

    suite: Sequence[str] = ()
    problem: Sequence[str] = ()
    backend: Sequence[str] = ()
    since: date | None = None
    until: date | None = None

    def keep(self, frame: Frame) -> Frame:
        keep, day = np.ones(len(frame), dtype=bool), frame.created.str[:10]
        if self.suite:
            keep &= np.array([any(name in self.suite for name in suites) for suites in frame.suites], dtype=bool)
        if self.problem:
            keep &= frame.problem.isin(self.problem)
        if self.backend:
            keep &= frame.backend.isin(self.backend) | frame.backend.str.replace(r":.*", "", regex=True).isin(
                self.backend
            )
        if self.since:
            keep &= day >= self.since.isoformat()
        if self.until:
            keep &= day <= self.until.isoformat()
        return frame[keep]


def load(stores: Sequence[Store], filters: Filters | None = None, run_ids: list[str] | None = None) -> Frame:
    """A run that several stores hold counts once, and a finished row beats an unfinished one."""
    columns = [name for name in RUNS.names if not name.endswith("_solution")]
    frame = pd.concat([store.runs.read(columns, run_ids).to_pandas() for store in stores], ignore_index=True)
    filters = filters or Filters()
    for name in set(filters.problem) - {*PROBLEMS, *frame.problem}:
        raise InputError(unknown("problem", name, PROBLEMS))
    frame = filters.keep(frame)
    frame = frame.assign(unfinished=frame.status.isin(["pending", "failed"]))
    frame = frame.sort_values("unfinished", kind="stable").drop_duplicates("run_id").reset_index(drop=True)
    if frame.empty:
        return frame
    frame["baseline"] = frame.method.isin(list(BASELINES.built_in))
    frame["variant"] = [
        _variant(*texts) for texts in zip(frame.settings.tolist(), frame.versions.tolist(), strict=True)
    ]
    # Two different instances may share a name, and must not share a row of a table.
    shared = frame.groupby("instance").model_id.transform("nunique") > 1
    frame["label"] = frame.instance.where(~shared, frame.instance + " (" + frame.model_id.str[:6] + ")")
    frame["scored"] = frame.status.isin(["ok", "infeasible"]) & frame.reference.notna()
    for column in GAPS:
        # Finding nothing feasible ranks below every answer, so such a run can never drop out of a median.
        frame[column] = frame[column].astype(float).fillna(np.inf).where(frame.scored)
    return frame


_DEFAULTS = Settings().model_dump()


def _variant(settings: str, versions: str) -> str:
    """The settings that are not the default, other than those that a table shows by itself."""
    changed = [
        f"{name}={value}"
        for name, value in json.loads(settings).items()
        if name not in ("method", "encoding", "seed") and value != _DEFAULTS.get(name)
    ]
    algorithms = json.loads(versions)["algorithms"]
    return ", ".join(changed + ([] if algorithms == "1" else [f"algorithms={algorithms}"]))


def setting_title(problem: str, platform: str, variant: str, encoding: str = "") -> str:
    parts = [PROBLEMS.get(problem, problem), PLATFORMS[platform], encoding, variant]
    return ", ".join(part for part in parts if part)
