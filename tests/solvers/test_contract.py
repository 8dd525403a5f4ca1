import ast

import pytest

import slackfree
from slackfree import InputError
from slackfree.basics import SOLVERS, Notice
from slackfree.solvers import stored_solver
from support import own_solvers
from support.fixtures import ROOT
from support.problems import best_point, value, with_continuous_cost


def test_a_users_solver_chooses_its_cores_and_its_budget_and_the_controls_get_the_same():
    problem = slackfree.read("cb-20-2-1")
    own_solvers.ASKED.clear()
    with pytest.warns(Notice, match="it gets --qubits 6"):
        result = slackfree.solve(problem, solver="support.own_solvers:WINDOWED", rounds=3, shots=1)
    windows = [list(range(first, first + 6)) for first in (0, 3, 6)]
    assert [window for window in windows for _ in ("solver", "fair coins", "warm start")] == own_solvers.ASKED
    assert (result.qubits, result.rounds) == (6, 3) and value(problem, result.raw_solution) == result.raw_objective


def test_a_classical_solver_of_the_users_is_not_sent_to_a_backend():
    with pytest.raises(InputError, match="no circuit to send to aer"):
        slackfree.solve("1tc.8", solver="support.own_solvers:WINDOWED", backend="aer")


@pytest.mark.parametrize("problem", with_continuous_cost(8))
def test_a_solver_that_knows_only_the_energy_solves_a_mixed_model(problem):
    result = slackfree.solve(problem, solver="support.own_solvers:enumeration", shots=1, reference_seconds=0)
    assert result.raw_objective == pytest.approx(best_point(problem)[0])


def test_a_name_in_a_store_imports_nothing(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "trap.py").write_text("open('sprung', 'w').close()")
    assert stored_solver("trap:solver").machine == "gates" and not (tmp_path / "sprung").exists()
    assert stored_solver("anneal").machine == "classical"


def test_no_stage_compares_a_solvers_name():
    found = []
    for path in (path for root in ("lib", "tasks", "flows") for path in (ROOT / root).rglob("*.py")):
        comparisons = [node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Compare)]
        constants = [node for each in comparisons for node in ast.walk(each) if isinstance(node, ast.Constant)]
        found += [f"{path.name}:{node.lineno}" for node in constants if node.value in SOLVERS.built_in]
    assert not found
