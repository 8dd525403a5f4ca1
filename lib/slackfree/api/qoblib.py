"""A store's runs as a QOBLIB submission. It writes a folder, and sends nothing anywhere."""

import json
import os
import warnings
from collections import defaultdict
from datetime import date
from pathlib import Path
from typing import Any

from slackfree.api.qoblib_solutions import Instance, Unsound, find_instance
from slackfree.api.qoblib_summary import FILL_IN, page, summary
from slackfree.basics import InputError, Notice, digest
from slackfree.pipeline import Result
from slackfree.store import Store

FEWEST_RUNS = 5

_COVER = f"""# A submission made with slackfree

Each instance's folder has its summary, a solution for each feasible run, the objective against time, and its settings
and versions. Every solution was checked against its instance, and its objective computed afresh.

## Before you submit

1. Put your surname in this folder's name.
2. In each summary, fill in Submitter, Affiliation and the CPU. For hardware, add QPU Runtime and Total Runtime.
3. Fill in the section below, and delete this one.
4. Read QOBLIB's CONTRIBUTING.md, run its `misc/ci/check_submission.py` here, and open the pull request yourself.

## AI disclosure

{FILL_IN}: none, assisted or generated, with the tools and what they produced.
"""


def export_qoblib(
    store: str | os.PathLike[str], out: str | os.PathLike[str], data: str | os.PathLike[str] | None = None
) -> list[Path]:
    """Write `OUT/CLASS/submissions/NAME/INSTANCE/` for each instance and setting, and return those folders.

    Runs that differ only in their seeds are one entry, and all of them count. Nothing is written unless every
    solution and figure holds. `data` is a copy of QOBLIB, for instances that are neither cached nor in the suite.
    """
    opened, out, day = Store(store), Path(out).expanduser(), date.today()
    if not opened.exists:
        raise InputError(f"{store} holds no runs; `slackfree bench qoblib --store {store}` makes them.")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(f"{out} exists already; name a new or empty folder.")
    files: dict[Path, str] = {}
    folders, left_out = [], []
    for instance, entries in _entries(opened.results(), Path(data).expanduser() if data else None):
        for key, rows in entries.items():
            if reason := _unfit(instance, rows):
                left_out.append(f"{instance.name} ({rows[0].solver}, {rows[0].method}) {reason}")
                continue
            method = rows[0].solver.rpartition(":")[2] + f"-{key[:6]}" * (len(entries) > 1)
            root = out / instance.problem_class / "submissions" / f"{day:%Y%m%d}_slackfree-{method}_SURNAME"
            folders.append(root / instance.name)
            files[root / "README.md"] = _COVER
            files |= {folders[-1] / name: text for name, text in _files(instance, rows, day, opened).items()}
    if not folders:
        why = left_out[0] if left_out else "it has no run of a QOBLIB instance; `slackfree bench qoblib` makes some"
        raise InputError(f"{store} has nothing to submit: {why}.")
    for reason in left_out:
        warnings.warn(f"Left out: {reason}.", Notice, stacklevel=2)
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise InputError(f"{out} cannot be written ({error.strerror}).") from None
    return folders


def _entries(rows: list[Result], data: Path | None) -> list[tuple[Instance, dict[str, list[Result]]]]:
    """For each instance, its runs by their model, settings and release of the algorithms, in the order of seeds."""
    models: dict[str, Instance | None] = {}
    entries: dict[str, tuple[Instance, dict[str, list[Result]]]] = {}
    groups: dict[tuple[str, str], list[Result]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.instance, row.seed)):
        settings = {name: value for name, value in row.settings.items() if name not in ("seed", "reference_seconds")}
        groups[row.model_id, json.dumps([settings, row.versions.get("algorithms")], sort_keys=True)].append(row)
    for (model_id, setting), group in groups.items():
        if model_id not in models:
            models[model_id] = find_instance(group[0], data)
        if instance := models[model_id]:
            # Two runs of one seed are the same run, however long each looked for its reference.
            once = list({row.seed: row for row in group}.values())
            entries.setdefault(instance.name, (instance, {}))[1][digest(model_id, setting)] = once
    return list(entries.values())


def _unfit(instance: Instance, rows: list[Result]) -> str | None:
    """Why these runs cannot be submitted, if they cannot. To drop the unfinished ones would flatter the rest."""
    if not instance.has_layout:
        return "is of a class whose solution files slackfree cannot write"
    if unfinished := [row.status for row in rows if row.status not in ("ok", "infeasible")]:
        return f"has {len(unfinished)} runs that gave no shots ({unfinished[0]})"
    if len(rows) < FEWEST_RUNS:
        return f"has {len(rows)} of the {FEWEST_RUNS} runs that QOBLIB asks for; use --seeds {FEWEST_RUNS}"
    return None if any(row.status == "ok" for row in rows) else "has no feasible run"


def _files(instance: Instance, rows: list[Result], day: date, store: Store) -> dict[str, str]:
    name, place = instance.name, instance.name
    try:
        solutions = {}
        for row in (row for row in rows if row.status == "ok"):
            place = f"{name}, run {row.run_id}"
            solutions[row.run_id] = instance.solution(row)
        place = name
        table = summary(instance, rows, [value for value, _ in solutions.values()], day)
    except Unsound as error:
        raise InputError(f"{place}: {error}, so nothing was written.") from None
    objectives = [solutions[row.run_id][0] if row.run_id in solutions else None for row in rows]
    return {
        f"{name}_summary.csv": table,
        f"{name}_objective_time_series.json": json.dumps([_time_series(row, store) for row in rows]) + "\n",
        "README.md": page(instance, rows, objectives),
        **{f"solutions/{name}_solution_{k}.sol": text for k, (_, text) in enumerate(solutions.values())},
    }


def _time_series(row: Result, store: Store) -> list[dict[str, float]]:
    """Each new best objective, with the run's seconds until then. A run of one round has one."""
    keys = [f"{row.run_id}-{number + 1}" for number in range(row.rounds or 0)]
    rounds = sorted(store.rounds.read(keys=keys).to_pylist(), key=lambda each: each["round"])
    alone: list[dict[str, Any]] = [
        {"seconds": row.seconds_train + row.seconds_sample, "raw_objective": row.raw_objective}
    ]
    series: list[dict[str, float]] = []
    elapsed = row.seconds_dual
    for each in rounds or alone:
        elapsed += each["seconds"]
        if each["raw_objective"] is not None and (not series or each["raw_objective"] != series[-1]["Incumbent"]):
            series.append({"Time": round(elapsed, 3), "Incumbent": each["raw_objective"]})
    return series
