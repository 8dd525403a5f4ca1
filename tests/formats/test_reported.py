"""The small cases that users reported, each with its right value."""

import csv
import runpy

import pytest

import slackfree
from support.fixtures import DATA

INDEX = DATA / "reported/index.csv"
CASES = list(csv.DictReader(INDEX.read_text().splitlines())) if INDEX.exists() else [{"file": "no data"}]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_reported_case_has_its_right_value(case, data):
    model, words = data / "reported" / case["file"], case["options"].split()
    options = {flag.removeprefix("--"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if model.suffix == ".py":
        names = runpy.run_path(str(model))
        model, options = names["model"], names.get("options", {})
    result = slackfree.solve(model, **options)
    if case["right_value"] == "infeasible":
        assert result.model_infeasible and result.clash and result.dual_bound is None
    else:
        assert result.raw_objective == pytest.approx(float(case["right_value"]), rel=1e-9, abs=0)
        assert result.raw_gap == 0 and result.reference_proven
