"""The store's format: its version, and the columns of each table."""

import json
from dataclasses import fields
from typing import Any

import pyarrow as pa

from slackfree.basics import InputError
from slackfree.pipeline import Result

FORMAT = 4

_TYPES = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
_COLUMNS: dict[Any, Any] = {**_TYPES, **{kind | None: column for kind, column in _TYPES.items()}}
_COLUMNS |= {list[str]: pa.list_(pa.string()), list[str] | None: pa.list_(pa.string()), Any: pa.string()}
JSON_COLUMNS = [field.name for field in fields(Result) if field.type is Any]
_FLOATS, _INTEGERS = pa.list_(pa.float64()), pa.list_(pa.int64())

RUNS = pa.schema([(field.name, _COLUMNS[field.type]) for field in fields(Result)])
TRACES = pa.schema(
    {
        "dual_id": pa.string(),
        "calls": _INTEGERS,
        **dict.fromkeys(("bounds", "multipliers", "seconds"), _FLOATS),
        "path_calls": _INTEGERS,
        "path": pa.list_(_FLOATS),
    }
)
PARAMETERS = pa.schema(
    {
        "run_id": pa.string(),
        "angles": pa.list_(_FLOATS),
        "links": pa.list_(pa.bool_()),
        **dict.fromkeys(("physical_qubits", "free_variables", "fixed_ones", "curve_samples"), _INTEGERS),
        **dict.fromkeys(("warm", "prices", "hinges", "squares", "curve_losses"), _FLOATS),
        "component_weight": pa.float64(),
        "gate_qubits": pa.int64(),
        **dict.fromkeys(("gate_kinds", "gate_wires"), _INTEGERS),
        "gate_turns": _FLOATS,
    }
)
COUNTS = pa.schema({"run_id": pa.string(), "bitstrings": pa.list_(pa.string()), "counts": _INTEGERS})
ROUNDS = pa.schema(
    {
        **dict.fromkeys(("round_id", "run_id"), pa.string()),
        **dict.fromkeys(("round", "qubits", "cores", "shots", "broken_rows", "training_samples"), pa.int64()),
        **dict.fromkeys(("raw_objective", "raw_gap", "uniform_raw_gap", "warm_raw_gap"), pa.float64()),
        **dict.fromkeys(("training_raw_gap", "cost_usd", "seconds"), pa.float64()),
        "moved": pa.bool_(),
        "task_arn": pa.string(),
        **dict.fromkeys(("twin_raw_gap", "dive_raw_gap", "loss"), pa.float64()),
    }
)


def to_row(result: Result) -> dict[str, Any]:
    """Solutions, settings and versions differ in shape, so their columns hold JSON text."""
    row = dict(vars(result))
    return row | {name: json.dumps(row[name]) for name in JSON_COLUMNS if row[name] is not None}


def from_row(row: dict[str, Any]) -> Result:
    return Result(**row | {name: json.loads(row[name]) for name in JSON_COLUMNS if row[name] is not None})


def check_format(version: int, place: str) -> None:
    if version > FORMAT:
        raise InputError(f"{place} has store format {version}, and this slackfree reads up to {FORMAT}; upgrade it.")
