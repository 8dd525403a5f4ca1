"""A docplex `Model` in memory."""

from typing import Any

from slackfree.basics import InputError
from slackfree.formats.objectives import Objective, blended
from slackfree.formats.program import Program, Row
from slackfree.formats.text.source import quoted
from slackfree.problems.program.curves import Curve


def from_docplex(model: Any, program: Program) -> None:
    # A max, a min or an abs gets its own variable and rows only when it is first asked for.
    several = list(model.iter_multi_objective_tuples()) if model.has_multi_objective() else []
    for expression in [model.objective_expr, *(expression for expression, *_ in several)]:
        if not expression.is_quad_expr():
            expression.to_linear_expr()
    index = {}
    for v in model.iter_variables():
        kind = v.cplex_typecode
        index[v.index] = program.declare(v.name or v.lp_name, v.lb, v.ub, integer=kind in "BIN", semi=kind in "SN")

    def add(row: Row, expression: Any, sign: float = 1.0) -> float:
        """Returns the expression's constant."""
        if quadratic := expression.is_quad_expr():
            for u, v, value in expression.iter_quad_triplets():
                row.products[index[u.index], index[v.index]] += sign * value
        linear = expression.linear_part if quadratic else expression.to_linear_expr()
        for v, value in linear.iter_terms():
            row.terms[index[v.index]] += sign * value
        return sign * float(getattr(linear, "constant", 0.0))

    def rows_of(constraint: Any, name: str) -> list[Row]:
        row, kind = Row(place=name), type(constraint).__name__
        if kind == "RangeConstraint":
            constant = add(row, constraint.expr)
            return [row.limited(1, constraint.lb - constant).limited(-1, constraint.ub - constant)]
        # docplex states "not equal" as a bit that must be 0, and adds the equivalence that defines that bit.
        if kind in ("LinearConstraint", "QuadraticConstraint", "NotEqualConstraint"):
            constant = add(row, constraint.left_expr) + add(row, constraint.right_expr, -1.0)
            return [row.limited({"LE": -1, "EQ": 0, "GE": 1}[constraint.sense.name], -constant)]
        if kind in ("IndicatorConstraint", "EquivalenceConstraint", "IfThenConstraint"):
            [row] = rows_of(constraint.linear_constraint, name)
            row.condition = index[constraint.binary_var.index], int(constraint.active_value)
            return [row, *(program.converse(row) if kind == "EquivalenceConstraint" else [])]
        if kind == "PwlConstraint":
            shape = constraint.pwl_func.pwl_def_as_breaks
            argument, value = index[constraint.expr.index], index[constraint.y.index]
            program.curves.append(Curve(argument, value, shape.breaksxy, (shape.preslope, shape.postslope)))
            return []
        raise InputError(f"Constraint {quoted(name)} is a {kind}, which is not supported; write it as linear rows.")

    program.constant, program.maximise = add(program.objective, model.objective_expr), model.is_maximized()
    objectives = []
    for number, (expression, priority, weight, *_, name) in enumerate(several, 1):
        constant = add(row := Row(), expression)
        objectives.append(Objective(name or f"objective {number}", row.terms, constant, priority, weight))
    if objectives:
        program.objective.terms, program.constant = blended(objectives)
    for number, constraint in enumerate([*model.iter_constraints(), *model.iter_lazy_constraints()], 1):
        program.rows += rows_of(constraint, constraint.name or f"constraint {number}")
    for members in model.iter_sos():
        columns = [index[v.index] for v in members.iter_variables()]
        program.add_set(members.sos_type.value, zip(columns, members.weights, strict=True))
