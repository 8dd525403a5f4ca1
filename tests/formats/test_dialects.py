"""What other tools write in their own ways, and the cases in the shared data."""

import csv
import runpy
from pathlib import Path

import pyscipopt
import pytest

import slackfree
from slackfree import InputError
from support.problems import best_point
from support.samples import MPS


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_an_opb_file_of_scips_has_scips_optimum(sense):
    model = pyscipopt.Model()
    model.hideOutput()
    a, b, c = (model.addVar(f"x{number}", vtype="B") for number in (1, 2, 3))
    model.addCons(a + b + c <= 2)
    model.addCons(a + b >= 1)
    model.setObjective(0.75 * a + 2.25 * b - 0.5 * c + 7, sense)
    model.writeProblem("m.opb", verbose=False)
    model.optimize()
    problem = slackfree.read("m.opb")
    assert (problem.sense, best_point(problem)[0]) == (sense[:3], pytest.approx(model.getObjVal()))


def test_fortrans_exponents_are_read_in_every_section():
    Path("plain.mps").write_text(MPS)
    text = MPS.replace("3.5", "0.35D+1").replace("RHS cover 1", "RHS cover 10.0d-1").replace("BND z 1", "BND z 1D0")
    Path("fortran.mps").write_text(text)
    assert slackfree.read("fortran.mps").fingerprint == slackfree.read("plain.mps").fingerprint


@pytest.mark.parametrize("name", ["m.lp", "m.txt"])
@pytest.mark.parametrize(
    "text",
    [
        "/* crates */\nmax: 3 a + 2 b;\nr1: a + b <= 4;\nint a, b;\n",
        "min: +3 x1 +2 x2;\nc1: +x1 +x2 >= 1.5;\nint x1;\n",
        "// shifts\nmax: 3x\n + 2y;\nx + y <= 4;\nbin y;\n",
    ],
)
def test_lp_solves_dialect_is_refused_by_name(name, text):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=r"line [12]: this is lp_solve's dialect"):
        slackfree.read(name)


def test_an_lp_solve_file_is_not_taken_for_opb():
    Path("m.lp").write_text("max: +3 x1 +2 x2;\n+1 x1 +1 x2 <= 4;\n")
    with pytest.raises(InputError, match="lp_solve"):
        slackfree.read("m.lp")


@pytest.mark.slow
def test_each_shared_model_has_its_right_value(data):
    folder = data / "cases/models"
    for row in csv.DictReader((folder / "index.csv").read_text().splitlines()):
        path = folder / row["file"]
        if "lp-solve" not in path.name:
            result = slackfree.solve(
                runpy.run_path(path)["model"] if path.suffix == ".py" else path, reference_seconds=0
            )
            assert result.raw_objective == pytest.approx(float(row["right_value"])), path.name
