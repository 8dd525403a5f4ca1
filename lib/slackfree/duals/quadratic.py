"""Bounds for a quadratic objective that is too large to enumerate."""

from collections.abc import Iterator

from slackfree.duals.majorant import majorant
from slackfree.duals.relaxation import Relaxation
from slackfree.problems import Problem, SignTest, linearised

MAX_PRODUCTS = 30_000
"""Past this many, the linearisation is slow, and on so dense an objective seldom the better bound."""
MAX_MAJORANT = 5_000_000
"""Variables times coefficients, since the majorant solves an LP for each variable."""


def relaxations(problem: Problem) -> Iterator[Relaxation]:
    """The problem's own model, if its subproblem can be solved. If not, up to three that bound it.

    None always beats the others: the concave form suits cuts, the linearisation products that reward or are few, and
    the majorant assignments.
    """
    model, subproblem = problem.model, problem.subproblem()
    if subproblem.exact or not model.pairs.nnz:
        yield Relaxation(model, subproblem)
        return
    from slackfree.duals.concave import Concave

    yield Concave.of(model, subproblem)
    if model.pairs.nnz <= MAX_PRODUCTS:
        yield Relaxation(linearised(model), SignTest())
    if 0 < problem.variables * model.rows.matrix.nnz <= MAX_MAJORANT:
        yield Relaxation(majorant(model), SignTest())
