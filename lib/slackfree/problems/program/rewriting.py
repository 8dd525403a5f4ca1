"""Products in rows, indicator rows and sets, rewritten exactly as linear rows over further variables."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Sparse, Vector
from slackfree.problems.checks import Unsuitable, tidy
from slackfree.problems.integers import implied_bounds, inwards
from slackfree.problems.model import Rows
from slackfree.problems.program.bounds import HUGE, Region, derived_bounds
from slackfree.problems.program.cases import bounds_by_cases
from slackfree.problems.program.sets import Coded, switches_for
from slackfree.problems.program.statement import Statement
from slackfree.problems.rounded_rows import Ranges, as_meant

MAX_RANGE = 2.0**40


@dataclass(frozen=True, eq=False)
class Linear:
    """A program's rows over its own variables, then one for each product in a row, then the switches of its sets."""

    rows: Rows
    lower: Vector
    upper: Vector
    factors: Indices
    """The two variables of each product."""
    switches: list[str]
    """Their names."""
    in_sets: Indices
    """The variables that a switch turns off."""
    coded: list[Coded]
    origins: Indices
    """The program's row that each comes from, or -1."""
    factors_on_rows: Vector
    """The multiple of that row, which is negative for its lower side."""


def one_sided(ranges: Ranges) -> tuple[Rows, Indices, Vector]:
    """A ranged row becomes two. Also gives the row that each comes from, and the factor on it."""
    matrix, lower, upper = ranges.matrix, ranges.lower, ranges.upper
    equal = lower == upper
    below, above = np.isfinite(upper), np.isfinite(lower) & ~equal
    rows = Rows(matrix, upper, equal)[below] + Rows.at_most(-matrix[above], -lower[above])
    origins = np.append(np.flatnonzero(below), np.flatnonzero(above))
    return rows, origins, np.append(ranges.factors[below], -ranges.factors[above])


def bounded(program: Statement) -> tuple[Vector, Vector]:
    """The program's bounds, finite for every variable that becomes bits."""
    whole, lower, upper = ~program.is_continuous, program.lower, program.upper
    conditional = np.isin(np.arange(program.constraints), _table(program.indicators, 3)[:, 0])
    members = [sets.indices for sets in (program.sos, program.sos2) if sets is not None]
    in_set = np.isin(np.arange(program.size), np.concatenate([[], *members]))
    wanted = whole | in_set | np.isin(np.arange(program.size), program.matrix[conditional].indices)
    if not (upper - lower < HUGE)[wanted].all():
        ranges, factors = meant_rows(program)
        rows, origin, _ = one_sided(ranges)
        added, tied = len(factors), in_set | np.isin(np.arange(program.size), factors)
        tied |= False if program.spins is None else program.spins
        quadratic = sparse.block_diag([program.quadratic, sparse.csr_array((added, added))], format="csr")
        # Only the objective's shape matters here, and a tiny one would be lost in an LP's tolerances.
        scale = -program.sign / min(np.abs(np.append(program.objective, quadratic.data)).max() or 1.0, 1.0)
        region = Region(
            scale * np.pad(program.objective, (0, added)),
            scale * quadratic,
            rows[~conditional[origin]],
            rows,
            np.pad(whole & (lower != upper), (0, added)),
            np.pad(tied, (0, added), constant_values=True),
        )
        lower, upper = _alone_in_set(program, region.sure, lower, upper, factors)
        lower, upper = bounds_by_cases(program, region.sure, rows, origin, *_product_bounds(lower, upper, factors))
        # A product has bounds once its factors have, and may then bound others.
        for _ in range(2 if added else 1):
            found = derived_bounds(region, *_product_bounds(lower, upper, factors), np.pad(wanted, (0, added)))
            lower, upper = (bounds[: program.size] for bounds in found)
    lower, upper = inwards(lower, upper, whole & (lower != upper))
    for column in np.flatnonzero(whole & ~(upper - lower <= MAX_RANGE)).tolist():
        name = program.names[column]
        if np.isinf(span := upper[column] - lower[column]):
            cause = f"Variable {name!r} is unbounded, even given the rows and the objective; bound it."
        else:
            cause = (
                f"Variable {name!r} has a range of {span:.3g}, past the limit of 2^{np.log2(MAX_RANGE):.0f} "
                f"({MAX_RANGE:.2g}) on an integer's range; bound it more tightly, or make it continuous."
            )
        raise Unsuitable(cause, column)
    for column in np.flatnonzero(lower > upper).tolist():
        what = "whole value" if whole[column] else "value"
        cause = f"Variable {program.names[column]!r} has no {what} between its bounds, so the model is infeasible."
        raise Unsuitable(cause, column)
    return lower, upper


