"""A problem as JSON, so that a task's shots can be scored long after its file has moved."""

import pkgutil
import sys
from dataclasses import fields
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import RunError
from slackfree.problems.base import Problem

# The built-in kinds are saved by name, so that their classes may move in a later release.
_BUILT_IN = {
    "mdkp": "slackfree.problems.knapsack:Knapsack",
    "mis": "slackfree.problems.graphs.independent_set:IndependentSet",
    "tsp": "slackfree.problems.tsp.problem:Tsp",
    "cvrp": "slackfree.problems.routing.problem:Routing",
    "qap": "slackfree.problems.assignment:QuadraticAssignment",
    "binary": "slackfree.problems.program.binary:BinaryProgram",
}


def to_json(problem: Problem) -> dict[str, Any]:
    target = f"{type(problem).__module__}:{type(problem).__qualname__}"
    # `Tsp` chooses its own subclass.
    target = _BUILT_IN["tsp"] if target.startswith("slackfree.problems.tsp.") else target
    values = {field.name: _plain(getattr(problem, field.name)) for field in fields(problem)}
    return {"type": problem.kind if _BUILT_IN.get(problem.kind) == target else target, "fields": values}


def from_json(saved: dict[str, Any], store: str | None = None) -> Problem:
    """A user's own class is imported by its name, but never from inside the `store` that gave that name."""
    target = _BUILT_IN.get(saved["type"], saved["type"])
    try:
        for module in accumulate(target.partition(":")[0].split("."), "{}.{}".format) if store else ():
            spec = None if module in sys.modules else find_spec(module)
            if spec and spec.origin and Path(spec.origin).resolve().is_relative_to(Path(str(store)).resolve()):
                raise ImportError(module)
        kind = pkgutil.resolve_name(target) if ":" in target else None
    except (ImportError, AttributeError, ValueError):
        kind = None
    if not (isinstance(kind, type) and issubclass(kind, Problem)):
        raise RunError(f"The problem class {saved['type']} cannot be imported here.")
    # A program that was saved without its form had every integer on qubits, and so have its shots.
    # One that was saved without saying whether it is literal had its products there.
    values: dict[str, Any] = {"form": "bits", "literal": True} if saved["type"] == "binary" else {}
    return kind(**values | {name: _restored(value) for name, value in saved["fields"].items()})


def _plain(value: Any) -> Any:
    if sparse.issparse(value):
        terms = value.tocoo()
        return {"shape": value.shape, "sparse": [terms.data.tolist(), terms.row.tolist(), terms.col.tolist()]}
    if isinstance(value, np.ndarray):
        return {"shape": value.shape, "dense": value.ravel().tolist()}
    return value


def _restored(value: Any) -> Any:
    if isinstance(value, dict) and "sparse" in value:
        data, rows, columns = value["sparse"]
        return sparse.csr_array((data, (rows, columns)), shape=tuple(value["shape"]))
    if isinstance(value, dict) and "dense" in value:
        return np.array(value["dense"]).reshape(value["shape"])
    return tuple(value) if isinstance(value, list) else value
