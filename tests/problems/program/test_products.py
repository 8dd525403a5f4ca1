"""A product of bits takes no qubit, however it is written, and every setting of the bits keeps its true value."""

import json
from itertools import product
from math import prod
from pathlib import Path

import dimod
import numpy as np
import pyomo.environ as pyomo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slackfree
from slackfree.duals import optimise
from slackfree.problems import saved
from support.problems import best_point, points

BITS = 6
TERMS = st.dictionaries(
    st.lists(st.integers(0, BITS - 1), min_size=1, max_size=5, unique=True).map(tuple),
    st.integers(-9, 9).filter(bool),
    min_size=1,
    max_size=7,
)


def at(terms, x):
    return sum(weight * prod(x[i] for i in factors) for factors, weight in terms.items())


def assert_values(problem, objective, allows=lambda x: True):
    """The first variables are the bits, and the bound holds."""
    shots = points(problem.variables)
    expected = [problem.sign * objective(x) if allows(x) else -np.inf for x in shots.tolist()]
    assert problem.feasible_values(shots) == pytest.approx(expected)
    assert optimise(problem, slackfree.Settings(method="lp").dual).bound >= max(expected)


@settings(max_examples=25)
@given(TERMS, TERMS, st.integers(-3, 9), st.booleans())
def test_pyomos_products_in_the_objective_and_in_a_row(goal, load, limit, is_equality):
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(BITS), within=pyomo.Binary)
    model.goal = pyomo.Objective(expr=at(goal, model.x), sense=pyomo.maximize)
    model.room = pyomo.Constraint(expr=(limit if is_equality else None, at(load, model.x), limit))
    problem = slackfree.read(model)
    assert problem.variables == problem.describe()["size"] == BITS
    assert_values(
        problem, lambda x: at(goal, x), lambda x: at(load, x) == limit if is_equality else at(load, x) <= limit
    )


@settings(max_examples=15)
@given(TERMS, st.sampled_from(["SPIN", "BINARY"]))
def test_a_dimod_polynomial_has_dimods_energies(terms, kind):
    polynomial = dimod.BinaryPolynomial({(): 2} | terms, kind)
    problem = slackfree.read(polynomial)
    shots = points(problem.variables)
    assert problem.variables == len(polynomial.variables)
    assert -problem.values(shots) == pytest.approx([polynomial.energy(problem.label(shot)) for shot in shots])


def test_a_pyomo_expression_is_multiplied_out():
    def formula(x):
        return -((x[0] + 2 * x[1] - x[2]) ** 3) / 4 + (1 - x[0]) * (1 - x[3]) * (x[1] - 3) * x[1]

    model = pyomo.ConcreteModel()
    model.x, model.three = pyomo.Var(range(4), within=pyomo.Binary), pyomo.Param(initialize=3, mutable=True)
    model.part = pyomo.Expression(expr=formula(model.x))
    model.goal = pyomo.Objective(expr=model.three * model.part + 1)
    assert_values(slackfree.read(model), lambda x: 3 * formula(x) + 1)


def test_bits_may_multiply_one_amount_and_no_more():
    model = pyomo.ConcreteModel()
    model.x, model.y = pyomo.Var(range(2), within=pyomo.Binary), pyomo.Var(bounds=(0, 4))
    model.goal = pyomo.Objective(expr=3 * model.x[0] + model.x[1] - 2.5 * model.x[0] * model.x[1] * model.y + model.y)
    problem = slackfree.read(model)
    assert (problem.variables, best_point(problem)[0]) == (2, -2)
    for expression, cause in (
        (model.x[0] * model.y**2, "all but one must be binary"),
        (pyomo.sin(model.y), "polynomial"),
    ):
        model.goal.expr = expression
        with pytest.raises(slackfree.InputError, match=f"'goal' is neither linear nor quadratic.*{cause}"):
            slackfree.read(model)


