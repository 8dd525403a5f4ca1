"""From a program's expansion to a model over qubits, and from their values back to the program's variables."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.problems.checks import Unsuitable, tidy
from slackfree.problems.closed_form import ClosedForms, closed_forms
from slackfree.problems.expanded import Expanded, expand
from slackfree.problems.model import Model, Rows
from slackfree.problems.statement import Statement


@dataclass(frozen=True, eq=False)
class Presolved:
    expanded: Expanded
    model: Model
    names: list[str]
    closed: ClosedForms | None = None

    def variables(self, solution: Bits) -> Vector:
        """The program's own variables."""
        expanded = self.expanded
        columns = np.zeros(expanded.digits.shape[1])
        columns[: expanded.binary] = binary = expanded.with_products(solution[: len(expanded.names)])
        if self.closed:
            columns[expanded.binary + self.closed.columns] = self.closed.values(binary)
        return np.asarray(expanded.base + expanded.digits @ columns)


def presolve(program: Statement) -> Presolved:
    expanded = expand(program)
    model, binary, bits = expanded.model, expanded.binary, len(expanded.names)
    if len(model.profits) == bits:
        return Presolved(expanded, model, expanded.names)
    continuous, gains = np.flatnonzero(program.is_continuous), model.profits[binary:]
    weights, rows = (
        model.rows.matrix[:, binary:],
        Rows(model.rows.matrix[:, :binary], model.rows.limits, model.rows.equal),
    )
    coupled = np.diff(weights.indptr) > 0
    closed = closed_forms(rows[coupled], weights[coupled], gains, program.lower[continuous], program.upper[continuous])
    worth = np.abs(gains[closed.columns])[closed.terms.groups]
    only = np.bincount(closed.terms.groups)[closed.terms.groups] == 1
    left = np.append(
        np.setdiff1d(np.arange(len(gains)), closed.columns), closed.columns[closed.terms.groups[~only & (worth > 0)]]
    )
    for column in continuous[left]:
        raise Unsuitable(f"Variable {program.names[column]!r} is continuous; only integer ones are supported.", column)
    profits = model.profits[:binary] - closed.terms.slopes.T @ (worth * only)
    constant = model.constant - float(closed.terms.offsets @ (worth * only))
    rows = rows[~coupled] + closed.rows

    # A product that is in no row needs no qubit: it is a pair of the objective.
    kept = np.append(np.ones(bits, dtype=bool), np.isin(np.arange(bits, binary), rows.matrix.indices))
    loose = sparse.csr_array((profits[~kept], tuple(expanded.factors[~kept[bits:]].T)), (binary, binary))
    pairs = tidy((model.pairs[:binary][:, :binary] + loose)[kept][:, kept])
    tied = expanded.factors[kept[bits:]]
    rows = Rows(rows.matrix[:, kept], rows.limits, rows.equal) + _ties(tied, kept)
    names = expanded.names + [f"{expanded.names[i]} * {expanded.names[j]}" for i, j in tied]
    return Presolved(expanded, Model(profits[kept], rows, pairs, constant), names, closed)


def _ties(factors: Indices, kept: Mask) -> Rows:
    """The last variables are the products: `z <= a`, `z <= b` and `a + b - z <= 1`."""
    unit = sparse.eye_array(kept.sum(), format="csr")
    first, second, products = unit[factors[:, 0]], unit[factors[:, 1]], unit[kept.sum() - len(factors) :]
    links = sparse.vstack([products - first, products - second, first + second - products])
    return Rows.at_most(links, np.repeat([0.0, 0.0, 1.0], len(factors)))