def _alone_in_set(
    program: Statement, rows: Rows, lower: Vector, upper: Vector, factors: Indices
) -> tuple[Vector, Vector]:
    """A member of an SOS1 set is zero, or else the others are. So the two parts of an absolute value get bounds."""
    lower, upper = _product_bounds(lower, upper, factors)
    sets = [] if program.sos is None else np.split(program.sos.indices, program.sos.indptr[1:-1])
    for members in sets:
        for column in members[np.isinf(upper - lower)[members]]:
            others = np.isin(np.arange(len(lower)), members[members != column])
            low, high = implied_bounds(rows, np.where(others, 0.0, lower), np.where(others, 0.0, upper), whole=False)
            lower[column], upper[column] = (
                max(lower[column], min(low[column], 0)),
                min(upper[column], max(high[column], 0)),
            )
    return lower[: program.size], upper[: program.size]


def linear(program: Statement) -> Linear:
    ranges, factors = meant_rows(program)
    lower, upper = _product_bounds(program.lower, program.upper, factors)
    rows, origins, multiples = one_sided(ranges)
    if program.indicators is None and program.sos is None and program.sos2 is None:
        return Linear(rows, lower, upper, factors, [], np.empty(0, dtype=np.int64), [], origins, multiples)
    conditions = _table(program.indicators, 3)
    always = ~np.isin(origins, conditions[:, 0])
    switches = switches_for(program, rows[always], lower, upper)
    relieved, their_origins, their_multiples = _big_m(program, ranges, conditions, lower, upper)
    rows, added = rows[always] + relieved, len(switches.names)
    widening = sparse.eye_array(len(lower), len(lower) + added, format="csr")
    for_sets = (0, len(switches.rows))
    return Linear(
        replace(rows, matrix=rows.matrix @ widening) + switches.rows,
        np.pad(lower, (0, added)),
        np.append(upper, np.ones(added)),
        factors,
        switches.names,
        switches.members,
        switches.coded,
        np.pad(np.append(origins[always], their_origins), for_sets, constant_values=-1),
        np.pad(np.append(multiples[always], their_multiples), for_sets),
    )


def _big_m(
    program: Statement, ranges: Ranges, conditions: Indices, lower: Vector, upper: Vector
) -> tuple[Rows, Indices, Vector]:
    """Where its condition fails, a row gets just the room that it needs to hold for any values."""
    for number, column, _ in conditions[~program.is_binary[conditions[:, 1]]]:
        raise Unsuitable(f"The indicator {program.names[column]!r} must be a binary variable.", row=number)
    row = conditions[:, 0]
    sides = [
        Rows.at_most(sign * ranges.matrix[row], sign * limits[row])
        for sign, limits in ((1, ranges.upper), (-1, ranges.lower))
    ]
    stated = np.isfinite((rows := sides[0] + sides[1]).limits)
    multiples = np.append(ranges.factors[row], -ranges.factors[row])[stated]
    rows, (row, column, value) = rows[stated], np.tile(conditions, (2, 1))[stated].T
    room = np.maximum(tidy(rows.matrix.maximum(0)) @ upper + tidy(rows.matrix.minimum(0)) @ lower - rows.limits, 0)
    for k in np.flatnonzero(np.isinf(room)).tolist():
        name = next(program.names[i] for i in rows.matrix[[k]].indices if np.isinf(upper[i] - lower[i]))
        raise Unsuitable(f"This indicator row cannot be rewritten until variable {name!r} has bounds.", row=row[k])
    relief = sparse.csr_array((room * (2 * value - 1), (np.arange(len(row)), column)), rows.matrix.shape)
    return Rows.at_most(rows.matrix + relief, rows.limits + room * value), row, multiples


def meant_rows(program: Statement) -> tuple[Ranges, Indices]:
    """The rows as they were meant, with a column for each distinct product, and those products' factors."""
    matrix, factors = with_products(program)
    continuous = np.pad(program.is_continuous, (0, len(factors)))
    return as_meant(matrix, program.row_lower, program.row_upper, continuous), factors


def with_products(program: Statement) -> tuple[Sparse, Indices]:
    if (terms := program.row_products) is None:
        return program.matrix, np.empty((0, 2), dtype=np.int64)
    factors, columns = np.unique(np.sort(terms[:, 1:3].astype(np.int64)), axis=0, return_inverse=True)
    places = (terms[:, 0].astype(np.int64), columns.ravel())
    products = sparse.csr_array((terms[:, 3], places), (program.constraints, len(factors)))
    return tidy(sparse.hstack([program.matrix, products])), factors


def _product_bounds(lower: Vector, upper: Vector, factors: Indices) -> tuple[Vector, Vector]:
    known = np.isfinite(upper - lower)[factors[:, 0]] & np.isfinite(upper - lower)[factors[:, 1]]
    ends = np.where(known[:, None], np.stack([lower, upper])[:, factors], 0.0)
    corners = ends[:, None, :, 0] * ends[None, :, :, 1]
    return (
        np.append(lower, np.where(known, corners.min(axis=(0, 1)), -np.inf)),
        np.append(upper, np.where(known, corners.max(axis=(0, 1)), np.inf)),
    )


def _table(entries: Vector | None, columns: int) -> Indices:
    return np.empty((0, columns), dtype=np.int64) if entries is None else entries.astype(np.int64)
