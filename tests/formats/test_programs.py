"""Our LP and MPS readers, against files that HiGHS writes and reads."""

from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyomo
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import sparse

import slackfree
from slackfree.duals import METHODS
from slackfree.encode import BASELINES
from support.problems import make, optimum


def write_with_highs(program, path):
    highs, count = highspy.Highs(), program.size
    highs.silent()
    highs.addVars(count, program.lower, program.upper)
    highs.changeColsCost(count, np.arange(count), program.objective)
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
    highs.changeObjectiveOffset(program.constant)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize if program.maximise else highspy.ObjSense.kMinimize)
    rows = program.matrix
    highs.addRows(
        rows.shape[0], program.row_lower, program.row_upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    )
    hessian = sparse.csc_array(sparse.tril(program.quadratic + program.quadratic.T))
    if hessian.nnz:
        highs.passHessian(count, hessian.nnz, 1, hessian.indptr, hessian.indices, hessian.data)
    highs.writeModel(path)


@pytest.mark.filterwarnings("ignore:.*any other N row")
@pytest.mark.parametrize("ending", ["lp", "mps"])
@given(seed=st.integers(0, 10**6))
def test_what_highs_writes_reads_back_with_the_same_optimum(ending, seed):
    program = make("binary", seed)
    # HiGHS drops the integer marker of a column that is in no term.
    assume(program.objective.all())
    write_with_highs(program, f"model.{ending}")
    assert optimum(slackfree.read(f"model.{ending}")) == pytest.approx(optimum(program))


@pytest.mark.parametrize("name", ["lseu.mps", "p0548.mps", "stein27.mps", "ms_03_050_002.lp"])
def test_public_files_have_the_coefficients_that_highs_reads(data, name):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(data / "binary" / name))
    theirs, ours = highs.getLp(), slackfree.read(data / "binary" / name)
    order, a = [ours.names.index(column) for column in theirs.col_names_], theirs.a_matrix_
    assert (ours.matrix.toarray()[:, order] == sparse.csc_array((a.value_, a.index_, a.start_)).toarray()).all()
    assert [list(side) for side in (ours.objective[order], ours.row_lower, ours.row_upper)] == [
        list(side) for side in (theirs.col_cost_, theirs.row_lower_, theirs.row_upper_)
    ]


def solve(text, **options):
    Path("model.lp").write_text(f"{text}\nBinaries\n a b\nEnd\n")
    return slackfree.solve("model.lp", **options)


def test_a_line_break_inside_the_bracket():
    assert solve("Minimize\n obj: -3 a - 3 b + [ 4 a\n*b ]/2\nSubject To").raw_objective == -4


def test_a_maximum_keeps_its_sign():
    result = solve("Maximize\n 3 a + 2 b\nSubject To\n a + b <= 1")
    assert (result.raw_objective, result.raw_solution, result.sense) == (3, {"a": 1, "b": 0}, "max")


def test_a_ranged_row_and_a_constant():
    assert solve("min: 2a + 3b + 10\nst\n r: 1 <= a + b <= 1").raw_objective == 12


@pytest.mark.parametrize("method", [*METHODS.built_in, *BASELINES.built_in])
def test_large_profits_do_not_overpower_a_fractional_equality(method):
    result = solve("Minimize\n -1e6 a - 1e6 b\nSubject To\n 0.5 a + 0.5 b = 0.5", method=method)
    assert (result.status, result.raw_objective) == ("ok", -1e6)


@pytest.mark.parametrize(
    "domain",
    [
        lambda: pyomo.Binary & pyomo.Set(initialize=[4, 5]),
        lambda: pyomo.RangeSet(3, 2),
        lambda: pyomo.RangeSet(2, 3, 0) & pyomo.UnitInterval,
    ],
)
def test_an_empty_domain_of_pyomo_is_infeasible_and_names_its_variable(domain):
    model = pyomo.ConcreteModel()
    model.allowed = domain()
    model.a, model.b = pyomo.Var(domain=model.allowed), pyomo.Var(domain=pyomo.Binary)
    model.demand = pyomo.Constraint(expr=model.a + model.b >= 7)
    model.cost = pyomo.Objective(expr=2 * model.b - model.a)
    result = slackfree.solve(model, steps=0, controls=False)
    assert result.model_infeasible and result.clash == ["the empty domain of a"]
