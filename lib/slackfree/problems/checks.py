"""Checks on the arrays that a problem is built from, and the stated limits on their size."""

from typing import Any

import numpy as np

from slackfree.basics import InputError, Vector

MAX_VARIABLES = 5_000_000
MAX_CITIES = 3_000
MAX_COEFFICIENTS = 50_000_000
MAX_MAGNITUDE = 1e15


def numbers(values: Any, what: str, shape: tuple[int | None, ...]) -> Vector:
    """`values` as finite floats of this shape, where None stands for any length."""
    try:
        array = np.array(values.toarray() if hasattr(values, "toarray") else values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be an array of numbers.") from None
    if array.size == 0 and len(shape) == 2 and array.ndim == 1:
        array = array.reshape(0, shape[1] or 0)
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        wanted = " by ".join("any" if length is None else str(length) for length in shape)
        raise InputError(f"The {what} have shape {array.shape}, but must be {wanted}.")
    if not np.all(np.abs(array) <= MAX_MAGNITUDE):
        raise InputError(f"The {what} must be finite and at most {MAX_MAGNITUDE:g} in size.")
    return array


def settle(problem: object, **values: Any) -> None:
    """Replace fields of a frozen dataclass by their checked forms."""
    for name, value in values.items():
        object.__setattr__(problem, name, value)


def labels(given: Any, count: int, what: str) -> tuple[int | str, ...]:
    """Distinct labels that JSON can hold; 1 to `count` if none are given."""
    if not len(given):
        return tuple(range(1, count + 1))
    plain = tuple(int(label) if isinstance(label, int | np.integer) else str(label) for label in given)
    if len(plain) != count or len(set(plain)) != count:
        raise InputError(f"The {count} {what} need {count} distinct labels, not {len(set(plain))}.")
    return plain
