"""Ordered sets and piecewise linear functions are exact, on the fewest qubits. Gurobi and interpolation judge them."""

from math import ceil, log2
from pathlib import Path

import gurobipy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pytest
from docplex.mp.model import Model

import slackfree
from slackfree import InputError
from support.problems import best_point


def quiet():
    model = gurobipy.Model()
    model.Params.OutputFlag, model.Params.MIPGap = 0, 0
    return model


def in_every_form(model):
    model.optimize()
    for ending in ("lp", "mps"):
        model.write(f"m.{ending}")
    return [slackfree.read(model), slackfree.read("m.lp"), slackfree.read("m.mps", sense="min")]


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("size", [3, 4, 5, 6, 9])
def test_a_set_has_gurobis_optimum_on_a_logarithm_of_qubits(level, size):
    random, model = np.random.default_rng(size), quiet()
    x = [model.addVar(lb=-2 * (k % 3 == 1), ub=random.integers(1, 6), obj=random.normal()) for k in range(size)]
    model.addConstr(gurobipy.quicksum(random.uniform(0.5, 2) * each for each in x) <= 4)
    model.addSOS(level, x, random.permutation(size).tolist())
    for problem in in_every_form(model):
        assert problem.variables == ceil(log2(size - level + 1))
        assert best_point(problem)[0] == pytest.approx(model.ObjVal)


@pytest.mark.parametrize("seed", range(6))
def test_gurobis_functions_have_its_optimum_beyond_their_points_and_at_a_jump(seed):
    random, model = np.random.default_rng(seed), quiet()
    x, z = model.addVar(lb=-1 + seed, ub=12 - seed, name="x"), model.addVar(ub=9, name="z")
    y, b = model.addVar(lb=-np.inf, obj=1, name="y"), model.addVar(vtype="B", obj=2, name="b")
    model.addGenConstrPWL(x, y, [1, 3, 3, 4, 7, 9], random.integers(-9, 9, 6).tolist())
    model.setPWLObj(z, [0, 2, 5, 6], random.integers(-9, 9, 4).tolist())
    model.addConstr(x + z + 3 * b == 7.5 + seed)
    for problem in in_every_form(model):
        value, solution = best_point(problem)
        assert value == pytest.approx(model.ObjVal) and set(solution) == set("xzyb") and problem.variables <= 6


def test_a_convex_term_of_the_objective_takes_no_qubit():
    model = quiet()
    x, b = model.addVar(ub=9), model.addVar(vtype="B", obj=3)
    model.setPWLObj(x, [0, 2, 5, 9], [0, 1, 5, 20])
    model.addConstr(x + 4 * b >= 7)
    for problem in in_every_form(model):
        assert (problem.variables, best_point(problem)[0]) == (1, pytest.approx(model.ObjVal))


@pytest.mark.parametrize("at", [-2, 0.5, 1, 3.25, 6])
def test_docplexs_function_has_its_value_in_memory_and_in_its_file(at):
    model = Model()
    x, function = model.continuous_var(-3, 7, "x"), model.piecewise(0.5, [(0, 0), (1, 4), (2, 1), (4, 2)], -2)
    model.add(model.binary_var("b") + x == at + 1)
    model.add(x <= at)
    model.minimize(function(x))
    for problem in (slackfree.read(model), slackfree.read(model.export_as_lp("./m.lp"))):
        assert best_point(problem)[0] == pytest.approx(function.evaluate(at))


def with_piecewise(need, **options):
    model = pyomo.ConcreteModel()
    model.made, model.cost = pyomo.Var(bounds=(0, 100)), pyomo.Var()
    points = {"pw_pts": [0, 10, 40, 70, 100], "f_rule": [0, 90, 200, 150, 400]}
    model.curve = pyomo.Piecewise(model.cost, model.made, **points, pw_constr_type="EQ", **options)
    model.need = pyomo.Constraint(expr=model.made == need)
    model.total = pyomo.Objective(expr=model.cost)
    return model, np.interp(need, *points.values())


@pytest.mark.parametrize("need", [0, 25, 40, 99])
@pytest.mark.parametrize(("options", "qubits"), [({}, 2), ({"pw_repn": "DCC"}, 4), ({"pw_repn": "LOG"}, 2)])
def test_pyomos_piecewise_works_as_it_is(need, options, qubits):
    model, cost = with_piecewise(need, **options)
    problem = slackfree.read(model)
    assert (problem.variables, best_point(problem)[0]) == (qubits, pytest.approx(cost))


def test_an_answer_is_a_start_again_and_a_broken_set_is_named():
    problem = slackfree.read(with_piecewise(55)[0])
    result = slackfree.solve(problem, reference_seconds=0)
    again = slackfree.solve(problem, start=result, rounds=1, reference_seconds=0)
    assert again.start_objective == result.raw_objective == pytest.approx(175)
    assert not problem.feasible(np.zeros((1, 2), dtype=np.uint8))[0]
    assert problem.standing(np.zeros(2, dtype=np.uint8)).other_faults


def test_pulps_second_level_follows_its_weights():
    model, (a, b, c) = pulp.LpProblem(sense=pulp.LpMaximize), (pulp.LpVariable(name, 0, 1) for name in "abc")
    model += 3 * a + 2 * b + c
    model.sos2["apart"] = {a: 1, b: 3, c: 2}
    assert best_point(slackfree.read(model)) == (4, {"a": 1, "b": 0, "c": 1})


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        (
            "PWLObj\n x: (0, 0) (1, 4) (3, 5)",
            "line 2: variable 'x' has a piecewise linear function, and so needs bounds",
        ),
        ("Bounds\n x <= 4\nPWLObj\n x: (2, 0) (1, 4)", "two points or more, from left to right"),
        ("PWLObj\n x: (0, 0) (1, 4, 3)", "line 6: expected points such as"),
        ("SOS\n S2:: x:1 y:2 z:3", "'x' is in an SOS2 set, and so needs bounds"),
    ],
)
def test_what_cannot_be_rewritten_is_refused_with_its_line(rest, cause):
    Path("m.lp").write_text(f"Minimize\n x + y + b\nSubject To\n x + y + b >= 1\n{rest}\nBinary\n b\nEnd\n")
    with pytest.raises(InputError, match=cause):
        slackfree.read("m.lp")


@pytest.mark.parametrize(
    ("values", "qubits"), [([1, 3, 7, 12], 4), (range(2, 30, 4), 3), ([-5, 5], 1), ([0.5, 2.25, 6.5], 3)]
)
def test_a_pyomo_domain_may_be_any_set_of_numbers(values, qubits):
    model = pyomo.ConcreteModel()
    model.values_ = pyomo.Set(initialize=list(values))
    model.x = pyomo.Var(within=model.values_)
    model.most, model.goal = pyomo.Constraint(expr=model.x <= 6.9), pyomo.Objective(expr=-model.x)
    problem, best = slackfree.read(model), max(value for value in values if value <= 6.9)
    assert (problem.variables, best_point(problem)) == (qubits, (-best, {"x": best}))
