"""The worked examples run, their answers are right, and their pages quote them truly."""

import re
from importlib import import_module
from inspect import getsource
from pathlib import Path
from textwrap import indent

import gurobipy
import numpy as np
import pytest

from support.fixtures import ROOT
from support.pages import blocks

NAMES = ("portfolio", "roster", "facilities", "delivery", "encodings")


def page(name):
    return ROOT / f"docs/examples/{name}.md"


@pytest.fixture
def run(capsys):
    def run_example(name):
        module = import_module(f"slackfree.examples.{name}")
        outcome, printed = module.main(), capsys.readouterr().out.splitlines()
        assert {line for block in blocks(page(name), "text") for line in block.splitlines()} <= set(printed)
        assert "<svg" in Path(f"{name}.svg").read_text()
        return module, outcome

    return run_example


@pytest.mark.parametrize("name", NAMES)
def test_a_pages_code_is_the_examples_own(name):
    source, quoted = getsource(import_module(f"slackfree.examples.{name}")), blocks(page(name), "py")
    assert quoted and all(indent(block, "    ") in source for block in quoted)


@pytest.mark.slow
def test_the_portfolio_is_the_best_of_all(run):
    example, result = run("portfolio")
    peer = gurobipy.Model()
    peer.Params.OutputFlag, peer.Params.MIPGap = 0, 0
    weights = peer.addMVar(18, lb=0.05, ub=0.3, vtype="S")
    held = peer.addMVar(18, vtype="B")
    for row in (weights.sum() == 1, held.sum() <= 6, weights <= held):
        peer.addConstr(row)
    peer.addConstrs(weights[example.sector == each].sum() <= 0.5 for each in range(3))
    peer.setObjective(example.returns @ weights - 0.3 * weights @ example.covariance @ weights, gurobipy.GRB.MAXIMIZE)
    peer.optimize()
    assert result.raw_objective == pytest.approx(peer.ObjVal)
    assert example.weights_of(result.raw_solution) == pytest.approx(weights.X, abs=1e-4)
    assert len(result.solutions) == 5


@pytest.mark.slow
def test_the_ill_nurse_stays_at_home(run):
    _, (planned, mended) = run("roster")
    assert not any(works for name, works in mended.raw_solution.items() if re.match("A_(Mon|Tue|Wed)", name))
    assert (planned.qubits, mended.constraint_table().multiplier["ill"]) == (10, pytest.approx(-7))


@pytest.mark.slow
def test_every_town_is_supplied_from_open_depots(run):
    example, result = run("facilities")
    tonnes = np.reshape([result.raw_solution[name] for name in example.flows], (10, 20))
    room = example.sizes * [result.raw_solution[name] for name in example.opens]
    assert tonnes.sum(axis=0) == pytest.approx(example.demands) and (tonnes.sum(axis=1) <= room + 1e-6).all()


@pytest.mark.slow
def test_the_van_visits_each_stop_once(run):
    example, result = run("delivery")
    legs = np.diff(example.places[[*result.raw_solution, result.raw_solution[0]]], axis=0)
    assert sorted(result.raw_solution) == list(range(40)) and Path("delivery.html").exists()
    assert result.raw_objective == pytest.approx(np.linalg.norm(legs, axis=1).sum())


@pytest.mark.slow
def test_slack_takes_thrice_the_qubits_and_does_worst(run):
    _, table = run("encodings")
    assert table.qubits["slack"] > 3 * table.qubits["hinge"] and table.raw_gap.idxmax() == "slack"
    assert table.raw_gap["slack"] > table.uniform_raw_gap["hinge"]
