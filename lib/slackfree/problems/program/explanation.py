"""A program's own rows at a point, their multipliers, and those that clash. Bits and cuts play no part here."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import Mask, Vector
from slackfree.problems.clash import System, clashing
from slackfree.problems.explaining import Standing, without_dust
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.mixed.recourse import TOLERANCE
from slackfree.problems.model import Rows
from slackfree.problems.program.rewriting import Linear, linear, meant_rows, one_sided, with_products
from slackfree.problems.program.sets import all_sets
from slackfree.problems.program.statement import Statement
from slackfree.problems.quadratic_program import QuadraticProgram

DEFINITIONS = 1e3
"""A row that rewriting added is this much dearer to break than one of the author's."""


def solution_of(program: Statement, values: Vector) -> dict[Any, float]:
    named = zip(program.labels or program.names, values.tolist(), strict=False)
    return {name: int(x) if x.is_integer() else x for name, x in named}


def standing_at(program: Statement, values: Vector) -> Standing:
    (matrix, factors), (meant, _) = with_products(program), meant_rows(program)
    whole, binds = np.append(values, values[factors].prod(axis=1)), _binding(program, values)

    loads, sizes = meant.matrix @ whole, abs(meant.matrix) @ np.abs(whole)
    mixed = abs(program.matrix) @ program.is_continuous > 0
    room = np.where(mixed, TOLERANCE * sizes.clip(min=1), (1e-13 * sizes).clip(max=0.25))
    broken = binds & ((loads > meant.upper + room) | (loads < meant.lower - room))

    crowded = {each.name: float(excess) for each in all_sets(program) if (excess := each.excess(values))}
    lower, upper = np.where(binds, program.row_lower, -np.inf), np.where(binds, program.row_upper, np.inf)
    solution = solution_of(program, values)
    return Standing(solution, program.row_names, matrix @ whole, lower, upper, broken, program.own_rows, crowded)


def _binding(program: Statement, values: Vector) -> Mask:
    binds = np.ones(program.constraints, dtype=bool)
    if program.indicators is not None:
        rows, switches, states = program.indicators.astype(np.int64).T
        binds[rows] = values[switches] == states
    return binds


def least_violating(program: Statement, values: Vector, free: Mask) -> Vector:
    """For bits that have no completion: the values of the `free` variables that break the rows least."""
    meant, factors = meant_rows(program)
    values = np.where(free, 0.0, values)
    rows, origins, _ = one_sided(meant)
    binds = _binding(program, values)[origins]
    rows, origins = rows[binds], origins[binds]

    easing = sparse.eye_array(len(rows), format="csc")
    elastic = replace(rows, matrix=sparse.hstack([rows.matrix, -easing, easing[:, rows.equal]], format="csr"))
    prices = np.where(
        origins < (program.constraints if program.own_rows is None else program.own_rows), 1.0, DEFINITIONS
    )
    prices = np.append(prices, prices[rows.equal])
    products = values[factors].prod(axis=1)
    lower = np.concatenate([np.where(free, program.stated_bounds[0], values), products, np.zeros(len(prices))])
    upper = np.concatenate([np.where(free, program.stated_bounds[1], values), products, np.full(len(prices), np.inf)])
    nearest = LinearProgram(np.pad(prices, (len(lower) - len(prices), 0)), elastic, lower, upper)
    if nearest.attempt() != "optimal":
        return np.asarray(np.where(free, values.clip(program.lower, program.upper), values))
    return np.array([float(f"{value:.12g}") for value in nearest.point[: program.size]])


def prices_by_row(program: Statement, multipliers: Vector | None) -> Vector | None:
    """From multipliers on the rows of its linear form. Without any, they are those of its relaxation."""
    form = linear(program)
    multipliers = _relaxation_multipliers(program, form) if multipliers is None else multipliers[: len(form.rows)]
    if multipliers is None:
        return None
    multipliers = without_dust(multipliers, form.rows, _costs(program, form))
    own = form.origins >= 0
    return np.asarray(
        np.bincount(form.origins[own], (multipliers * form.factors_on_rows)[own], program.constraints), dtype=float
    )


def _relaxation_multipliers(program: Statement, form: Linear) -> Vector | None:
    """Products of integers have no convex relaxation."""
    costs, rows, bounds = _costs(program, form), form.rows + _ties(program, form), _stated_bounds(program, form)
    if not program.quadratic.nnz:
        relaxation = LinearProgram(costs, rows, *bounds)
        return relaxation.multipliers[: len(form.rows)] if relaxation.attempt() == "optimal" else None
    if not program.is_continuous[np.concatenate(program.quadratic.nonzero())].all():
        return None
    curvature = -program.sign * (program.quadratic + program.quadratic.T)
    curvature.resize((len(costs), len(costs)))
    status, point, multipliers = QuadraticProgram(curvature, costs, rows).solve(*bounds)
    # An interior point method leaves a row with room a tiny multiplier, where the simplex method gives zero.
    has_room = rows.limits - rows.matrix @ point > TOLERANCE * (abs(rows.matrix) @ np.abs(point)).clip(min=1)
    return np.where(has_room, 0.0, multipliers)[: len(form.rows)] if status == "optimal" else None


def _costs(program: Statement, form: Linear) -> Vector:
    return np.pad(-program.sign * program.objective, (0, len(form.lower) - program.size))


def clash_of(program: Statement) -> list[str] | None:
    """The variables keep their stated bounds, since one that was derived from a row would hide that row."""
    form = linear(program)
    ties, added = _ties(program, form), len(form.lower) - program.size
    owners = np.pad(form.origins, (0, len(ties)), constant_values=-1)
    whole = np.pad(~program.is_continuous & (program.lower == program.lower.round()), (0, added), constant_values=True)
    found = clashing(System(form.rows + ties, owners, *_stated_bounds(program, form), whole))
    return None if found is None else list(dict.fromkeys(program.row_names[row] for row in found))


def _stated_bounds(program: Statement, form: Linear) -> tuple[Vector, Vector]:
    lower, upper = program.stated_bounds
    return np.append(lower, form.lower[program.size :]), np.append(upper, form.upper[program.size :])


def _ties(program: Statement, form: Linear) -> Rows:
    """For each product of two binary variables: `z <= a`, `z <= b` and `a + b - z <= 1`."""
    unit, binary = sparse.eye_array(len(form.lower), format="csr"), program.is_binary[form.factors].all(axis=1)
    first, second = (unit[column] for column in form.factors[binary].T)
    products = unit[program.size + np.flatnonzero(binary)]
    links = sparse.vstack([products - first, products - second, first + second - products])
    return Rows.at_most(links, np.repeat([0.0, 0.0, 1.0], binary.sum()))
