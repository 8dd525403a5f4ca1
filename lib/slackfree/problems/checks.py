"""Checks on the arrays that a problem is built from, and the stated limits on their size."""

from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, Mask, Sparse, Vector

MAX_VARIABLES = 5_000_000
MAX_CITIES = 3_000
MAX_COEFFICIENTS = 50_000_000
MAX_MAGNITUDE = 1e15
MAX_COUPLED = 3_000
"""Continuous variables that products join to each other. Their eigenvalues take the cube of that number."""


class Unsuitable(InputError):
    """A fault of one variable or one row of a program. A reader adds the line that it came from."""

    def __init__(self, cause: str, column: int | None = None, row: int | None = None) -> None:
        super().__init__(cause)
        self.column, self.row = column, row


def numbers(values: Any, what: str, shape: tuple[int | None, ...], missing: bool = False) -> Vector:
    """`values` as finite floats of this shape, where None stands for any length. Infinity may mark `missing` ones."""
    try:
        array = np.array(values.toarray() if hasattr(values, "toarray") else values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be an array of numbers.") from None
    if array.size == 0 and len(shape) == 2 and array.ndim == 1:
        array = array.reshape(0, shape[1] or 0)
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        wanted = " by ".join("any" if length is None else str(length) for length in shape)
        raise InputError(f"The {what} have shape {array.shape}, but must be {wanted}.")
    if not np.all((np.abs(array) <= MAX_MAGNITUDE) | (missing & (array == np.inf))):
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


def tidy(values: Any) -> Sparse:
    """One form for equal matrices, so that they hash alike."""
    tidied = sparse.csr_array(values, dtype=np.float64, copy=True)
    tidied.sum_duplicates()
    tidied.eliminate_zeros()
    return tidied


def matrix(values: Any, what: str, rows: int | None, columns: int) -> Sparse:
    if values is None:
        return sparse.csr_array((rows or 0, columns))
    if not sparse.issparse(values):
        return tidy(numbers(values, what, (rows, columns)))
    if values.shape != (rows or values.shape[0], columns):
        raise InputError(f"The {what} have shape {values.shape}, which does not fit {columns} variables.")
    tidied = tidy(values)
    numbers(tidied.data, what, (None,))
    return tidied


def bounds(values: Any, what: str, count: int, absent: float) -> Vector:
    """A bound past the largest magnitude, on the side of `absent`, is some tool's way to say that there is none."""
    try:
        array = np.broadcast_to(np.asarray(values, dtype=np.float64), count).copy()
    except (TypeError, ValueError):
        raise InputError(f"The {what} must be one number, or {count}.") from None
    array[np.sign(absent) * array > MAX_MAGNITUDE] = absent
    numbers(array[array != absent], what, (None,))
    return array


def mask(values: Any, what: str, count: int) -> Mask:
    """A flag for each variable, or one for all."""
    flags = np.asarray(False if values is None else values)
    if flags.shape not in ((), (count,)) or not np.isin(flags, (0, 1)).all():
        raise InputError(f"{what.capitalize()} must be True or False for each of the {count} variables.")
    return np.broadcast_to(flags.astype(bool), count).copy()


def entries(values: Any, what: str, ends: tuple[float, ...]) -> Vector | None:
    """A table whose columns are indices below `ends`, or any numbers where the end is infinite. None if empty."""
    table = numbers([] if values is None else values, what, (None, len(ends)))
    indices = table[:, np.isfinite(ends)]
    if np.any((indices < 0) | (indices != np.round(indices))) or np.any(table >= ends):
        raise InputError(f"The {what} name a row or a variable that does not exist.")
    return table if len(table) else None
