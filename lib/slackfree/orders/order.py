"""An order: a run's program, with all that is needed to score its shots in another process."""

from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.backends.braket import Entry, shots_from
from slackfree.backends.braket.device import Device
from slackfree.backends.braket.program import compile_for
from slackfree.encode import QubitMap
from slackfree.pipeline import Record, Result, Run, with_shots
from slackfree.problems import saved
from slackfree.train import Trained

Order = dict[str, Any]


def write_order(run: Run, trained: Trained, record: Record) -> Order:
    assert trained.fit is not None and isinstance(run.backend, Device)
    program = compile_for(run.backend, trained.fit.circuit, trained.layout, run.settings.compiler)
    result = replace(record.result, circuit_depth=program.depth, two_qubit_gates=program.two_qubit_gates)
    return {
        "program": program.source,
        "measured": program.measured,
        "problem": saved.to_json(run.problem),
        "fixing": trained.qubit_map.fixing.tolist(),
        "slack": trained.qubit_map.slack,
        "result": result.to_dict(),
        "trace": record.trace,
        "parameters": record.parameters,
    }


def unscored(order: Order, entry: Entry) -> Record:
    """The run's record as its entry stands: pending, or failed with the reason."""
    failed = entry.state in ("failed", "refused")
    result = replace(
        Result(**order["result"]),
        status="failed" if failed else "pending",
        error=entry.reason if failed else None,
        note=None if failed else entry.reason,
        task_arn=entry.arn,
        cost_usd=entry.cost * (len(entry.earlier_arns) + bool(entry.arn)),
    )
    return Record(result, order["trace"], order["parameters"])


def scored(order: Order, entry: Entry, result: Any, seconds: float, store: str) -> Record:
    qubit_map = QubitMap(np.array(order["fixing"], dtype=np.int8), order["slack"])
    shots = shots_from(result, order["measured"], entry.shots)
    return with_shots(unscored(order, entry), saved.from_json(order["problem"], store), qubit_map, shots, seconds)