def linearised(cost, rows):
    Path("m.lp").write_text(f"Minimize\n a - 2 b + c {cost}\nSubject To\n{rows}\nBinary\n a b c z w\nEnd\n")
    return slackfree.read("m.lp")


BELOW, ABOVE = "z - a <= 0\n z - b <= 0\n z - c <= 0\n", "a + b + c - z <= 2\n"


@pytest.mark.parametrize(
    ("cost", "rows", "qubits"),
    [
        ("- 5 z", BELOW + ABOVE, 4),
        ("+ 5 z", "3 z - a - b - c <= 0\n" + ABOVE, 4),
        ("- 5 z", BELOW, 4),
        ("+ 5 z - 3 a - 3 c", ABOVE, 4),
        ("- 5 z", "z - a <= 0\n z + b <= 1\n z - a + b >= 0\n", 4),
        ("- 5 w", "z - a <= 0\n z - b <= 0\n a + b - z <= 1\n w - z <= 0\n w - c <= 0\n z + c - w <= 1\n", 3),
        ("- w", BELOW + ABOVE + "z - w >= 0\n", 4),
        # None of these is a product.
        ("+ 5 z", BELOW, 5),
        ("- 5 z", ABOVE, 5),
        ("- 5 z - 9 w", BELOW + "z + w + a <= 2\n", 5),
        ("- 5 z", "2 z - a - b - c <= 0\n" + ABOVE, 5),
        ("+ 5 z - 3 a", "z - a <= 0\n z - b <= 0\n a + b + c - z <= 2\n z + w >= 1\n z + w + c <= 2\n", 5),
        ("- 5 z", "z + a <= 1\n z + b <= 1\n", 5),
    ],
)
def test_the_usual_linearisation_is_recognised_and_nothing_else_is(cost, rows, qubits):
    problem = linearised(cost, rows)
    value, solution = best_point(problem)
    x = np.array([solution[name] for name in problem.names])
    assert (problem.variables, value) == (qubits, best_point(problem.in_bits())[0])
    assert problem.objective @ x == value
    assert (problem.row_lower <= problem.matrix @ x).all() and (problem.matrix @ x <= problem.row_upper).all()


@settings(max_examples=60)
@given(st.lists(st.lists(st.integers(-1, 1), min_size=4, max_size=4), max_size=5), st.data())
def test_no_set_of_implications_loses_its_optimum(clauses, data):
    costs = data.draw(st.lists(st.integers(-3, 3), min_size=4, max_size=4))
    matrix = np.array(clauses, dtype=int).reshape(-1, 4)
    limits = matrix.clip(min=0).sum(axis=1) - 1
    problem = slackfree.BinaryProgram(costs, matrix, row_upper=limits)
    allowed = [x for x in points(4) if (matrix @ x <= limits).all()]
    assert problem.feasible_values(points(problem.variables)).max() == max(
        (-(x @ costs) for x in allowed), default=-np.inf
    )


def test_a_product_of_two_bits_is_a_coupling_that_a_circuit_sees():
    problem = linearised("- 5 z", "z - a <= 0\n z - b <= 0\n a + b - z <= 1\n")
    assert not problem.is_mixed and problem.model.pairs.data.tolist() == [5] and not len(problem.model.rows)
    assert problem.describe()["implied_names"] == ["z"]


def test_the_largest_of_several_quadratic_terms_takes_no_qubit():
    rows = "t + [ -3 a * b + 2 b * c ] >= 1\n t - a + [ - 4 a * c ] >= -1"
    Path("m.lp").write_text(f"Minimize\n t - 2 a - b - c\nSubject To\n{rows}\nBounds\n t free\nBinary\n a b c\nEnd\n")
    assert_values(
        slackfree.read("m.lp"),
        lambda x: max(1 + 3 * x[0] * x[1] - 2 * x[1] * x[2], x[0] + 4 * x[0] * x[2] - 1) - 2 * x[0] - x[1] - x[2],
    )


