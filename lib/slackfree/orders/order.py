"""Writing a run's order, and reading its row from the order and its purchases."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from slackfree.backends.braket import Entry
from slackfree.backends.braket.action import Action, kind_of, openqasm
from slackfree.backends.braket.device import PaidDevice, device_class
from slackfree.basics import Bits
from slackfree.encode import QubitMap
from slackfree.orders.book import Order
from slackfree.orders.recipe import recipe_of
from slackfree.pipeline import Record, Result, Run, from_plain, to_plain, with_shots
from slackfree.problems import saved
from slackfree.train import Trained


def write_order(run: Run, trained: Trained, record: Record) -> Order:
    assert trained.fit is not None and isinstance(run.backend, PaidDevice)
    program = run.backend.compile(trained.fit.circuit, trained.layout, run.settings.compiler)
    result = replace(record.result, circuit_depth=program.depth, two_qubit_gates=program.two_qubit_gates)
    return {
        "program": program.action.get("source", program.action),
        "title": run.title,
        "measured": program.measured,
        "recipe": recipe_of(run, trained.reduction.fixing),
        "problem": saved.to_json(run.problem),
        "fixing": trained.qubit_map.fixing.tolist(),
        "slack": trained.qubit_map.slack,
        "held": to_plain(trained.held),
        "qubits": trained.fit.circuit.qubits,
        "result": result.to_dict(),
        "trace": record.trace,
        "parameters": record.parameters,
    }


def action_of(order: Order) -> Action:
    """An order holds OpenQASM as its source, and any other program as its whole action."""
    return openqasm(program) if isinstance(program := order["program"], str) else dict(program)


def unscored(order: Order, entry: Entry, earlier: float = 0.0) -> Record:
    """The run's record as its entry stands: pending, or failed with the reason. `earlier` went on failed tasks."""
    failed, before = entry.state in ("failed", "refused"), Result(**order["result"])
    shared = f"It shares the task of run {entry.run_id}, which bears the cost." * (entry.run_id != before.run_id)
    result = replace(
        before,
        status="failed" if failed else "pending",
        error=entry.reason if failed else None,
        note=" ".join(filter(None, [before.note, shared, None if failed else entry.reason])) or None,
        task_arn=entry.arn,
        cost_usd=before.cost_usd + earlier + entry.cost_to(before.run_id),
    )
    return Record(result, order["trace"], order["parameters"], rounds=order.get("rounds", {}).get("rows", []))


def scored(order: Order, entry: Entry, result: Any, seconds: float, store: str, earlier: float = 0.0) -> Record:
    qubit_map = QubitMap(np.array(order["fixing"], dtype=np.int8), order["slack"])
    shots, facts = decoded(order, entry, result)
    record = unscored(order, entry, earlier)
    record = replace(record, result=replace(record.result, **facts))
    problem, held = saved.from_json(order["problem"], store), from_plain(order.get("held"))
    return with_shots(record, problem, qubit_map, shots, seconds, held)


def decoded(order: Order, entry: Entry, result: Any) -> tuple[Bits, dict[str, Any]]:
    return device_class(kind_of(action_of(order))).decode(result, order["measured"], entry.shots)


def seconds_taken(result: Any) -> float:
    """From creation to the end, queueing included."""
    with suppress(KeyError, TypeError, ValueError):
        start, end = (datetime.fromisoformat(result["taskMetadata"][key]) for key in ("createdAt", "endedAt"))
        return (end - start).total_seconds()
    return 0.0
