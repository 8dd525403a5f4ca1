"""Integers that need no qubits: once the decisions are made, a linear program gives them, and gives them whole.

Flows, stocks and positions are of this kind. Their rows' numbers name the candidates, and trial completions decide.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from slackfree.basics import Mask, Vector
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.model import Rows
from slackfree.problems.program.rewriting import Linear
from slackfree.problems.program.statement import Statement


@dataclass(frozen=True)
class Trials:
    counts: tuple[int, int] = (4, 40)
    """The fewest and the most…"""
    coefficients: float = 2e5
    """…which between those limits come to this many coefficients."""
    large: float = 1000.0
    """Where the typical value is this large, a fraction is rounded away at next to no cost, and fails no trial."""
    whole: float = 1e-6


TRIALS = Trials()


def implied_integers(program: Statement, form: Linear, is_product: Mask) -> Mask:
    """For each of the program's variables. If no decision would be left for the qubits, none is implied."""
    added = len(form.lower) - program.size
    fixed, continuous = form.lower == form.upper, np.pad(program.is_continuous, (0, added))
    general, squared = (np.pad(each, (0, added)) for each in _general_integers(program, form))
    if not general.any() and not squared.any():
        return general[: program.size]

    rows = replace(form.rows, limits=form.rows.limits - form.rows.matrix @ np.where(fixed, form.lower, 0.0))
    rows = replace(rows, matrix=sparse.csr_array(rows.matrix * ~fixed))
    rows.matrix.eliminate_zeros()
    among_integers = abs(rows.matrix) @ continuous == 0

    determined = _determined(rows[among_integers & rows.equal], general)
    only_one = among_integers & rows.equal & (abs(rows.matrix.sign()) @ (1.0 * (general | squared)) == 1)
    # Without products in its equality, a squared integer's cost is one that a circuit can hold as it is.
    products = np.concatenate([is_product, np.arange(added) < len(form.factors)])
    determined |= _determined(rows[only_one & (abs(rows.matrix) @ products > 0)], squared)
    if determined[squared].any() or program.quadratic[program.is_continuous][:, program.is_continuous].nnz:
        # A quadratic program's optimum is no vertex, so an integer that the qubits leave a choice would be a fraction.
        implied = _determined(rows[only_one], general) | (determined & squared)
    else:
        implied = determined | _unit_columns(rows, among_integers, general & ~determined)
    rows = rows[among_integers]
    # A trial may break an equality, so it cannot speak against one that leaves a single candidate no choice.
    is_given = _determined(rows[rows.equal & (abs(rows.matrix.sign()) @ (1.0 * implied) == 1)], implied)
    is_given &= not program.is_literal
    while implied.any() and (fractional := _fractional_in_trials(rows, form, implied) & ~is_given).any():
        implied &= ~(fractional | (_sharing_a_block(rows, implied, fractional) & ~determined))
    if (implied | fixed | continuous)[: program.size].all() and not form.coded:
        implied[:] = False
    return implied[: program.size]


def _general_integers(program: Statement, form: Linear) -> tuple[Mask, Mask]:
    """Those with more than two values: the ones in no product or set, and the ones that only cost their square."""
    general = ~program.is_continuous & (program.upper - program.lower > 1)
    if program.spins is not None:
        general &= ~program.spins
    pairs = program.quadratic.tocoo()
    is_convex = (pairs.row == pairs.col) & (program.sign * pairs.data < 0) & (not program.is_literal)
    general[np.concatenate([pairs.row[~is_convex], pairs.col[~is_convex], form.factors.ravel(), form.in_sets])] = False
    is_squared = np.isin(np.arange(program.size), pairs.row[is_convex])
    return general & ~is_squared, general & is_squared


