"""Recognising the usual linearisation of a product: `z <= x` for each factor, and `z >= Σx - (k - 1)`.

The first rows may be summed into one. Where only the objective uses `z`, the side that it presses against is enough.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Indices, Mask
from slackfree.problems.checks import tidy
from slackfree.problems.model import Rows
from slackfree.problems.program.rewriting import Linear
from slackfree.problems.program.statement import Statement

DEEPEST = 64
"""Products of products are multiplied out to this depth. A deeper one keeps its qubit."""
Literals = frozenset[tuple[int, float]]
"""Variables, each with 1 if it must be at its upper bound, and -1 if at its lower one."""


@dataclass(frozen=True)
class Linearised:
    literals: Literals
    rows: tuple[int, ...]
    """Those that tie the variable to them, and so say nothing once it is their product."""


def linearised_products(program: Statement, form: Linear) -> dict[int, Linearised]:
    """By the variable that stands for each. No literal is itself such a variable."""
    rows, numbers = _over_bits(program, form)
    may_be = np.pad(program.is_binary & (program.lower < program.upper), (0, len(form.lower) - program.size))
    may_be[np.concatenate([*program.quadratic.nonzero(), form.factors.ravel()])] = False
    if not len(rows) or not may_be.any():
        return {}
    gains, uses = program.sign * program.objective, np.bincount(form.rows.matrix.indices, minlength=len(may_be))
    capped, forced = _implications(rows, may_be)
    shown = len(program.labels or program.names)

    # Rows of "at least one" and "at most one" fit the pattern with every literal negated, and are better left as rows.
    has_plain = _has_plain_literal(rows, capped, forced)
    found = {}
    for variable in sorted({*capped, *forced}):
        if variable < shown and variable not in has_plain:
            continue
        caps = {row: _literals(rows, row, variable, -1.0) for row in capped.get(variable, ())}
        floors = {row: _literals(rows, row, variable, 1.0) for row in forced.get(variable, ())}
        is_one_sided = uses[variable] == (len(caps) if gains[variable] > 0 else len(floors))
        product = _product(caps, floors, gains[variable] if is_one_sided else 0.0)
        if product and (variable >= shown or any(sign > 0 for _, sign in product.literals)):
            found[variable] = Linearised(product.literals, tuple(numbers[list(product.rows)].tolist()))
    return _multiplied_out(found)


def _over_bits(program: Statement, form: Linear) -> tuple[Rows, Indices]:
    """The inequalities among variables of two values, each of which now counts as 0 or 1, with their numbers."""
    added = len(form.lower) - program.size
    spans = np.pad(1.0 * program.is_binary * (program.upper > program.lower), (0, added))
    if program.spins is not None:
        spans[np.flatnonzero(program.spins)] = 2.0
    is_other = (spans == 0) & (form.lower < form.upper)
    numbers = np.flatnonzero(~form.rows.equal & (abs(form.rows.matrix) @ is_other == 0))
    matrix = form.rows.matrix[numbers]
    limits = form.rows.limits[numbers] - matrix @ np.where(is_other, 0.0, form.lower)
    return Rows.at_most(tidy(matrix @ sparse.diags_array(spans)), limits), numbers


def _implications(rows: Rows, may_be: Mask) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """For each variable, the rows that say only "if it is 1, all these hold", and "if all these hold, it is 1"."""
    terms, least = rows.matrix.tocoo(), np.full(len(rows), np.inf)
    np.minimum.at(least, terms.row, np.abs(terms.data))
    excess = (rows.highest - rows.limits - rows.tolerance)[terms.row]
    room = (rows.limits - rows.lowest + rows.tolerance)[terms.row]
    least, usable = least[terms.row], may_be[terms.col] & (excess > 0) & (room >= 0)

    def by_variable(chosen: Mask) -> dict[int, list[int]]:
        lists = defaultdict(list)
        for variable, row in zip(terms.col[usable & chosen].tolist(), terms.row[usable & chosen].tolist(), strict=True):
            lists[variable].append(row)
        return lists

    caps = (terms.data >= excess) & (terms.data <= room) & (terms.data + least > room)
    return by_variable(caps), by_variable((terms.data < 0) & (least >= excess))


def _has_plain_literal(rows: Rows, capped: dict[int, list[int]], forced: dict[int, list[int]]) -> set[int]:
    """A quick sieve, since a large covering or packing model would otherwise be read row by row."""
    has_both_signs = ((rows.lowest < 0) & (rows.highest > 0)).tolist()
    return {
        variable for side in (capped, forced) for variable, own in side.items() if any(has_both_signs[k] for k in own)
    }


def _literals(rows: Rows, row: int, variable: int, side: float) -> Literals:
    span = slice(*rows.matrix.indptr[row : row + 2])
    pairs = zip(rows.matrix.indices[span].tolist(), (side * np.sign(rows.matrix.data[span])).tolist(), strict=True)
    return frozenset(pair for pair in pairs if pair[0] != variable)


def _product(caps: dict[int, Literals], floors: dict[int, Literals], pull: float) -> Linearised | None:
    """`pull` is the variable's gain if nothing but that and one side's rows act on it, and else zero."""
    if pull > 0:
        options = [Linearised(frozenset().union(*caps.values()), tuple(caps))]
    elif pull < 0 and len(floors) == 1:
        options = [Linearised(literals, (floor,)) for floor, literals in floors.items()]
    else:
        options = []
        for floor, literals in floors.items():
            own = [row for row in caps if caps[row] <= literals]
            if frozenset().union(*(caps[row] for row in own)) == literals:
                options.append(Linearised(literals, (floor, *own)))
    return next((each for each in options if len(each.literals) > 1), None)


def _multiplied_out(found: dict[int, Linearised]) -> dict[int, Linearised]:
    """A product that another needs to be 0, that can never be 1, or that depends on itself, keeps its qubit."""
    negated = {variable for each in found.values() for variable, sign in each.literals if sign < 0}
    waiting = {variable: each for variable, each in found.items() if variable not in negated}
    done: dict[int, Linearised] = {}
    for _ in range(DEEPEST):
        ready = [variable for variable, each in waiting.items() if not any(v in waiting for v, _ in each.literals)]
        for variable in ready:
            each = waiting.pop(variable)
            literals = frozenset().union(*(done[v].literals if v in done else {(v, sign)} for v, sign in each.literals))
            if len({v for v, _ in literals}) == len(literals):
                done[variable] = Linearised(literals, each.rows)
        if not ready:
            break
    return done
