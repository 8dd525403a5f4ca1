"""A Pyomo model in memory. The package is at hand if its model is, and slackfree does not need it."""

from collections import defaultdict
from importlib import import_module
from typing import Any

from slackfree.basics import InputError
from slackfree.formats.program import MAX_NAMED, Program, Row
from slackfree.formats.text.source import quoted
from slackfree.problems.explaining import named

_KINDS = ("Var", "Constraint", "Objective", "SOSConstraint", "Param", "Set", "RangeSet", "SetOf", "Block", "Piecewise")
_KINDS_WITHOUT_EFFECT = ("Expression", "Suffix", "BuildAction", "BuildCheck")
MAX_TERMS, MAX_POWER = 2_000_000, 100
Polynomial = dict[tuple[int, ...], float]
"""Coefficients by the sorted variables of each term."""


def from_pyomo(model: Any, program: Program) -> None:
    pyomo = import_module("pyomo.environ")
    if not model.is_constructed():
        raise InputError("This is an abstract model; pass what its create_instance gives.")
    for part in model.component_objects(active=True):
        if part.ctype.__name__ not in (*_KINDS, *_KINDS_WITHOUT_EFFECT):
            raise InputError(f"{quoted(part.name)} is a {part.ctype.__name__}; transform it into linear rows first.")
    objectives = list(model.component_data_objects(pyomo.Objective, active=True))
    if len(objectives) > 1:
        raise InputError(
            f"The objectives {named([each.name for each in objectives])} are all active, and have no weights; "
            "weigh them into one, or deactivate all but one."
        )

    reader = _Reader(program)
    for v in model.component_data_objects(pyomo.Var, active=True):
        reader.column(v)
    for objective in objectives:
        program.constant = reader.add(program.objective, objective.expr, objective.name)
        program.maximise = not objective.is_minimizing()
    for constraint in model.component_data_objects(pyomo.Constraint, active=True):
        row = Row(place=constraint.name)
        constant = reader.add(row, constraint.body, constraint.name)
        for direction, limit in ((1, constraint.lb), (-1, constraint.ub)):
            if limit is not None:
                row.limited(direction, limit - constant)
        program.rows.append(row)
    for members in model.component_data_objects(pyomo.SOSConstraint, active=True):
        program.add_set(members.level, [(reader.column(v), weight) for v, weight in members.get_items()])
    reader.finish()


class _Reader:
    """An expression may bring a variable from another block, so whatever needs further variables waits until last."""

    def __init__(self, program: Program) -> None:
        self.program, self.represent = program, import_module("pyomo.repn").generate_standard_repn
        self.index: dict[int, int] = {}
        self.with_gaps: list[tuple[Any, int]] = []
        """The variables whose domains are neither intervals nor runs of whole numbers."""
        self.polynomials: list[tuple[Row, Polynomial, str]] = []

    def column(self, v: Any) -> int:
        if id(v) not in self.index:
            self.index[id(v)] = self._declare(v)
        return self.index[id(v)]

    def add(self, row: Row, expression: Any, name: str) -> float:
        """Returns the expression's constant."""
        terms = self.represent(expression, quadratic=True)
        if terms.nonlinear_expr is not None:
            polynomial = self._polynomial(expression, name)
            self.polynomials.append((row, polynomial, name))
            return polynomial.pop((), 0.0)
        for v, value in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            row.terms[self.column(v)] += value
        for (u, v), value in zip(terms.quadratic_vars, terms.quadratic_coefs, strict=True):
            row.products[self.column(u), self.column(v)] += value
        return float(terms.constant)

    def finish(self) -> None:
        for row, polynomial, name in self.polynomials:
            try:
                for factors, weight in polynomial.items():
                    if weight:
                        self.program.add_monomial(row, weight, factors)
            except InputError as error:
                raise InputError(f"{quoted(name)} is neither linear nor quadratic. {error}") from None
        for v, column in self.with_gaps:
            self._keep_to_domain(v, column)

    def _declare(self, v: Any) -> int:
        program = self.program
        # Pyomo fails when it is asked for the kind or the bounds of an empty domain.
        if next(iter(v.domain.ranges()), None) is None and not v.fixed:
            # No point meets this row, so the model is infeasible and the clash names the variable.
            program.rows.append(Row(lower=1.0, place=f"the empty domain of {v.name}"))
            return program.declare(v.name, None, None, True)
        if v.fixed:
            is_continuous = next(iter(v.domain.ranges()), None) is not None and v.is_continuous()
            return program.declare(v.name, v.value, v.value, not is_continuous)
        if v.is_integer() or v.is_continuous():
            lower, upper = v.bounds
            return program.declare(v.name, lower, upper, v.is_integer())
        if not v.domain.isfinite() or len(v.domain) > MAX_NAMED:
            raise InputError(f"The domain of {quoted(v.name)} is neither an interval nor up to {MAX_NAMED:,} numbers.")
        lower, upper = v.bounds
        column = program.declare(v.name, lower, upper, all(value == round(value) for value in v.domain))
        self.with_gaps.append((v, column))
        return column

    def _keep_to_domain(self, v: Any, column: int) -> None:
        """Even steps are counted by a further integer. Any other values have a bit each."""
        program, name, (first, last, step) = self.program, f"the domain of {v.name}", v.domain.get_interval()
        if step:
            steps = program.further(f"steps of {v.name}", round((last - first) / step))
            program.define(name, {column: 1.0, steps: -float(step)}, first, first)
            return
        choices = {program.further(f"{v.name} is {value}"): -float(value) for value in sorted(v.domain)}
        program.define(name, dict.fromkeys(choices, 1.0), 1.0, 1.0)
        program.define(name, choices | {column: 1.0}, 0.0, 0.0)

    def _polynomial(self, expression: Any, name: str) -> Polynomial:
        """Multiplied out."""
        nodes = import_module("pyomo.core.expr")
        if nodes.is_fixed(expression):
            return {(): float(nodes.value(expression))}
        if expression.is_variable_type():
            return {(self.column(expression),): 1.0}
        parts = [self._polynomial(part, name) for part in expression.args]
        number = parts[-1].get(()) if len(parts[-1]) == 1 else None
        if isinstance(expression, nodes.SumExpression) or expression.is_named_expression_type():
            total: Polynomial = defaultdict(float)
            for factors, weight in (term for part in parts for term in part.items()):
                total[factors] += weight
            return total
        if isinstance(expression, nodes.NegationExpression):
            return self._product([*parts, {(): -1.0}], name)
        if isinstance(expression, nodes.ProductExpression):
            return self._product(parts, name)
        if isinstance(expression, nodes.DivisionExpression) and number:
            return self._product([parts[0], {(): 1 / number}], name)
        if isinstance(expression, nodes.PowExpression) and number is not None and number in range(MAX_POWER + 1):
            return self._product(parts[:1] * int(number), name)
        raise InputError(f"{quoted(name)} is neither linear nor quadratic, nor a polynomial.")

    def _product(self, parts: list[Polynomial], name: str) -> Polynomial:
        product: Polynomial = {(): 1.0}
        for part in parts:
            if len(product) * len(part) > MAX_TERMS:
                raise InputError(f"{quoted(name)} multiplies out to more than {MAX_TERMS:,} terms.")
            before, product = product, defaultdict(float)
            for left, weight in before.items():
                for right, other in part.items():
                    # The square of a bit is the bit.
                    new = [i for i in right if i not in left or not self.program.by_index[i].is_bit]
                    product[tuple(sorted([*left, *new]))] += weight * other
        return product