def test_a_row_of_large_products_holds_exactly():
    problem = slackfree.BinaryProgram([-1, -1, -1], [[0, 0, 1]], row_upper=1e12, row_products=[(0, 0, 1, 1e12)])
    assert problem.feasible(points(3)).tolist() == [True] * 7 + [False]


def autocorrelations(length):
    """As QOBLIB writes the problem of low autocorrelation: an integer for each shift, whose square costs."""
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(length), within=pyomo.Binary)
    model.c = pyomo.Var(range(1, length), within=pyomo.Integers, bounds=(-3, length))
    model.shift = pyomo.Constraint(range(1, length), rule=lambda m, k: m.c[k] == correlation(m.x, k, length))
    model.energy = pyomo.Objective(expr=sum(c**2 for c in model.c.values()))
    return slackfree.read(model)


def correlation(x, shift, length):
    return sum((2 * x[i] - 1) * (2 * x[i + shift] - 1) for i in range(length - shift))


def test_squared_integers_that_products_give_take_no_qubits_and_keep_their_bounds():
    problem, shifts = autocorrelations(7), range(1, 7)
    assert problem.variables == 7 and problem.has_whole_values and problem.slack_qubits > 40
    assert_values(
        problem,
        lambda x: sum(correlation(x, k, 7) ** 2 for k in shifts),
        lambda x: all(correlation(x, k, 7) >= -3 for k in shifts),
    )


@pytest.mark.slow
def test_the_search_finds_the_published_least_autocorrelation():
    result = slackfree.solve(autocorrelations(14), qubits=14, rounds=25, controls=False, reference_seconds=0)
    assert (result.raw_objective, result.qubits) == (19, 14)
    bits = [result.raw_solution[f"x[{i}]"] for i in range(14)]
    assert result.raw_solution["c[2]"] == correlation(bits, 2, 14)


def test_a_program_that_an_earlier_release_stored_keeps_the_bits_of_its_shots():
    """The fingerprint is that of the third release's model."""
    text = "* #variable= 3 #constraint= 1\nmin: -4 x1 x2 ~x3 +1 x1 ;\n+2 x1 x3 +1 x2 >= 1 ;\n"
    Path("m.opb").write_text(text)
    problem = slackfree.read("m.opb")
    stored = json.loads(json.dumps(saved.to_json(problem)))
    assert saved.from_json(stored).variables == problem.variables == 3
    for later in ("literal", "sos2", "curves"):
        del stored["fields"][later]
    old = saved.from_json(stored)
    assert (old.variables, old.model.fingerprint) == (5, "6d33a120f7b46f777ea462b94afca480")
    assert (old.model_id, old.content_id) == (problem.model_id, problem.content_id)


@pytest.mark.parametrize(("top", "best"), [("", 4), ("5", 4), ("4", None)])
def test_soft_constraints_cost_their_weights_below_the_top(top, best):
    soft = {
        "+1 x1 +1 ~x2 +1 x3 >= 1": (2, lambda x: x[0] + 1 - x[1] + x[2] >= 1),
        "+1 x2 +1 x3 +1 x4 >= 3": (3, lambda x: sum(x[1:]) >= 3),
        "+2 x1 +1 x2 +1 x4 = 2": (4, lambda x: 2 * x[0] + x[1] + x[3] == 2),
        "+1 x1 x2 >= 1": (1, lambda x: x[0] * x[1]),
    }
    lines = [f"[{weight}] {text} ;" for text, (weight, _) in soft.items()]
    Path("m.wbo").write_text("\n".join([f"soft: {top} ;", *lines, "-1 x3 -1 x4 >= -1 ;"]))
    costs = [
        sum(weight for weight, holds in soft.values() if not holds(x))
        for x in product((0, 1), repeat=4)
        if not x[2] * x[3]
    ]
    problem = slackfree.read("m.wbo")
    assert (min(costs), problem.variables) == (4, 6)
    assert problem.feasible_values(points(6)).max() == (-np.inf if best is None else -best)
