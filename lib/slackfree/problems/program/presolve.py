"""From a program's expansion to a model over qubits, and from their values back to the program's variables."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Mask, Vector, time_is_up, unlimited
from slackfree.problems.checks import tidy
from slackfree.problems.fleet import Fleet
from slackfree.problems.mixed.closed_form import ClosedForms, closed_forms
from slackfree.problems.mixed.completer import Completer
from slackfree.problems.mixed.completion import Completion, Continuous
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import Recourse
from slackfree.problems.mixed.root_cuts import relaxed
from slackfree.problems.model import Model, Rows
from slackfree.problems.products import Products
from slackfree.problems.program.expanded import Expanded, expand
from slackfree.problems.program.loads import fleet_in
from slackfree.problems.program.statement import Statement
from slackfree.problems.rounded_rows import eased


@dataclass(frozen=True, eq=False)
class Presolved:
    expanded: Expanded
    own: Model
    """Over the bits, without the cost of any variable that needs completing."""
    names: list[str]
    closed: ClosedForms | None = None
    continuous: Continuous | None = None
    """None if the model alone gives every value."""
    is_hurried: bool = False
    fleet: Fleet | None = None
    loads: Recourse | None = None
    """With a fleet, it only gives an answer its loads, each the least that it can be."""

    @cached_property
    def relaxed(self) -> tuple[Model, Completion | None]:
        """It is the same in every process, since multipliers and stored rounds refer to its rows."""
        if self.continuous is None:
            return self.own, None
        with unlimited():
            return relaxed(self.own, self.continuous)

    def in_time(self) -> "Presolved":
        """Itself, with `relaxed` at hand. If the time runs out first, a copy that makes do with what was found."""
        if self.continuous is None or "relaxed" in vars(self):
            return self
        found = relaxed(self.own, self.continuous)
        holder = replace(self, is_hurried=True) if time_is_up() else self
        vars(holder)["relaxed"] = found
        return holder

    def variables(self, solution: Bits) -> Vector:
        """The program's own variables. Those of an LP are NaN if the bits have no completion."""
        expanded, (_, completion) = self.expanded, self.relaxed
        binary = expanded.with_products(solution[: len(expanded.names)])
        continuous = np.full(expanded.digits.shape[1] - expanded.binary, np.nan)
        if self.closed:
            continuous[self.closed.columns] = self.closed.values(binary)
        if completion and completion.recourse and (completed := completion.values_at(solution)) is not None:
            continuous[np.isnan(continuous)] = completed[len(completion.recourse.products or ()) :]
        if self.loads:
            with unlimited():
                carried = Completer(self.loads).complete(solution)
            continuous[np.isnan(continuous)] = np.nan if carried.shortfall else carried.values
        continuous = np.array([float(f"{value:.13g}") if abs(value) > 1e-11 else value * 0 for value in continuous])
        values = expanded.base + expanded.digits @ np.append(binary, continuous)
        return np.asarray(np.where(expanded.implied, values.round(), values))


