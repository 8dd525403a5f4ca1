"""Random small models, made with real tools, read to the optimum that brute force finds in the intended model."""

from pathlib import Path

import dimod
import numpy as np
import pulp
import pytest
from docplex.mp.model import Model

import slackfree
from support import modelling
from support.modelling import spec
from support.problems import best_point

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
}
IN_MEMORY = {
    "pulp": (modelling.in_pulp, {}),
    "docplex": (modelling.in_docplex, {"quadratic": True, "logic": True}),
    "qiskit": (modelling.in_qiskit, {"quadratic": True}),
    "dimod": (modelling.in_dimod, {"quadratic": True}),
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
        point = [solution[name] for name in model.names]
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


def test_docplexs_absolute_value_is_rewritten_and_its_piecewise_function_refused():
    model = Model()
    x = model.integer_var(0, 4, "x")
    model.minimize(model.abs(x - 3) + 0.25 * x)
    value, solution = best_point(slackfree.read(model))
    assert (value, solution["x"]) == (0.75, 3)
    model.minimize(model.piecewise(0, [(0, 3), (2, 0)], 1)(x))
    with pytest.raises(slackfree.InputError, match="piecewise"):
        slackfree.read(model)


def test_what_a_model_in_memory_cannot_give_is_named():
    model = Model("plant")
    model.minimize(model.semicontinuous_var(1, 5, "flow") + model.binary_var())
    with pytest.raises(slackfree.InputError, match=r"^plant: variable 'flow' is semi-continuous"):
        slackfree.read(model)
    twins = pulp.LpProblem("twins")
    twins += pulp.LpVariable("x", cat="Binary") + pulp.LpVariable("x", cat="Binary")
    with pytest.raises(slackfree.InputError, match="two variables are named 'x'"):
        slackfree.read(twins)
    with pytest.raises(slackfree.InputError, match="not a ndarray"):
        slackfree.read(np.eye(2))
