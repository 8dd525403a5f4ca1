"""The stages' values as JSON and arrays, so that reading one back runs no code from where it was kept."""

import base64
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse


def to_plain(value: Any) -> Any:
    """Raises `TypeError` for anything but numbers, text, arrays, sequences and this library's dataclasses."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple):
        return {type(value).__name__: [to_plain(item) for item in value]}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": [value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()]}
    if sparse.issparse(value):
        rows = sparse.csr_array(value)
        return {"sparse": to_plain([(rows.data, rows.indices, rows.indptr), rows.shape])}
    if is_dataclass(value) and (module := type(value).__module__).startswith("slackfree."):
        content = {field.name: to_plain(getattr(value, field.name)) for field in fields(value)}
        return {"value": [module, type(value).__name__, content]}
    raise TypeError(f"A {type(value).__name__} has no plain form.")


def from_plain(plain: Any) -> Any:
    match plain:
        case {"list": items}:
            return [from_plain(item) for item in items]
        case {"tuple": items}:
            return tuple(map(from_plain, items))
        case {"array": [kind, shape, text]} if np.dtype(kind).kind in "biuf":
            return np.frombuffer(base64.b64decode(text), kind).reshape(shape).copy()
        case {"sparse": parts}:
            matrix = sparse.csr_array(*from_plain(parts))
            matrix.check_format()
            return matrix
        case {"value": [module, name, content]} if module.startswith("slackfree."):
            kind = getattr(import_module(module), name)
            if isinstance(kind, type) and is_dataclass(kind) and kind.__module__ == module:
                return kind(**{key: from_plain(item) for key, item in content.items()})
        case None | bool() | int() | float() | str():
            return plain
    raise ValueError("This is no stage's value.")
