"""Several objectives are summed as their own solver sums them, or refused by name. None is dropped in silence."""

from pathlib import Path

import gurobipy
import highspy
import numpy as np
import pyomo.environ as pyomo
import pytest
from docplex.mp.model import Model

import slackfree
from slackfree import InputError
from slackfree.basics import Notice
from support.problems import optimum
from support.samples import MPS

COSTS, OFFSETS, WEIGHTS = [[3, 1, 0], [0, -10, 4]], [4, -7], [2, -0.5]
BEST = 18.5
"""Of 6 a + 7 b - 2 c + 11.5, where at most one of the three is 1."""


def in_highs(weights, blend=True):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("blend_multi_objectives", blend)
    model.addConstr(model.addBinaries(3).sum() <= 1)
    for priority, weight in enumerate(weights):
        goal = highspy.HighsLinearObjective()
        goal.weight, goal.offset, goal.coefficients = weight, OFFSETS[priority], COSTS[priority]
        goal.priority, goal.abs_tolerance, goal.rel_tolerance = priority, 0, 0
        model.addLinearObjective(goal)
    return model


def in_gurobi(priorities, ending=None):
    model = gurobipy.Model()
    x = model.addVars(3, vtype="B").values()
    model.addConstr(sum(x) <= 1)
    model.ModelSense = -1
    # Objective 0 stays empty, at a priority of its own.
    for k, name in enumerate(["profit", "risk"]):
        model.setObjectiveN(np.dot(COSTS[k], list(x)) + OFFSETS[k], k + 1, priorities[k], WEIGHTS[k], name=name)
    if ending:
        model.write(f"model{ending}")
    return f"model{ending}" if ending else model


def in_docplex(priorities, ending=None):
    model = Model()
    x = model.binary_var_list(3)
    model.add(model.sum(x) <= 1)
    sums = [model.dot(x, costs) + offset for costs, offset in zip(COSTS, OFFSETS, strict=True)]
    model.set_multi_objective("max", sums, priorities, WEIGHTS, names=["profit", "risk"])
    return model.export_as_lp(f"./model{ending}") if ending else model


@pytest.mark.parametrize(
    ("make", "ending"),
    [(in_gurobi, None), (in_gurobi, ".lp"), (in_gurobi, ".mps"), (in_docplex, None), (in_docplex, ".lp")],
)
def test_objectives_of_one_priority_are_summed_and_ranked_ones_are_named(make, ending):
    assert optimum(slackfree.read(make([2, 2], ending))) == BEST
    with pytest.raises(InputError, match="'profit', 'risk' are ranked by priority"):
        slackfree.read(make([2, 1], ending))


def test_a_lone_objectives_weight_counts_and_gurobis_model_is_left_as_it_was():
    model = gurobipy.Model()
    model.setObjectiveN(3 * model.addVar(vtype="B"), 0, weight=-1)
    assert optimum(slackfree.read(model)) == -3
    slackfree.read(model := in_gurobi([1, 1]))
    assert model.Params.ObjNumber == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("weights", "blend"), [([1, 1], True), (WEIGHTS, True), ([-3], True), ([-3], False), ([2], False)]
)
def test_highspys_objectives_have_the_optimum_that_highs_finds_before_and_after_it_runs(weights, blend):
    model = in_highs(weights, blend)
    before = optimum(slackfree.read(model))
    model.run()
    assert before == model.getObjectiveValue() == optimum(slackfree.read(model))


def test_highspys_ranked_objectives_are_refused():
    with pytest.raises(InputError, match="'objective 0', 'objective 1' are ranked"):
        slackfree.read(in_highs([1, 1], blend=False))


def test_an_objective_that_its_own_solver_leaves_out_gets_a_notice():
    model = in_highs([1, 1])
    model.changeColCost(2, -100)
    with pytest.warns(Notice, match="replace the model's own costs"):
        assert optimum(slackfree.read(model)) == -12
    Path("a.mps").write_text("OBJSENSE MAX\n" + MPS.replace("COLUMNS\n", " N risk\nCOLUMNS\n w risk 9\n"))
    with pytest.warns(Notice, match="left out, here 'risk'"):
        assert not slackfree.read("a.mps").objective[0]


def test_objectives_without_weights_are_refused_by_name():
    model = pyomo.ConcreteModel()
    model.a = pyomo.Var(domain=pyomo.Binary)
    model.profit, model.risk = pyomo.Objective(expr=model.a), pyomo.Objective(expr=-model.a)
    with pytest.raises(InputError, match="'profit', 'risk' are all active"):
        slackfree.read(model)
    Path("a.lp").write_text("Maximize\n profit: a\n risk: b\nBinary\n a b\nEnd\n")
    with pytest.raises(InputError, match="line 3: 'risk' opens a second objective"):
        slackfree.read("a.lp")
