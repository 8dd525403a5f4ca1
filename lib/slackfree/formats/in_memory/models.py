"""Other packages' models. Each is known by its class, and read through its public attributes."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from slackfree.basics import InputError, Notice, Reading
from slackfree.formats.in_memory.docplex_model import from_docplex
from slackfree.formats.in_memory.pyomo_model import from_pyomo
from slackfree.formats.in_memory.solver_models import from_gurobi, from_highs
from slackfree.formats.in_memory.unconstrained import from_dict, from_graph, from_matrix, from_pauli, from_polynomial
from slackfree.formats.program import Program, Row, decapitalised
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import Problem


def from_memory(model: Any, reading: Reading) -> Problem:
    classes = [f"{kind.__module__.partition('.')[0]} {kind.__name__}" for kind in type(model).__mro__]
    if (kind := next((name for name in classes if name in _READERS), None)) is None:
        raise InputError(
            "Expected a problem, a path, a QUBO, or a model of Pyomo, PuLP, gurobipy, highspy, docplex, dimod or "
            f"Qiskit, not a {type(model).__name__}; see slackfree.read."
        )
    read, what, format = _READERS[kind]
    if reading.format not in (None, format):
        raise InputError(f"The format {reading.format} applies to a file, not to a {type(model).__name__}.")
    name = next(
        (name for key in ("name", "ModelName") if (name := getattr(model, key, "")) and isinstance(name, str)), "model"
    )
    program = Program(Source(name, [], reading=reading))
    try:
        more = read(model, program) or {}
        problem = program.build(what or f"a {kind.replace('_', '-')}", name=name, **more)
    except InputError as error:
        raise InputError(
            str(error) if str(error).startswith(name) else f"{name}: {decapitalised(str(error))}"
        ) from None
    for notice in program.source.notices:
        warnings.warn(notice, Notice, stacklevel=4)
    return problem


def _from_qiskit(model: Any, program: Program) -> None:
    """Of qiskit-optimization, or of qiskit-addon-opt-mapper, which adds spins and terms of a higher order."""
    for v in model.variables:
        column = program.declare(v.name, v.lowerbound, v.upperbound, v.vartype.name != "CONTINUOUS")
        program.by_index[column].spin = v.vartype.name == "SPIN"

    def fill(row: Row, expression: Any) -> float:
        """Returns the constant that products of spins leave."""
        row.terms.update(expression.linear.to_dict())
        row.products.update(expression.quadratic.to_dict() if hasattr(expression, "quadratic") else {})
        orders = (getattr(expression, "higher_order", None) or {}).values()
        return sum(program.add_monomial(row, value, key) for terms in orders for key, value in terms.to_dict().items())

    program.constant = model.objective.constant + fill(program.objective, model.objective)
    program.maximise = model.objective.sense.name == "MAXIMIZE"
    higher = getattr(model, "higher_order_constraints", ())
    for constraint in [*model.linear_constraints, *model.quadratic_constraints, *higher]:
        limit = constraint.rhs - fill(row := Row(place=constraint.name), constraint)
        program.rows.append(row.limited({"LE": -1, "EQ": 0, "GE": 1}[constraint.sense.name], limit))


def _from_pulp(model: Any, program: Program) -> None:
    sets = [(level, members) for level, own in ((1, model.sos1), (2, model.sos2)) for members in own.values()]
    variables = {id(v): v for v in [*model.variables(), *(v for _, members in sets for v in members)]}
    # Writing or solving a model may leave a dummy variable in it.
    index = {
        key: program.declare(v.name, v.lowBound, v.upBound, v.cat != "Continuous")
        for key, v in variables.items()
        if v.name != "__dummy"
    }

    def fill(row: Row, expression: Any) -> Row:
        row.terms.update({index[id(v)]: value for v, value in expression.items() if id(v) in index})
        return row

    if model.objective is not None:
        fill(program.objective, model.objective)
        program.constant = model.objective.constant
    program.maximise = model.sense == -1
    for name, constraint in model.constraints.items():
        program.rows.append(fill(Row(place=name), constraint).limited(constraint.sense, -constraint.constant))
    for level, members in sets:
        weights = members.values() if isinstance(members, dict) else range(len(members))
        program.add_set(level, zip((index[id(v)] for v in members), weights, strict=True))


def _from_dimod(model: Any, program: Program) -> dict[str, Any]:
    """A label that is neither text nor a whole number is answered as `str(label)`."""
    constrained, index = hasattr(model, "constraints"), {}
    for v in model.variables:
        kind = (model.vartype(v) if callable(getattr(model, "upper_bound", None)) else model.vartype).name
        lower, upper = (0, 1) if kind in ("BINARY", "SPIN") else (model.lower_bound(v), model.upper_bound(v))
        index[v] = program.declare(str(v), lower, upper, kind != "REAL")
        program.by_index[index[v]].spin = kind == "SPIN"

    def fill(row: Row, expression: Any) -> Row:
        row.terms.update({index[v]: bias for v, bias in expression.iter_linear()})
        row.products.update({(index[u], index[v]): bias for u, v, bias in expression.iter_quadratic()})
        return row

    objective = model.objective if constrained else model
    fill(program.objective, objective)
    program.constant = objective.offset
    for label, constraint in model.constraints.items() if constrained else ():
        row, lhs = fill(Row(place=str(label)), constraint.lhs), constraint.lhs
        row.limited({"<=": -1, "==": 0, ">=": 1}[constraint.sense.value], constraint.rhs - lhs.offset)
        program.rows += _softened(program, row, lhs.weight(), lhs.penalty()) if lhs.is_soft() else [row]
    labels = tuple(int(v) if isinstance(v, int | np.integer) else str(v) for v in model.variables)
    return {"labels": None if labels == tuple(program.variables) else labels}


def _softened(program: Program, row: Row, weight: float, penalty: str) -> list[Row]:
    """A soft constraint's violation is a further variable, which the objective pays for."""
    name, linear = f"violation of {row.place}", penalty == "linear"
    numbers = [*row.terms.values(), *row.products.values(), *filter(np.isfinite, (row.lower, row.upper))]
    if not linear and any(number != round(number) for number in numbers):
        raise InputError(
            f"The soft constraint {quoted(str(row.place))} has a quadratic penalty, and needs whole numbers."
        )
    violation = program.declare(name, 0, None if linear else sum(map(abs, numbers)), integer=not linear)
    if linear:
        program.objective.terms[violation] = weight
    else:
        program.products[violation, violation] = weight
    below = replace(row, terms=row.terms | {violation: -1.0}, lower=-np.inf)
    above = replace(row, terms=row.terms | {violation: 1.0}, upper=np.inf)
    return [side for side, limit in ((below, row.upper), (above, row.lower)) if np.isfinite(limit)]


