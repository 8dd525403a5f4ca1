"""Rows as their author meant them, where a file or single precision has rounded their numbers.

Three times 0.166666666667 is over a half. Such a row gets a MIP solver's tolerance once and for all, so that every
later stage can take it as exact. A row of whole numbers or of short decimals is exact as it stands.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import lcm

import numpy as np

from slackfree.basics import Indices, Mask, Sparse, Vector
from slackfree.problems.model import Rows


@dataclass(frozen=True)
class Tolerance:
    exact_digits: int = 5
    """A number with no more significant digits is taken at its word."""
    absolute: float = 1.01e-6
    """That of MIP solvers, with room for three times 0.333333. In a row of small numbers it is a share of their sum."""
    twelve_digits: float = 1e-11
    single: float = 1.2e-7
    """These two are shares of the sum of the row's numbers."""
    single_digits: int = 9
    """A single-precision number shows by needing more digits than this, unless it is a short binary fraction."""
    denominator: int = 10_000
    """The largest of a fraction that a number is taken for."""
    ordinary: tuple[float, float] = (1e-3, 1e6)
    """A row whose typical number lies outside this range is rescaled, since an LP's tolerances are absolute."""


TOLERANCE = Tolerance()


@dataclass(frozen=True, eq=False)
class Ranges:
    """`lower <= matrix @ x <= upper`. Each row is about `factors` times the one that was stated."""

    matrix: Sparse
    lower: Vector
    upper: Vector
    factors: Vector


def as_meant(matrix: Sparse, lower: Vector, upper: Vector, continuous: Mask) -> Ranges:
    """A row with a continuous variable is only rescaled, since its LP has a tolerance of its own."""
    ranges = Ranges(matrix.copy(), lower.copy(), upper.copy(), np.ones(len(lower)))
    row_of = np.repeat(np.arange(len(lower)), np.diff(matrix.indptr))
    mixed = np.bincount(row_of, continuous[matrix.indices], len(lower)) > 0
    _rescale(ranges, row_of, continuous[matrix.indices] | ~mixed[row_of], mixed)

    limits = np.nan_to_num([ranges.lower, ranges.upper], posinf=0.0, neginf=0.0)
    doubtful = (np.bincount(row_of, _is_long(ranges.matrix.data), len(lower)) > 0) | _is_long(limits).any(axis=0)
    for row in np.flatnonzero(doubtful & ~mixed & (np.diff(matrix.indptr) > 0)).tolist():
        _ease(ranges, row, limits[:, row])
    return ranges


def eased(rows: Rows) -> Rows:
    """The same for rows over bits. An equality that stays inexact becomes two inequalities, the second at the end."""
    lower = np.where(rows.equal, rows.limits, -np.inf)
    meant = as_meant(rows.matrix, lower, rows.limits, np.zeros(rows.matrix.shape[1], dtype=bool))
    equal = meant.lower == meant.upper
    return Rows(meant.matrix, meant.upper, equal) + Rows.at_most(-meant.matrix, -meant.lower)[rows.equal & ~equal]


def _rescale(ranges: Ranges, row_of: Indices, telling: Mask, mixed: Mask) -> None:
    """By a power of ten, which keeps short decimals short. Large whole numbers among integers stay as they are."""
    largest = np.zeros(len(mixed))
    np.maximum.at(largest, row_of[telling], np.abs(ranges.matrix.data[telling]))
    least, most = TOLERANCE.ordinary
    unusual = (largest > 0) & ((largest < least) | (mixed & (largest > most)))
    if not unusual.any():
        return
    ranges.factors[unusual] = 10.0 ** -np.floor(np.log10(largest[unusual]))
    for numbers, rows in ((ranges.matrix.data, row_of), (ranges.lower, slice(None)), (ranges.upper, slice(None))):
        scaled = (numbers * ranges.factors[rows])[unusual[rows]]
        numbers[unusual[rows]] = [float(f"{number:.15g}") for number in scaled]


def _is_long(numbers: Vector, digits: int = TOLERANCE.exact_digits) -> Mask:
    """Whether each is a fraction of more significant digits."""
    long = np.asarray(numbers != numbers.round())
    sizes = np.abs(numbers[long]).clip(min=1e-200)
    shifted = sizes * 10.0 ** (digits - 1 - np.floor(np.log10(sizes)))
    long[long] = np.abs(shifted - shifted.round()) > 1e-14 * shifted
    return long


def _ease(ranges: Ranges, row: int, limits: Vector) -> None:
    terms = ranges.matrix.data[ranges.matrix.indptr[row] : ranges.matrix.indptr[row + 1]]
    numbers = np.append(terms, limits)
    tolerance = _tolerance(numbers)
    # Sums of such decimals as prices differ by more than the tolerance, or not at all.
    step = 10.0 ** np.ceil(np.log10(2 * tolerance))
    if (np.abs(numbers / step - (numbers / step).round()) <= 1e-14 * np.abs(numbers / step)).all():
        return
    ranges.lower[row] -= tolerance
    ranges.upper[row] += tolerance
    if (factor := _to_whole_numbers(terms, tolerance)) is None:
        return
    lower, upper = np.ceil(factor * ranges.lower[row]), np.floor(factor * ranges.upper[row])
    if lower <= upper:
        terms[:] = (factor * terms).round()
        ranges.lower[row], ranges.upper[row] = lower, upper
        ranges.factors[row] *= factor


def _tolerance(numbers: Vector) -> float:
    size, long = float(np.abs(numbers).sum()), numbers[_is_long(numbers, TOLERANCE.single_digits)]
    tolerance = max(TOLERANCE.absolute * min(size, 1.0), TOLERANCE.twelve_digits * size)
    if len(long) and np.allclose(long.astype(np.float32), long, rtol=TOLERANCE.twelve_digits, atol=0):
        return max(tolerance, TOLERANCE.single * size)
    return tolerance


def _to_whole_numbers(terms: Vector, tolerance: float) -> float | None:
    """The factor that makes them whole but for errors within the tolerance, if there is a small one."""
    unit, common = float(np.abs(terms).min()), 1
    for ratio in np.unique(np.abs(terms) / unit).tolist():
        nearest = Fraction(ratio).limit_denominator(TOLERANCE.denominator)
        # A rounded third is nearer to some fraction of a large denominator, so the simplest that fits is taken.
        fits = (Fraction(ratio).limit_denominator(most) for most in (1, 10, 100, 1000))
        simplest = next((each for each in fits if abs(each - ratio) * unit <= tolerance), nearest)
        if (common := lcm(common, simplest.denominator)) > TOLERANCE.denominator:
            return None
    whole = (terms * common / unit).round()
    factor = float(np.abs(whole).sum() / np.abs(terms).sum())
    return factor if np.abs(terms - whole / factor).sum() <= tolerance < 0.25 / factor else None
