"""What a summary says of an answer's quality, and that no proof outlives a feasible point."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import slackfree
from slackfree import BinaryProgram
from slackfree.pipeline.proofs import NO_FEASIBLE_POINT, WITHDRAWN, with_proofs_checked
from slackfree.pipeline.summary import headline
from slackfree.rounds.loop import PROVED

WHOLE = BinaryProgram(objective=[5, 4, 3], matrix=[[2, 3, 1]], row_upper=[4], maximise=True)
FRACTIONAL = replace(WHOLE, objective=[5.0, 4.25, 3.0])


@pytest.fixture(scope="module")
def row():
    """Of an answer worth 8, with no reference, bound or control."""
    result = slackfree.solve(WHOLE, solver="exact", controls=False)
    assert result.raw_objective == 8
    unknown = dict.fromkeys(("reference", "reference_source", "raw_gap", "repaired_gap", "repaired_objective"))
    unknown |= dict.fromkeys(("dual_bound", "proven_objective", "training_raw_gap"))
    return replace(result, reference_proven=False, closed_by_dual=False, control_objectives={}, **unknown)


@given(st.lists(st.integers(-999, 999), min_size=3, max_size=3), st.sampled_from(["min", "max"]))
def test_no_optimum_between_the_bound_and_the_answer_is_further_off_than_is_said(row, numbers, sense):
    bound, optimum, answer = sorted(numbers, reverse=sense == "max")
    said = headline(replace(row, sense=sense, raw_objective=answer, dual_bound=bound))
    if answer == bound:
        assert said.endswith("which is optimal.")
    elif most := re.search(r"at most ([\d.]+)%", said):
        assert 100 * abs(answer - optimum) / abs(optimum) <= float(most[1]) + 1e-9
        assert float(most[1]) <= 100 * abs(answer - bound) / abs(bound) + 0.01
    else:
        assert bound * answer <= 0 and f"no answer is {'below' if sense == 'min' else 'above'} {bound}," in said


@pytest.mark.parametrize(
    ("answer", "bound", "words"),
    [
        (371, 349, "is 371, which is at most 6.31% from the optimum, by the certified bound."),
        (3, -2.5, "is 3, and no answer is below -2.5, by the certified bound."),
        (4e12 + 9, 4e12, "is 4000000000009, which is at most 3e-10% from the optimum, by the certified bound."),
    ],
)
def test_the_guarantee_in_words(row, answer, bound, words):
    assert headline(replace(row, sense="min", raw_objective=answer, dual_bound=bound)).endswith(words)


def test_a_bound_is_never_rounded_past_an_answer(row):
    assert "no answer is above 8.1234568," in repr(replace(row, dual_bound=8.123456711))
    assert "no answer is below 7.1234567," in repr(replace(row, sense="min", dual_bound=7.123456789))


@pytest.mark.parametrize(
    ("problem", "bound", "proves"),
    [(WHOLE, 8, True), (WHOLE, 8.999, True), (WHOLE, 9, False), (WHOLE, 9.5, False), (WHOLE, 7.5, False),
     (FRACTIONAL, 8 + 1e-12, True), (FRACTIONAL, 8.001, False), (FRACTIONAL, 8.5, False)],
)  # fmt: skip
def test_a_bound_proves_an_answer_only_if_no_better_value_fits_under_it(row, problem, bound, proves):
    assert problem.proves(bound, 8.0) == proves
    assert ("which is optimal" in headline(with_proofs_checked(replace(row, dual_bound=bound), problem))) == proves


def test_a_gap_of_zero_is_optimal_only_against_a_proven_reference(row):
    level = replace(row, reference=8.0, raw_gap=0.0)
    assert headline(level).endswith("as good as any known.")
    assert headline(replace(level, raw_gap=-1.0)).endswith("better than the reference.")
    assert headline(replace(level, reference_proven=True)).endswith("which is optimal.")
    assert headline(replace(level, reference_proven=True, raw_gap=1e-9)).endswith("1e-09% from the optimum.")


@pytest.mark.parametrize(
    "better",
    [
        {"raw_objective": 9.0},
        {"repaired_objective": 9.0},
        {"control_objectives": {"uniform": 9.0}},
        {"reference": 9.0, "reference_source": "highs"},
    ],
    ids=lambda better: next(iter(better)),
)
def test_whoever_finds_a_point_beyond_the_bound_ends_its_proofs(row, better):
    proved = replace(row, dual_bound=8.5, closed_by_dual=True, note=PROVED, fixed_by_proof=1, optimum_kept=True)
    assert with_proofs_checked(proved, WHOLE).proven_objective == 8
    checked = with_proofs_checked(replace(proved, **better), WHOLE)
    assert (checked.dual_bound, checked.closed_by_dual, checked.optimum_kept) == (None, False, False)
    assert checked.note == WITHDRAWN and "optimal" not in headline(checked)


def test_a_model_with_a_feasible_point_is_never_called_infeasible(row):
    checked = with_proofs_checked(replace(row, model_infeasible=True, clash=["c"], note=NO_FEASIBLE_POINT), WHOLE)
    assert (checked.model_infeasible, checked.clash, checked.note) == (False, None, WITHDRAWN)


def test_a_reference_that_a_control_beats_is_neither_the_optimum_nor_the_best_known(row):
    proven = replace(row, reference=8.0, reference_proven=True, reference_source="file", raw_gap=0.0)
    checked = with_proofs_checked(replace(proven, control_objectives={"warm": 9.0}, warm_raw_gap=-12.5), WHOLE)
    assert not checked.reference_proven and headline(checked).endswith("as good as the reference.")
    assert "Reference      8" in repr(checked) and "warm start: 9" in repr(checked)
