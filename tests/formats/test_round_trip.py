"""Random small models, made with real tools, read to the optimum that brute force finds in the intended model."""

from pathlib import Path

import dimod
import networkx
import numpy as np
import pulp
import pytest
from docplex.mp.model import Model
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse

import slackfree
from support import modelling
from support.modelling import spec
from support.problems import best_point, points

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::slackfree.basics.errors.Notice")

# dimod refuses to write names that are keywords.
PLAIN = {"names": ["a", "P", "c_1", "rows"]}
WRITERS = {
    "pulp.lp": (lambda model, path: modelling.in_pulp(model).writeLP(path), {}),
    "pulp.mps": (lambda model, path: modelling.in_pulp(model).writeMPS(path), {}),
    "pulp-section.mps": (lambda model, path: modelling.in_pulp(model).writeMPS(path, with_objsense=True), {}),
    "docplex.lp": (
        lambda model, path: modelling.in_docplex(model).export_as_lp(f"./{path}"),
        {"quadratic": True, "logic": True},
    ),
    "qiskit.lp": (
        lambda model, path: Path(path).write_text(modelling.in_qiskit(model).export_as_lp_string()),
        {"quadratic": True},
    ),
    "dimod.lp": (modelling.write_with_dimod, {"quadratic": True, **PLAIN}),
    "pyomo.lp": (modelling.write_with_pyomo, {"quadratic": True}),
    "pyomo.mps": (modelling.write_with_pyomo, {"quadratic": True}),
    "gurobi.mps": (lambda model, path: modelling.in_gurobi(model).write(path), {"quadratic": True, "logic": True}),
}
IN_MEMORY = {
    "pulp": (modelling.in_pulp, {}),
    "docplex": (modelling.in_docplex, {"quadratic": True, "logic": True}),
    "qiskit": (modelling.in_qiskit, {"quadratic": True}),
    "dimod": (modelling.in_dimod, {"quadratic": True}),
    "opt-mapper": (modelling.in_opt_mapper, {"quadratic": True}),
    "pyomo": (modelling.in_pyomo, {"quadratic": True}),
    "gurobi": (modelling.in_gurobi, {"quadratic": True, "logic": True}),
    "highs": (modelling.in_highs, {}),
}


def sign(tool, model):
    return -1 if tool.startswith("dimod") and model.maximise else 1


@pytest.mark.parametrize("name", WRITERS)
def test_a_written_file_has_the_models_optimum(name):
    write, kind = WRITERS[name]
    for seed in range(6):
        write(model := spec(seed, **kind), name)
        assert best_point(slackfree.read(name))[0] == pytest.approx(sign(name, model) * model.optimum()), seed


@pytest.mark.parametrize("tool", IN_MEMORY)
def test_a_model_in_memory_has_its_optimum_in_its_own_names(tool):
    make, kind = IN_MEMORY[tool]
    for seed in range(6, 12):
        model = spec(seed, **kind)
        value, solution = best_point(slackfree.read(make(model)))
        point = [solution[f"x[{name}]" if tool == "pyomo" else name] for name in model.names]
        assert model.holds(point) and sign(tool, model) * value == pytest.approx(model.optimum()), seed
        assert model.objective(point) == pytest.approx(model.optimum())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_solve_takes_a_bqm_and_answers_in_its_labels_and_values(vartype):
    bqm = dimod.generators.gnp_random_bqm(6, 0.7, vartype, random_state=3)
    bqm.add_linear_from({v: (-1) ** v for v in range(6)})
    result, best = slackfree.solve(bqm), dimod.ExactSolver().sample(bqm).first
    assert (result.raw_solution, result.raw_objective) == (best.sample, pytest.approx(best.energy))
    assert "dimod BinaryQuadraticModel" in result.read_as


