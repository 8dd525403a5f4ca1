"""After `write_to`, a user's own code finds in the model what its own solver would have left there."""

import pulp
import pyomo.environ as pyomo
import pytest

import slackfree
from slackfree import InputError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def in_pulp(limit=7):
    model = pulp.LpProblem("crates", pulp.LpMaximize)
    crates, loose = pulp.LpVariable("big crates", 0, 3, "Integer"), pulp.LpVariable("loose", 0, 0.5)
    model += 5 * crates + loose + 1
    model += 3 * crates + loose <= limit, "room"
    return model, crates


def test_pulps_values_slacks_and_status():
    model, crates = in_pulp()
    slackfree.solve(model).write_to(model)
    assert (crates.varValue, pulp.value(model.objective), model.constraints["room"].slack) == (2, 11.5, 0.5)
    assert (pulp.LpStatus[model.status], model.sol_status) == ("Optimal", pulp.LpSolutionOptimal)


def test_an_answer_that_is_not_proved_is_not_called_so():
    model, _ = in_pulp()
    slackfree.solve(model, reference_seconds=0).write_to(model)
    assert model.sol_status == pulp.LpSolutionIntegerFeasible


def test_pyomos_indexed_fixed_and_nested_variables():
    model = pyomo.ConcreteModel()
    model.x, model.part = pyomo.Var(["a b", "c"], [1, 2], within=pyomo.Binary), pyomo.Block()
    model.part.y, model.given = pyomo.Var(bounds=(0, 2.5)), pyomo.Var(initialize=4)
    model.given.fix()
    model.few = pyomo.Constraint(expr=sum(model.x.values()) + model.part.y <= 3.25)
    gains = sum(worth * x for worth, x in enumerate(model.x.values(), 2))
    model.gain = pyomo.Objective(expr=gains + model.part.y + model.given, sense=pyomo.maximize)
    result = slackfree.solve(model)
    result.write_to(model)
    assert pyomo.value(model.gain) == result.raw_objective == 16.25
    assert (model.x["a b", 1].value, model.part.y.value, model.given.fixed, model.part.y.stale) == (
        0,
        0.25,
        True,
        False,
    )


def test_nothing_is_written_without_an_answer_or_to_another_model():
    model, crates = in_pulp()
    with pytest.raises(InputError, match="no feasible answer"):
        slackfree.solve(in_pulp(limit=-1)[0]).write_to(model)
    result = slackfree.solve(model)
    model += pulp.LpVariable("new") >= 0
    with pytest.raises(InputError, match="no value for 'new'"):
        result.write_to(model)
    with pytest.raises(InputError, match="PuLP or Pyomo, and not to a str"):
        result.write_to("crates.lp")
    assert crates.varValue is None
