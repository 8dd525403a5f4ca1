"""A task's action: the program of any kind that a device is sent, and the proof that a result answers it."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from math import isclose
from typing import Any

from slackfree.backends.paid import Action

OPENQASM = "braket.ir.openqasm.program"
PROGRAM_SET = "braket.ir.openqasm.program_set"

_GATE = re.compile(r"^\w+(?:\(.*\))? ((?:\$|q\[).*)", re.MULTILINE)
_TOKEN = re.compile(r"(-?\d+\.?\d*(?:[eE][-+]?\d+)?)|([A-Za-z_]\w*)")


def openqasm(source: str) -> Action:
    return {"braketSchemaHeader": {"name": OPENQASM, "version": "1"}, "source": source, "inputs": None}


def kind_of(action: Action) -> str:
    return str(action["braketSchemaHeader"]["name"])


def program_set(actions: list[Action]) -> Action:
    return {"braketSchemaHeader": {"name": PROGRAM_SET, "version": "1"}, "programs": actions}


def wires_in(action: Action) -> list[list[int]]:
    """The qubits of each gate."""
    return [list(map(int, re.findall(r"\d+", qubits))) for qubits in _GATE.findall(action.get("source", ""))]


def difference(result: Any, device: str, action: Action, shots: int) -> str | None:
    """What a result says of its task that is not so of ours. What it leaves out counts as agreeing."""
    task, ran = result.get("taskMetadata") or {}, (result.get("additionalMetadata") or {}).get("action")
    # The ARN of a simulator may or may not name a region.
    if (task.get("deviceId") or device).rpartition(":")[2] != device.rpartition(":")[2]:
        return "device"
    if task.get("shots", shots) != shots:
        return "number of shots"
    pairs = zip_longest(_tokens(ran), _tokens(action)) if ran else ()
    return None if all(_agree(*pair) for pair in pairs) else "program"


def _tokens(value: Any) -> Iterator[str | float]:
    """The words and numbers. Braket does not promise to return a program byte for byte."""
    if isinstance(value, dict):
        for key in sorted(value.keys() - {"braketSchemaHeader"}):
            yield from _tokens(value[key])
    elif isinstance(value, list):
        for item in value:
            yield from _tokens(item)
    elif value is not None:
        for number, word in _TOKEN.findall(re.sub(r"//.*", "", str(value))):
            yield word or float(number)


def _agree(theirs: str | float | None, ours: str | float | None) -> bool:
    if isinstance(theirs, float) and isinstance(ours, float):
        return isclose(theirs, ours, rel_tol=1e-6, abs_tol=1e-12)
    return theirs == ours