def test_a_soft_constraint_costs_what_dimod_says():
    a, b, c = dimod.Binaries("abc")
    cqm = dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-5 * a - 4 * b - 2 * c)
    cqm.add_constraint(a + b + c <= 1, weight=1.25, penalty="quadratic")
    value, solution = best_point(slackfree.read(cqm))
    assert (value, solution) == (dimod.ExactCQMSolver().sample_cqm(cqm).first.energy, {"a": 1, "b": 1, "c": 0})


@pytest.mark.parametrize("equal", [False, True])
@pytest.mark.parametrize("written", [False, True])
def test_a_two_way_indicator_is_true_exactly_when_its_row_holds(equal, written):
    model = Model()
    flag, x = model.binary_var("flag"), model.integer_var(0, 4, "x")
    model.add_equivalence(flag, x == 2 if equal else x <= 2)
    model.minimize(5 * flag + (x - 2) ** 2 + 0.5 * x)
    problem = slackfree.read(model.export_as_lp("./both.lp") if written else model)
    assert best_point(problem)[1] == {"flag": 0, "x": 1 if equal else 3}


def test_docplexs_absolute_value_and_piecewise_function_are_rewritten():
    model = Model()
    x = model.integer_var(0, 4, "x")
    model.minimize(model.abs(x - 3) + 0.25 * x)
    value, solution = best_point(slackfree.read(model))
    assert (value, solution["x"]) == (0.75, 3)
    model.minimize(model.piecewise(0, [(0, 3), (2, 0)], 1)(x))
    value, solution = best_point(slackfree.read(model))
    assert (value, solution["x"]) == (0, 2)


def test_what_a_model_in_memory_cannot_give_is_named():
    twins = pulp.LpProblem("twins")
    twins += pulp.LpVariable("x", cat="Binary") + pulp.LpVariable("x", cat="Binary")
    with pytest.raises(slackfree.InputError, match="two variables are named 'x'"):
        slackfree.read(twins)
    with pytest.raises(slackfree.InputError, match="must be square"):
        slackfree.read(np.ones((2, 3)))
    with pytest.raises(slackfree.InputError, match="not a set"):
        slackfree.read({1, 2})


@pytest.mark.parametrize("function", ["max", "min", "abs"])
def test_docplexs_objective_may_be_a_bare_function(function):
    model = Model()
    x, y = model.integer_var(0, 4, "x"), model.integer_var(0, 4, "y")
    model.add(x + y == 5)
    model.add(x != 3)
    model.minimize(model.abs(2 * x - 6) if function == "abs" else getattr(model, function)(x, y))
    assert slackfree.solve(model).raw_objective == {"max": 3, "min": 1, "abs": 2}[function]


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, sparse.coo_array, lambda q: dict(np.ndenumerate(q))])
def test_a_qubo_in_memory_means_its_quadratic_form(form):
    q = np.random.default_rng(0).integers(-9, 9, (6, 6))
    result = slackfree.solve(form(q), seed=None)
    answer = np.array([result.raw_solution[i] for i in range(6)])
    assert result.raw_objective == answer @ q @ answer == min(x @ q @ x for x in points(6).astype(int))


def test_a_diagonal_operator_has_its_lowest_eigenvalue_at_the_answers_bits():
    operator = SparsePauliOp(["IZZI", "ZIIZ", "IIIZ", "ZZZI", "IIII", "IZII"], [1, -2, 0.5, 1.5, 3, 0.25])
    value, solution = best_point(slackfree.read(operator))
    energies = operator.to_matrix().diagonal().real
    assert value == energies.min() == energies[sum(solution[qubit] << qubit for qubit in range(4))]
    with pytest.raises(slackfree.InputError, match="XZ is not a product"):
        slackfree.read(SparsePauliOp("XZ"))


def test_a_graph_is_cut_in_its_own_labels():
    graph = networkx.Graph([("a", "b", {"weight": 3}), ("b", "c"), ("a", "c", {"weight": 2.5}), ("c", "d")])
    value, sides = best_point(slackfree.read(graph, format="maxcut"))
    assert value == 6.5 == networkx.cut_size(graph, [v for v in graph if sides[v]], weight="weight")
