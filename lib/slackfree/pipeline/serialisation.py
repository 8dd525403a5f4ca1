"""The stages' values as JSON and arrays, so that reading one back runs no code from where it was kept."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse

STORED_AS = {
    ("slackfree.orders.order", "Course"): ("slackfree.orders.rounds", "Course"),
    ("slackfree.problems.connectivity", "Connectivity"): ("slackfree.problems.model", "Connectivity"),
}
"""A waiting order holds such values, so a class that moves keeps its name in the store."""
_CLASS_OF = {stored: today for today, stored in STORED_AS.items()}


def serialise(value: Any) -> Any:
    """Raises `TypeError` for anything but numbers, text, arrays, collections and this library's dataclasses."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple | frozenset):
        return {type(value).__name__: [serialise(item) for item in value]}
    if isinstance(value, dict):
        return {"dict": [[serialise(key), serialise(item)] for key, item in value.items()]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]}
    if sparse.issparse(value):
        rows = sparse.csr_array(value)
        return {"sparse": serialise([(rows.data, rows.indices, rows.indptr), rows.shape])}
    if is_dataclass(value) and type(value).__module__.startswith("slackfree."):
        path = type(value).__module__, type(value).__name__
        # A field that rests at a default of None is left out, so that adding one changes nothing that is stored.
        given = [each for each in fields(value) if each.default is not None or getattr(value, each.name) is not None]
        content = {field.name: serialise(getattr(value, field.name)) for field in given}
        return {"value": [*STORED_AS.get(path, path), content]}
    raise TypeError(f"A {type(value).__name__} cannot be serialised.")


def deserialise(serialised: Any, former: Mapping[tuple[str, str], Callable[..., Any]] | None = None) -> Any:
    """`former` has a function for each stored class that is gone, by its module and name, which takes its fields."""

    def load(item: Any) -> Any:
        return deserialise(item, former)

    match serialised:
        case {"list": items}:
            return [load(item) for item in items]
        case {"tuple": items}:
            return tuple(map(load, items))
        case {"frozenset": items}:
            return frozenset(map(load, items))
        case {"dict": pairs}:
            return {load(key): load(item) for key, item in pairs}
        case {"array": [kind, shape, text]} if np.dtype(kind).kind in "biuf":
            return np.frombuffer(base64.b64decode(text), kind).reshape(shape).copy()
        case {"sparse": parts}:
            matrix = sparse.csr_array(*deserialise(parts))
            matrix.check_format()
            return matrix
        case {"value": [module, name, content]} if former and (module, name) in former:
            return former[module, name](**{key: load(item) for key, item in content.items()})
        case {"value": [module, name, content]} if module.startswith("slackfree."):
            module, name = _CLASS_OF.get((module, name), (module, name))
            kind = getattr(import_module(module), name)
            if isinstance(kind, type) and is_dataclass(kind) and kind.__module__ == module:
                return kind(**{key: load(item) for key, item in content.items()})
        case None | bool() | int() | float() | str():
            return serialised
    raise ValueError("This is no stage's value.")
