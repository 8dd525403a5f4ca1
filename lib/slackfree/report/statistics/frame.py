"""Stored runs as one data frame, with the keys that say which rows may be pooled."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from slackfree.basics import BASELINES, InputError, Settings, unknown
from slackfree.basics.fingerprint import is_fingerprint
from slackfree.report.statistics.intervals import LEVEL
from slackfree.report.table import Frame
from slackfree.solvers import has_twin, machine_of, stored_solver
from slackfree.store import RUNS, Store

GAPS = (
    "raw_gap",
    "repaired_gap",
    "uniform_raw_gap",
    "uniform_repaired_gap",
    "warm_raw_gap",
    "warm_repaired_gap",
    "twin_raw_gap",
    "training_raw_gap",
    "dive_raw_gap",
)
CONTROLS = {
    "uniform_raw_gap": "coins",
    "warm_raw_gap": "warm start",
    "twin_raw_gap": "twin",
    "training_raw_gap": "training",
    "dive_raw_gap": "dive",
}
INFEASIBLE_GAP = 100.0
"""What a run without a feasible shot adds to a mean."""
CELL = ["problem", "platform", "variant", "encoding", "label", "method"]
"""Rows that agree on these differ in their seed alone."""
PROBLEMS = {
    "mdkp": "Knapsack",
    "tsp": "Travelling salesman",
    "mis": "Independent set",
    "binary": "Integer program",
    "cvrp": "Vehicle routing",
    "qap": "Quadratic assignment",
}
_ANSWERS = ("solutions", "by_constraint", "nearest", "clash", "implied_names")
"""Columns that no table shows."""
PLATFORMS = {
    "simulator": "simulator",
    "emulated": "emulated noise",
    "hardware": "hardware",
    "mock": "a mock device's random bits",
    "external": "an unknown sampler",
    "classical": "a classical sampler",
}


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
    columns = [name for name in RUNS.names if not name.endswith("_solution") and name not in _ANSWERS]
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
    algorithms = _mapped(frame.versions, lambda text: int(json.loads(text)["algorithms"]))
    # Rows of older algorithms are named as such only beside newer ones.
    older = _mapped(algorithms, lambda version: f"algorithms={version}").where(algorithms < algorithms.max(), "")
    frame["older"] = (older + ", " + _earlier_code(frame)).str.strip(", ")
    settings = frame.settings.str.replace(r'"seed": \d+', '"seed": 0', regex=True)
    # The first release wrote its default number of calls out.
    settings = settings.where(
        algorithms > 1, settings.str.replace(r'"dual_calls": 1000\b', '"dual_calls": null', regex=True)
    )
    frame["unseeded"] = settings
    for column, hidden in (("variant", ()), ("design", ("backend", "solver", "ansatz"))):
        changed = _mapped(settings, partial(_changed, hidden=hidden))
        frame[column] = (changed + ", " + frame.older).str.strip(", ")
    # Two different instances may share a name, and must not share a row of a table.
    shared = frame.groupby("instance").model_id.transform("nunique") > 1
    frame["label"] = frame.instance.where(~shared, frame.instance + " (" + frame.model_id.str[:6] + ")")
    frame["scored"] = frame.status.isin(["ok", "infeasible"]) & frame.reference.notna()
    # A null means that training saw nothing feasible only if its solver keeps the record.
    reports = frame.solver.map(lambda name: stored_solver(name).reports_seen).astype(bool)
    kept = frame.training_raw_gap.notna() | ((algorithms > 1) & reports)
    trained = (frame.training_samples > 0) | frame.training_raw_gap.notna()
    frame["unrecorded"] = frame.scored & trained & ~kept
    pairs = zip(frame.solver, algorithms, strict=True)
    twinned = frame.twin_raw_gap.notna() | np.array([has_twin(*pair) for pair in pairs], dtype=bool)
    annealed = frame.annealing_raw_gap.astype(float) <= frame.raw_gap.astype(float) + LEVEL
    frame["annealed"] = frame.scored & annealed
    for column in GAPS:
        # Finding nothing feasible ranks below every answer, so such a run can never drop out of a median.
        frame[column] = frame[column].astype(float).fillna(np.inf).where(frame.scored)
    frame["training_raw_gap"] = frame.training_raw_gap.where(trained & kept)
    uncontrolled = frame.settings.str.contains('"controls": false', regex=False)
    frame.loc[uncontrolled, [column for column in GAPS if column.startswith(("uniform", "warm", "twin"))]] = np.nan
    frame["twin_raw_gap"] = frame.twin_raw_gap.where(twinned & (frame.qubits > 0))
    dived = frame.control_objectives.fillna("").str.contains('"dive"', regex=False)
    frame["dive_raw_gap"] = frame.dive_raw_gap.where(dived)
    # Earlier releases stored shots for a run that had no qubits.
    for column in ("shots", "feasible_share", "optimum_share"):
        frame[column] = frame[column].astype(float).mask(frame.qubits == 0)
    at_most = frame.shots * frame.rounds.fillna(1).clip(lower=1) * frame.circuits.fillna(1)
    frame["all_shots"] = frame.all_shots.astype(float).fillna(at_most).mask(frame.qubits == 0)
    frame["unproved"] = frame.scored & ~frame.reference_proven
    frame["mixed"] = frame.continuous.fillna(0) + frame.implied_integers.fillna(0) > 0
    return frame


def _earlier_code(frame: Frame) -> Any:
    """A user's part that has changed under one name is two parts. The one that ran last keeps the name alone."""
    by_age = frame.sort_values("created", kind="stable").versions.drop_duplicates(keep="last")
    latest = {name: version for text in by_age for name, version in json.loads(text).items()}

    def words(text: str) -> str:
        codes = [code for name, code in json.loads(text).items() if is_fingerprint(code) and code != latest[name]]
        return ", ".join(f"earlier_code={code}" for code in codes)

    return _mapped(frame.versions, words)


