"""Content hashes, which name runs and cache entries."""

import hashlib
import json
from typing import Any

import numpy as np

ALGORITHMS = 5
"""Raise this with any change that alters a result, so that no stale row or cache entry is reused."""


def digest(*parts: Any) -> str:
    """Hash JSON-like values and arrays to 32 hexadecimal digits."""
    text = json.dumps(parts, sort_keys=True, default=_array_digest)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _array_digest(value: Any) -> Any:
    if hasattr(value, "tocsr"):
        rows = value.tocsr()
        return [list(rows.shape), rows.indptr, rows.indices, rows.data]
    # Adding zero turns -0.0 into 0.0.
    numbers = np.ascontiguousarray(np.asarray(value, dtype="<f8") + 0.0)
    return [list(numbers.shape), hashlib.sha256(numbers.tobytes()).hexdigest()]
