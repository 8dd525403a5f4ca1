"""A convex quadratic cost of continuous variables takes no qubits. Gurobi and SciPy judge it."""

from dataclasses import replace
from pathlib import Path

import gurobipy
import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, InputError
from slackfree.basics import FREE
from slackfree.duals import optimise
from slackfree.problems import TrueCost
from slackfree.problems.mixed.perspective import separable_part
from slackfree.reference import find_reference
from support.problems import best_point, points

LP = slackfree.Settings(method="lp").dual


def in_gurobi(seed, assets=5):
    """Some are of low rank, maximised, short, unbounded but for their curvature, or have an integer beside them."""
    random, model = np.random.default_rng(seed), gurobipy.Model()
    model.Params.OutputFlag, model.Params.MIPGap, model.Params.FeasibilityTol = 0, 0, 1e-9
    loadings = random.normal(size=(assets, 2))
    risk = loadings @ loadings.T + np.diag(random.uniform(0.2, 1, assets)) * (seed % 3 > 0)
    weights, held = model.addMVar(assets, lb=-0.3 * (seed % 2), ub=1), model.addMVar(assets, vtype="B")
    lots, spare = model.addVar(ub=3, vtype="I"), model.addVar(lb=-np.inf)
    model.addConstr(weights.sum() + 0.1 * lots == 1)
    model.addConstr(held.sum() <= 3)
    model.addConstr(weights <= 0.6 * held)
    model.addConstr(weights >= (-0.3 if seed % 2 else 0.15) * held)
    cost = weights @ risk @ weights - random.uniform(0, 1, assets) @ weights + random.uniform(0, 0.1, assets) @ held
    cost += (spare - weights[0].item()) * (spare - weights[0].item()) - spare + 0.2 * lots
    model.setObjective(*((-cost, gurobipy.GRB.MAXIMIZE) if seed % 4 == 3 else (cost, gurobipy.GRB.MINIMIZE)))
    model.optimize()
    return model


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_gurobis_and_no_cut_or_bound_passes_a_true_cost(seed):
    model = in_gurobi(seed)
    problem, shots = slackfree.read(model), points(7)
    values = problem.feasible_values(shots)
    assert problem.variables == 7 and problem.sign * values.max() == pytest.approx(model.ObjVal, abs=1e-6)
    assert optimise(problem, LP).bound >= values.max()
    assert (problem.model.values(shots) >= values).all()

    cost, sound = TrueCost(problem.completion, np.full(7, FREE, dtype=np.int8)), np.isfinite(values)
    exact = np.array([cost.exact(shot)[0] for shot in shots[sound]])
    assert problem.model.values(shots[sound]) - exact == pytest.approx(values[sound], abs=1e-7)
    assert cost.bounds(shots[sound])[0] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_gurobis_files_give_its_optimum_and_so_does_the_reference(ending):
    (model := in_gurobi(1)).write(f"m.{ending}")
    reference = find_reference(slackfree.read(f"m.{ending}", sense="min"), 20)
    assert reference.proven and reference.value == pytest.approx(model.ObjVal, abs=1e-6)


def test_the_answer_keeps_the_rows_and_has_its_stated_value():
    problem = slackfree.read("portfolio-12-1")
    result = slackfree.solve(problem, qubits=8, rounds=6, controls=False, reference_seconds=0)
    x = np.array(list(result.raw_solution.values()))
    assert (result.qubits <= 8, result.continuous, np.count_nonzero(x[:12]) <= 4) == (True, 12, True)
    assert result.raw_objective == pytest.approx(problem.objective @ x + x @ problem.quadratic @ x, rel=1e-8)
    assert (problem.row_lower - 1e-7 <= problem.matrix @ x).all() and (
        problem.matrix @ x <= problem.row_upper + 1e-7
    ).all()
    assert result.dual_bound <= result.raw_objective


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_units_of_the_cost_change_no_choice(scale):
    problem = slackfree.read("portfolio-8-2")
    scaled = replace(problem, objective=scale * problem.objective, quadratic=scale * problem.quadratic)
    assert best_point(scaled)[0] == pytest.approx(scale * best_point(problem)[0], rel=1e-6)
    assert -optimise(scaled, LP).bound == pytest.approx(-scale * optimise(problem, LP).bound, rel=0.05)


def test_the_perspective_makes_the_bound_sharper_than_the_relaxations():
    """Two of four equal assets: a half of each costs 0.5, where the relaxation spreads over all four for 0.25."""
    links = np.hstack([np.eye(4), -np.eye(4)])
    matrix = np.vstack([np.repeat([1, 0], 4), np.repeat([0, 1], 4), links])
    problem = BinaryProgram(
        np.zeros(8), matrix, [1, 0, *[-np.inf] * 4], [1, 2, 0, 0, 0, 0], np.diag(np.repeat([1, 0], 4)),
        continuous=np.arange(8) < 4,
    )  # fmt: skip
    assert 0.4 < -optimise(problem, LP).bound <= 0.5


@pytest.mark.parametrize("seed", range(4))
def test_what_is_left_beside_the_separable_part_is_convex(seed):
    loadings = np.random.default_rng(seed).normal(size=(8, 5 + 2 * seed))
    curvature = loadings @ loadings.T
    diagonal = separable_part(slackfree.problems.checks.tidy(curvature))
    assert np.linalg.eigvalsh(curvature - np.diag(diagonal)).min() > -1e-12 and diagonal.any() == (seed > 1)


@pytest.mark.parametrize(
    ("sense", "objective", "cause"),
    [
        ("Minimize", "b + [ 2 x ^ 2 + 6 x * y + 2 y ^ 2 ] / 2", "line 2: .* not convex"),
        ("Maximize", "b + [ 2 x ^ 2 ] / 2", "not convex.* along 'x'.* a maximum a concave one"),
        ("Minimize", "b - x + [ 2 x ^ 2 - 4 x * y + 2 y ^ 2 ] / 2", "unbounded"),
    ],
)
def test_a_cost_that_is_not_convex_or_has_no_least_is_refused(sense, objective, cause):
    Path("m.lp").write_text(f"{sense}\n {objective}\nSubject To\n x + y + b >= 1\nBinary\n b\nEnd\n")
    with pytest.raises(InputError, match=cause):
        slackfree.read("m.lp")


def test_a_portfolio_that_no_choice_can_fill_is_infeasible():
    problem = slackfree.read("portfolio-8-1")
    result = slackfree.solve(replace(problem, row_upper=np.where(problem.row_upper == 4, 1, problem.row_upper)))
    assert result.model_infeasible and result.raw_solution is None
