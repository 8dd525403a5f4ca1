"""Reading a store as an outsider would, and filling one with made-up rows."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pyarrow.dataset

from slackfree.api import prepare
from slackfree.backends.braket.action import program_set
from slackfree.pipeline.result import Record


def rows(store="results"):
    return pyarrow.dataset.dataset(f"{store}/runs").to_table().to_pylist()


def restored(name, braket):
    """Copy a frozen store to `results`, and give the stand-in its tasks. The stand-in remembers no token."""
    store = Path(shutil.copytree(Path(__file__).parents[1] / "store" / name, "results"))
    braket.deduplicate = False
    for path in sorted([*store.glob("ledger/*"), *store.glob("sets/*")]):
        entry = json.loads(path.read_text())
        if not entry["arn"]:
            continue
        keys, token = entry.get("members") or [entry["key"]], f"{entry['key']}-1"
        actions = [json.loads((store / f"programs/{key}.json").read_text()) for key in keys]
        action = program_set(actions) if entry.get("members") else actions[0]
        request = {"deviceArn": entry["device"], "action": json.dumps(action), "shots": entry["shots"] * len(keys)}
        request |= {"clientToken": token, "tags": {"slackfree-key": token}}
        request |= {"outputS3Bucket": entry["bucket"], "outputS3KeyPrefix": "slackfree"}
        braket.add_task(request, entry["arn"].rpartition("/")[2])
    return braket


def outcomes(found):
    """Rows without their clocks and their flow run, in a fixed order."""
    kept = [{k: v for k, v in row.items() if not k.startswith(("seconds", "created", "flow_run_id"))} for row in found]
    return sorted(kept, key=lambda row: row["run_id"])


def record(instance="cb-5-1-1", gap=0.0, status=None, name=None, suites=(), fields=None, **settings):
    """A row with this raw gap, or an infeasible one for None."""
    run = prepare(instance, **settings)
    facts = {
        "reference": 100.0,
        "reference_proven": True,
        "raw_gap": gap,
        "repaired_gap": 0.0,
        "qubits": run.problem.variables,
    }
    facts |= {"uniform_raw_gap": 9.0, "warm_raw_gap": 4.0, "uniform_repaired_gap": 1.0, "warm_repaired_gap": 0.5}
    facts |= {"feasible_share": 0.5, "optimum_share": 0.01, "seconds_train": 1.0}
    status = status or ("infeasible" if gap is None else "ok")
    result = run.result(status, **(facts if status in ("ok", "infeasible") else {}))
    return Record(replace(result, instance=name or result.instance, suites=list(suites), **(fields or {})))