class _Reader(NamedTuple):
    read: Callable[[Any, Program], dict[str, Any] | None]
    """It may return further fields of the program."""
    what: str | None = None
    format: str | None = None
    """The one that may be named for it."""


_QUBO = _Reader(from_matrix, "a QUBO matrix, xᵀQx", "qubo")
_READERS = {
    "qiskit_optimization QuadraticProgram": _Reader(_from_qiskit),
    "qiskit_addon_opt_mapper OptimizationProblem": _Reader(_from_qiskit),
    "docplex Model": _Reader(from_docplex),
    **dict.fromkeys(
        ("dimod ConstrainedQuadraticModel", "dimod BinaryQuadraticModel", "dimod QuadraticModel"), _Reader(_from_dimod)
    ),
    "dimod BinaryPolynomial": _Reader(from_polynomial),
    "pulp LpProblem": _Reader(_from_pulp),
    **dict.fromkeys(("pyomo BlockData", "pyomo Block"), _Reader(from_pyomo, "a Pyomo model")),
    "gurobipy Model": _Reader(from_gurobi),
    **dict.fromkeys(
        ("highspy _Highs", "highspy HighsModel", "highspy HighsLp"), _Reader(from_highs, "a highspy model")
    ),
    **dict.fromkeys(("numpy ndarray", "scipy sparray", "scipy spmatrix", "builtins list"), _QUBO),
    "builtins dict": _Reader(from_dict, "a QUBO as a dict", "qubo"),
    "qiskit SparsePauliOp": _Reader(from_pauli, "a diagonal Pauli operator"),
    "networkx Graph": _Reader(from_graph, "a graph to cut", "maxcut"),
}