def _mapped(column: Any, function: Callable[[Any], Any]) -> Any:
    return column.map({value: function(value) for value in column.unique()})


_DEFAULTS = {name: field.default for name, field in Settings.model_fields.items()}


def _changed(settings: str, hidden: tuple[str, ...]) -> str:
    """The settings that are not the default, other than those that a table shows by itself."""
    return ", ".join(
        f"{name}={'given' if name == 'start' else value}"
        for name, value in json.loads(settings).items()
        if name not in ("method", "encoding", "seed", *hidden) and value != _DEFAULTS.get(name)
    )


def for_means(frame: Frame, keys: list[str]) -> Frame:
    """Each gap as it counts in a mean over the rows that share these keys.

    Where only some of them trained, dived or had a twin, the others are level with that control, and never beat it.
    """
    for control in ("training_raw_gap", "twin_raw_gap", "dive_raw_gap"):
        present = frame[control].notna().groupby([frame[key] for key in keys]).transform("any")
        frame = frame.assign(**{control: frame[control].fillna(frame.raw_gap.where(present))})
    return frame.assign(**{f"mean_{name}": frame[name].replace(np.inf, INFEASIBLE_GAP) for name in GAPS})


def setting_title(problem: str, platform: str, variant: str, encoding: str = "") -> str:
    parts = [PROBLEMS.get(problem, problem), PLATFORMS.get(platform), encoding, variant]
    return ", ".join(part for part in parts if part)


def machines(frame: Frame) -> Frame:
    """For each row: gates, atoms, annealer or classical."""
    pairs = list(zip(frame.solver, frame.backend, strict=True))
    found = {pair: machine_of(*pair) for pair in set(pairs)}
    return pd.Series([found[pair] for pair in pairs], frame.index, dtype=object)


def chooses_depth(frame: Frame) -> Frame:
    """Whether the device's errors set the row's layers, unless the user did."""
    return frame.solver.map(lambda name: stored_solver(name).depth is not None).astype(bool)


def has_ansatz(frame: Frame) -> Frame:
    return frame.solver.map(lambda name: stored_solver(name).has_ansatz).astype(bool)
