"""Models of gurobipy and highspy. Each package is at hand if its model is, and slackfree needs none."""

from dataclasses import replace
from importlib import import_module
from math import isclose
from typing import Any

import numpy as np

from slackfree.basics import InputError
from slackfree.formats.objectives import Objective, blended, ranked
from slackfree.formats.program import Program, Row
from slackfree.formats.text.source import quoted
from slackfree.problems.program.curves import Curve


def from_gurobi(model: Any, program: Program) -> None:
    model.update()
    if model.NumScenarios:
        program.source.notice(None, "only the base model is read, without its scenarios.")
    for v in model.getVars():
        lower, upper = (max(v.LB, 0), min(v.UB, 1)) if v.VType == "B" else (v.LB, v.UB)
        program.declare(v.VarName, lower, upper, integer=v.VType in "BIN", semi=v.VType in "SN")
        if model.NumPWLObjVars and (points := model.getPWLObj(v)):
            program.curves.append(Curve(v.index, None, points))

    def add(row: Row, expression: Any) -> float:
        if hasattr(expression, "getLinExpr"):
            for k in range(expression.size()):
                row.products[expression.getVar1(k).index, expression.getVar2(k).index] += expression.getCoeff(k)
            expression = expression.getLinExpr()
        for k in range(expression.size()):
            row.terms[expression.getVar(k).index] += expression.getCoeff(k)
        return float(expression.getConstant())

    def constrain(name: str, expression: Any, sense: str, limit: float) -> Row:
        row = Row(place=name)
        program.rows.append(row.limited("<=>".index(sense) - 1, limit - add(row, expression)))
        return row

    def objective(number: int) -> Objective:
        model.Params.ObjNumber = number
        constant = add(row := Row(), model.getObjective(number))
        name = model.ObjNName or f"objective {number}"
        return Objective(name, row.terms, constant, model.ObjNPriority, model.ObjNWeight)

    program.maximise = model.ModelSense < 0
    if model.IsMultiObj:
        selected = model.Params.ObjNumber
        objectives = [objective(number) for number in range(model.NumObj)]
        model.Params.ObjNumber = selected
        program.objective.terms, program.constant = blended(objectives)
    else:
        program.constant = add(program.objective, model.getObjective())
    for each in model.getConstrs():
        constrain(each.ConstrName, model.getRow(each), each.Sense, each.RHS)
    for number, each in enumerate(model.getQConstrs(), 1):
        constrain(each.QCName or f"quadratic constraint {number}", model.getQCRow(each), each.QCSense, each.QCRHS)
    kinds = import_module("gurobipy").GRB
    for each in model.getGenConstrs():
        if each.GenConstrType == kinds.GENCONSTR_PWL:
            argument, value, *coordinates = model.getGenConstrPWL(each)
            program.curves.append(Curve(argument.index, value.index, list(zip(*coordinates, strict=True))))
        elif each.GenConstrType == kinds.GENCONSTR_INDICATOR:
            switch, value, *stated = model.getGenConstrIndicator(each)
            constrain(each.GenConstrName, *stated).condition = switch.index, int(value)
        else:
            raise InputError(
                f"The general constraint {quoted(each.GenConstrName)} is neither an indicator nor piecewise linear; "
                "write it as linear rows."
            )
    for level, members, weights in map(model.getSOS, model.getSOSs()):
        program.add_set(level, zip((v.index for v in members), weights, strict=True))


def from_highs(model: Any, program: Program) -> None:
    """A `Highs`, its `HighsModel`, or the `HighsLp` of that."""
    highs, model = model, model.getModel() if hasattr(model, "getModel") else model
    lp = getattr(model, "lp_", model)
    names, kinds, row_names = list(lp.col_names_), [kind.name for kind in lp.integrality_], list(lp.row_names_)
    for i, (cost, lower, upper) in enumerate(zip(lp.col_cost_, lp.col_lower_, lp.col_upper_, strict=True)):
        name, kind = (names[i] if names else "") or f"c{i}", kinds[i] if kinds else ""
        program.declare(name, lower, upper, integer="Integer" in kind, semi="Semi" in kind)
        program.objective.terms[i] = cost
    program.constant, program.maximise = lp.offset_, lp.sense_.name == "kMaximize"
    if hasattr(highs, "getNumLinearObjectives") and highs.getNumLinearObjectives():
        _highs_objectives(highs, program)

    for j, (lower, upper) in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        program.rows.append(Row(lower=lower, upper=upper, place=(row_names[j] if row_names else "") or f"r{j}"))
    by_column = lp.a_matrix_.format_.name == "kColwise"
    for outer, inner, value in _entries(lp.a_matrix_):
        j, i = (inner, outer) if by_column else (outer, inner)
        program.rows[j].terms[i] += value

    # The objective has half of xᵀQx, of which one triangle or the whole square is kept.
    if hasattr(model, "hessian_") and model.hessian_.dim_:
        triangular = model.hessian_.format_.name == "kTriangular"
        for i, j, value in _entries(model.hessian_):
            program.products[i, j] += value if triangular and i != j else value / 2


def _highs_objectives(highs: Any, program: Program) -> None:
    """They replace the model's own costs and sense. HiGHS minimises their weighted sum, unless told to rank them."""
    objectives = [
        Objective(f"objective {number}", dict(enumerate(each.coefficients)), each.offset, weight=each.weight)
        for number, each in enumerate(map(highs.getLinearObjective, range(highs.getNumLinearObjectives())))
    ]
    own_costs, own_sense = program.objective.terms, program.maximise
    _, blends = highs.getOptionValue("blend_multi_objectives")
    if not blends and len(objectives) > 1:
        raise ranked([each.name for each in objectives], "set blend_multi_objectives to weigh them")
    # In a ranking, a weight gives only the sense.
    program.maximise = not blends and objectives[0].weight <= 0
    program.objective.terms, program.constant = blended(objectives if blends else [replace(objectives[0], weight=1.0)])
    # Once HiGHS has run, the model's own costs are those of the sum.
    is_other = any(cost and not isclose(cost, program.objective.terms[i]) for i, cost in own_costs.items())
    if is_other or (own_sense and not program.maximise):
        program.source.notice(None, "as in HiGHS, the added objectives replace the model's own costs and sense.")


def _entries(matrix: Any) -> list[tuple[int, int, float]]:
    outer = np.repeat(np.arange(len(matrix.start_) - 1), np.diff(matrix.start_)).tolist()
    return list(zip(outer, matrix.index_, matrix.value_, strict=False))
