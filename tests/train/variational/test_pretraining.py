import warnings

import pytest

import slackfree
from slackfree import Store
from slackfree.api import prepare
from slackfree.basics import Notice
from slackfree.pipeline import compute
from slackfree.plan import Grid, Plan
from slackfree.train.annealing import kernels
from support.devices import QPU


@pytest.mark.parametrize("options", [{}, {"qubits": 12, "rounds": 4}], ids=str)
def test_the_row_the_summary_and_the_report_say_that_annealing_found_the_answer(options, cli, tmp_path):
    _, record = compute(prepare("1dc.64", **options))
    result = record.result
    assert 0 < result.annealing_samples < result.training_samples and result.annealing_raw_gap == result.raw_gap
    assert "Found by       classical annealing" in repr(result)
    if not options:
        Store().add([record])
        cli("report").success()
        assert (
            "annealing found the answer before any shot in 1 of 1 run"
            in (tmp_path / "results/report/index.html").read_text()
        )


@pytest.mark.parametrize("name", ["1tc.64", "gap-10-1"])
def test_without_pretraining_no_sweep_is_made_and_the_optimiser_finds_the_answer(name, monkeypatch):
    monkeypatch.delattr(kernels, "sweeps")
    result = slackfree.solve(name, pretrain="none", shots=20)
    assert (result.annealing_samples, result.raw_gap) == (0, 0) and "nnealing" not in repr(result)


def test_the_papers_suite_has_no_pretraining(data):
    assert {run.settings.pretrain for run in Plan(["paper"], Grid(), data)} == {"none"}


def test_before_money_goes_to_a_trained_circuit_the_quote_says_so_and_names_the_ramp(braket, cli):
    options = {"problem": "1tc.8", "backend": QPU, "shots": 10, "steps": 5, "rate": 20}
    assert "--solver ramp" in slackfree.solve(**options, dry_run=True).note
    assert cli("bench", "1tc.8", "--backend", QPU, "--seeds", 3, "--dry-run").out.count("--solver ramp") == 1
    assert "--solver ramp" not in slackfree.solve(**options, solver="ramp", dry_run=True).note
    with (
        warnings.catch_warnings(action="error", category=Notice),
        pytest.raises(Notice, match="already hold the answer"),
    ):
        slackfree.solve(**options, max_cost=1)
    assert not braket.tasks
