"""From a program's expansion to a model over qubits, and from their values back to the program's variables."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Vector, time_is_up, unlimited
from slackfree.problems.checks import tidy
from slackfree.problems.mixed.closed_form import ClosedForms, closed_forms
from slackfree.problems.mixed.completion import Completion, Continuous
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import Recourse
from slackfree.problems.mixed.root_cuts import relaxed
from slackfree.problems.model import Model, Rows
from slackfree.problems.program.expanded import Expanded, expand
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
            continuous[np.isnan(continuous)] = completed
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
    closed = closed_forms(own[coupled], weights[coupled], gains, lower, upper)
    left = ~np.isin(np.arange(len(gains)), closed.columns)
    rows, hard = own[~coupled] + eased(closed.rows), whole.rows[np.diff(weights[:, left].indptr) > 0]

    # A closed form of one term is part of the objective, and one of several is a cost to complete.
    terms, worth = closed.terms, np.abs(gains[closed.columns])[closed.terms.groups]
    costs = PiecewiseLinear(tidy(terms.slopes * worth[:, None]), terms.offsets * worth, terms.groups)[worth > 0]
    alone = np.bincount(costs.groups)[costs.groups] == 1
    profits, pieces = whole.profits[:binary] - costs.slopes[alone].sum(axis=0), costs[~alone]

    # A product that is in no row needs no qubit: it is a pair of the objective.
    used = np.concatenate([rows.matrix.indices, hard.matrix.indices, pieces.slopes.indices, np.arange(bits)])
    kept = np.isin(np.arange(binary), used)
    loose = sparse.csr_array((profits[~kept], tuple(expanded.factors[~kept[bits:]].T)), (binary, binary))
    tied = expanded.factors[kept[bits:]]
    model = Model(
        profits[kept],
        replace(rows, matrix=rows.matrix[:, kept]) + _ties(tied, int(kept.sum())),
        tidy((whole.pairs[:binary][:, :binary] + loose)[kept][:, kept]),
        whole.constant - float(costs.offsets[alone].sum()),
    )
    names = expanded.names + [f"{expanded.names[i]} * {expanded.names[j]}" for i, j in tied]
    if not len(pieces) and not left.any():
        return Presolved(expanded, model, names, closed)
    hard = replace(hard, matrix=hard.matrix[:, np.append(kept, left)])
    must_be_whole = implied[left] if implied[left].any() else None
    recourse = Recourse(hard, -gains[left], lower[left], upper[left], must_be_whole) if left.any() else None
    groups = np.unique(pieces.groups, return_inverse=True)[1] + (recourse.blocks[0] if recourse else 0)
    continuous = Continuous(PiecewiseLinear(pieces.slopes[:, kept], pieces.offsets, groups), recourse)
    return Presolved(expanded, model, names, closed, continuous)


def _ties(factors: Indices, count: int) -> Rows:
    """The last of `count` variables are the products: `z <= a`, `z <= b` and `a + b - z <= 1`."""
    unit = sparse.eye_array(count, format="csr")
    first, second, products = unit[factors[:, 0]], unit[factors[:, 1]], unit[count - len(factors) :]
    links = sparse.vstack([products - first, products - second, first + second - products])
    return Rows.at_most(links, np.repeat([0.0, 0.0, 1.0], len(factors)))
