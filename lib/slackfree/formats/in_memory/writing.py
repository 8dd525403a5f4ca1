"""Putting an answer into the PuLP or Pyomo model that it is for, as their own solvers do."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from slackfree.basics import InputError
from slackfree.problems.explaining import named


def write_into(model: Any, values: Mapping[str, float], is_optimal: bool) -> None:
    """Nothing is changed unless the answer has a value for every variable."""
    packages = {kind.__module__.partition(".")[0] for kind in type(model).__mro__}
    if "pulp" in packages and hasattr(model, "variables"):
        _into_pulp(model, values, is_optimal)
    elif "pyomo" in packages and hasattr(model, "component_data_objects"):
        _into_pyomo(model, values)
    else:
        raise InputError(f"An answer can be written to a model of PuLP or Pyomo, and not to a {type(model).__name__}.")


def _check(variables: list[Any], values: Mapping[str, float]) -> None:
    if missing := [v.name for v in variables if v.name not in values]:
        raise InputError(f"The answer has no value for {named(missing)}, so it is of another model.")


def _into_pulp(model: Any, values: Mapping[str, float], is_optimal: bool) -> None:
    """PuLP calls any answer's status Optimal, and tells one that is not proved by its `sol_status`."""
    pulp = import_module("pulp")
    in_sets = [v for sets in (model.sos1, model.sos2) for members in sets.values() for v in members]
    variables = [v for v in [*model.variables(), *in_sets] if v.name != "__dummy"]
    _check(variables, values)
    for v in [*model.variables(), *in_sets]:
        v.varValue = float(values.get(v.name, 0.0))
    for constraint in model.constraints.values():
        constraint.slack, constraint.pi = 0.0 - constraint.value(), None
    model.assignStatus(pulp.LpStatusOptimal, pulp.LpSolutionOptimal if is_optimal else pulp.LpSolutionIntegerFeasible)


def _into_pyomo(model: Any, values: Mapping[str, float]) -> None:
    variables = list(model.component_data_objects(import_module("pyomo.environ").Var, active=True))
    _check(variables, values)
    for v in variables:
        if not v.fixed:
            v.set_value(values[v.name], skip_validation=True)
        v.stale = False
