"""Every linear program heeds the clock, and a stage that it cuts short is named."""

import numpy as np
import pytest
from scipy import sparse

import slackfree
from slackfree.api import prepare
from slackfree.basics import OutOfTime, within
from slackfree.pipeline import compute, steps
from slackfree.problems import Completion, LinearProgram, Rows, linear_program
from support.problems import fixed_charges


@pytest.fixture
def no_grace(monkeypatch):
    """Even a small program is then stopped, once the time is up."""
    monkeypatch.setattr(linear_program, "GRACE", 1e-9)
    monkeypatch.setattr(steps, "LEAST_SECONDS", 0.0)


def test_a_program_stops_when_the_time_is_up_and_goes_on_when_there_is_more(no_grace):
    matrix = sparse.csr_array(np.random.default_rng(0).random((40, 60)))
    program = LinearProgram(-np.ones(60), Rows.at_most(matrix, np.ones(40)), np.zeros(60), np.ones(60))
    with within(0.0):
        assert program.attempt() == "stopped"
        with pytest.raises(OutOfTime, match="longer --time-limit"):
            program.solve()
    assert program.solve() == "optimal"


def test_a_first_program_that_is_cut_short_is_named_and_certifies_nothing(no_grace):
    _, record = compute(prepare(fixed_charges(0), time_limit=1, reference_seconds=0), spent=1)
    result = record.result
    assert "The time ran out in the model's first linear programs" in result.note
    assert result.dual_bound is None and not result.model_infeasible and "optimal" not in repr(result)


def test_a_shot_whose_completion_was_cut_short_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(Completion, "costs", lambda self, shots: np.full(len(shots), np.inf))
    monkeypatch.setattr(Completion, "was_cut_short", True)
    result = slackfree.solve(fixed_charges(0), time_limit=60, rounds=1, solver="exact", reference_seconds=0)
    assert "no shot was shown to be feasible in time" in repr(result) and result.nearest is None


@pytest.mark.slow
@pytest.mark.parametrize(("name", "bound"), [("dsbmip", -305.19818), ("nw04", 16310.67)])
def test_real_programs_have_the_bound_of_their_relaxation(data, name, bound):
    path = data / "cases" / "programs" / f"{name}.mps.gz"
    result = slackfree.solve(path, qubits=100, rounds=1, controls=False, reference_seconds=0)
    assert result.dual_bound == pytest.approx(bound, rel=1e-4) and not result.model_infeasible


@pytest.mark.slow
def test_a_real_program_whose_first_lp_is_long_ends_and_says_what_was_cut_short(data):
    result = slackfree.solve(data / "cases/programs/dano3mip.mps.gz", qubits=100, time_limit=3, controls=False)
    assert "The time ran out in the model's first linear programs" in result.note and not result.model_infeasible