def _units(rows: Rows, among: Mask) -> tuple[Vector, Mask]:
    """Each row's least coefficient on these variables, and whether all its numbers are multiples of that."""
    terms = rows.matrix.tocoo()
    units = np.full(len(rows), np.inf)
    np.minimum.at(units, terms.row[among[terms.col]], np.abs(terms.data[among[terms.col]]))

    def uneven(multiples: Vector) -> Mask:
        return np.asarray(np.abs(multiples - multiples.round()) > 1e-9)

    uneven_terms = np.bincount(terms.row, uneven(terms.data / units[terms.row]), len(rows))
    return units, (uneven_terms == 0) & ~uneven(rows.limits / units)


def _determined(equalities: Rows, general: Mask) -> Mask:
    """Those that are the one general integer of unit coefficient in an equality of whole numbers."""
    (units, even), terms = _units(equalities, general), equalities.matrix.tocoo()
    pivots = general[terms.col] & even[terms.row] & np.isclose(np.abs(terms.data) / units[terms.row], 1.0)
    alone = np.bincount(terms.row, pivots, len(equalities)) == 1
    return np.isin(np.arange(len(general)), terms.col[pivots & alone[terms.row]])


def _unit_columns(rows: Rows, among_integers: Mask, general: Mask) -> Mask:
    """Those whose every row has whole numbers, and unit coefficients on all its general integers.

    So a count of trucks in a knapsack row is no candidate.
    """
    (units, even), terms = _units(rows, general), rows.matrix.tocoo()
    weighted = general[terms.col] & ~np.isclose(np.abs(terms.data) / units[terms.row], 1.0)
    plain = even & among_integers & (np.bincount(terms.row, weighted, len(rows)) == 0)
    return general & ~np.isin(np.arange(len(general)), terms.col[~plain[terms.row]])


def _fractional_in_trials(rows: Rows, form: Linear, implied: Mask) -> Mask:
    """Each trial has random costs, and random values of the other variables. Rows may be broken at a high price.

    That keeps a whole polyhedron whole, and needs no feasible point, which may be hard to find.
    """
    rows = rows[abs(rows.matrix) @ implied > 0]
    fractional, count = np.zeros(len(implied), dtype=bool), int(implied.sum())
    if not len(rows):
        return fractional
    easing = sparse.diags_array(_units(rows, implied)[0], format="csc")
    elastic = replace(rows, matrix=sparse.hstack([rows.matrix, -easing, easing[:, rows.equal]], format="csr"))
    slacks = elastic.matrix.shape[1] - len(implied)
    lower, upper = np.pad(form.lower, (0, slacks)), np.append(form.upper, np.full(slacks, np.inf))
    program = LinearProgram(np.zeros(len(lower)), elastic, lower, upper)

    others = np.unique(rows.matrix.indices[~implied[rows.matrix.indices]])
    spans, random = form.upper[others] - form.lower[others], np.random.default_rng(0)
    trials = int(np.clip(TRIALS.coefficients / rows.matrix.nnz, *TRIALS.counts))
    for density in np.linspace(0, 1, trials):
        values = form.lower[others] + random.binomial(spans.astype(np.int64), density)
        program.set_bounds(others, values, values)
        costs = np.append(random.uniform(-1, 1, len(implied)) * implied, random.uniform(count, 2 * count, slacks))
        # Every other trial presses the candidates down, as most objectives do.
        program.set_costs(np.abs(costs) if random.random() < 0.5 else costs)
        status = program.attempt()
        if status == "stopped":
            # Which variables take qubits must not depend on the clock.
            status = program.solve()
        if status != "optimal":
            return implied
        found = program.point[: len(implied)] * implied
        sizes = np.abs(found[np.abs(found) > TRIALS.whole])
        if len(sizes) and np.median(sizes) < TRIALS.large:
            fractional |= np.abs(found - found.round()) > TRIALS.whole
    return fractional


def _sharing_a_block(rows: Rows, implied: Mask, chosen: Mask) -> Mask:
    """The implied variables that rows connect to the chosen ones."""
    members = sparse.csr_array(abs(rows.matrix) * implied)
    members.eliminate_zeros()
    _, blocks = connected_components(sparse.block_array([[None, members.T], [members, None]]), directed=False)
    blocks = blocks[: len(implied)]
    return implied & np.isin(blocks, blocks[chosen])