def presolve(program: Statement) -> Presolved:
    expanded = expand(program)
    whole, binary, bits = expanded.model, expanded.binary, len(expanded.names)
    if len(whole.profits) == bits:
        return Presolved(expanded, whole, expanded.names)
    gains, weights = whole.profits[binary:], whole.rows.matrix[:, binary:]
    completed = program.is_continuous | expanded.implied
    lower, upper, implied = program.lower[completed], program.upper[completed], expanded.implied[completed]
    own, coupled = replace(whole.rows, matrix=whole.rows.matrix[:, :binary]), np.diff(weights.indptr) > 0

    # 1. Closed forms. One of a single term is part of the objective, and one of several is a cost to complete.
    barred = np.diff(expanded.curvature.indptr) > 0
    while True:
        closed = closed_forms(own[coupled], weights[coupled], gains, lower, upper, barred)
        single, pieces = _costs_of(closed, gains)
        # Such a cost is a function of the qubits alone, so one that has a product in it needs the LP.
        has_product = np.diff(pieces.slopes[:, bits:].indptr) > 0
        if program.is_literal or not has_product.any():
            break
        barred[closed.columns[pieces.groups[has_product]]] = True
    left = ~np.isin(np.arange(len(gains)), closed.columns)
    rows, hard = own[~coupled] + eased(closed.rows), whole.rows[np.diff(weights[:, left].indptr) > 0]
    pairs, constant = whole.pairs[:binary][:, :binary], whole.constant - float(single.offsets.sum())
    model = Model(whole.profits[:binary] - single.slopes.sum(axis=0), rows, pairs, constant)

    # 2. Products. Those in a row take qubits in a literal program, and are otherwise completed.
    in_rows = np.concatenate([rows.matrix.indices, hard.matrix.indices, pieces.slopes.indices])
    is_used = np.isin(np.arange(bits, binary), in_rows)
    used, kept = expanded.products[is_used], np.append(np.ones(bits, dtype=bool), is_used)
    hard = replace(hard, matrix=hard.matrix[:, np.append(kept, left)])
    model, more_pieces = _without_products(model, expanded.products, is_used & program.is_literal, len(gains))
    rows = replace(rows, matrix=rows.matrix[:, kept])
    names, products = expanded.names, None
    if program.is_literal:
        names, rows = names + used.names(names), rows + used.ties()
        pieces = replace(pieces, slopes=pieces.slopes[:, kept])
    else:
        has_product = np.diff(rows.matrix[:, bits:].indptr) > 0
        hard += _widened(rows[has_product] + used.ties(), int(left.sum()))
        rows = replace(rows, matrix=rows.matrix[:, :bits])[~has_product]
        products, pieces = used or None, replace(pieces, slopes=pieces.slopes[:, :bits]) + more_pieces
    model = replace(model, rows=rows)
    if not len(pieces) and not left.any() and not products:
        return Presolved(expanded, model, names, closed)

    # 3. The rest is completed for each shot.
    recourse = None
    if left.any() or products:
        curvature = expanded.curvature[left][:, left]
        recourse = Recourse.of(hard, -gains[left], lower[left], upper[left], implied[left], curvature, products)
        if not program.is_literal and not len(pieces) and not products and (fleet := fleet_in(recourse, rows)):
            loads = replace(recourse, costs=np.ones(len(recourse.costs)))
            return Presolved(expanded, model, names, closed, fleet=fleet, loads=loads)
    groups = np.unique(pieces.groups, return_inverse=True)[1] + (recourse.blocks[0] if recourse else 0)
    return Presolved(expanded, model, names, closed, Continuous(replace(pieces, groups=groups), recourse))


def _costs_of(closed: ClosedForms, gains: Vector) -> tuple[PiecewiseLinear, PiecewiseLinear]:
    """Those of a single term, and those of several."""
    terms, worth = closed.terms, np.abs(gains[closed.columns])[closed.terms.groups]
    costs = PiecewiseLinear(tidy(terms.slopes * worth[:, None]), terms.offsets * worth, terms.groups)[worth > 0]
    alone = np.bincount(costs.groups)[costs.groups] == 1
    return costs[alone], costs[~alone]


def _without_products(model: Model, products: Products, stays: Mask, first_group: int) -> tuple[Model, PiecewiseLinear]:
    """The objective over the bits and the products that stay. One of two literals is a pair, and any other a cost."""
    bits = products.literals.shape[1]
    kept, profits = np.append(np.ones(bits, dtype=bool), stays), model.profits[bits:]
    is_pair = ~stays & (products.degrees == 2)
    paired = products[is_pair].as_pairs(profits[is_pair])
    paired.pairs.resize((kept.sum(), kept.sum()))
    objective = Model(
        model.profits[kept] + np.pad(paired.profits, (0, stays.sum())),
        model.rows,
        tidy(model.pairs[kept][:, kept] + paired.pairs),
        # Adding zero would turn -0.0 into 0.0, and so change the id by which a model's optimum is known.
        model.constant + paired.constant if paired.constant else model.constant,
    )
    is_longer = ~stays & ~is_pair & (profits != 0)
    costs = PiecewiseLinear.of_products(products[is_longer], -profits[is_longer])
    return objective, replace(costs, groups=costs.groups + first_group)


def _widened(rows: Rows, columns: int) -> Rows:
    return replace(rows, matrix=sparse.hstack([rows.matrix, sparse.csr_array((len(rows), columns))], format="csr"))
