import json
from pathlib import Path

import pytest
from botocore.loaders import Loader

import slackfree
from slackfree import Store
from slackfree.backends.paid import FixedLimits
from slackfree.basics import RunError
from slackfree.orders.processor import OrderProcessor
from support.devices import QPU


@pytest.mark.parametrize("command", ["solve", "bench"])
@pytest.mark.parametrize(
    ("trouble", "options", "cause"),
    [
        (None, [], "--max-cost"),
        (None, ["--max-cost", 1.29], "USD 1.30, which is over"),
        (None, ["--max-cost", "nan"], "max_cost"),
        (None, ["--max-cost", 9, "--shots", 5], "10 to 50,000 shots"),
        ("retired", ["--max-cost", 9], "retired"),
        ("credentials", ["--max-cost", 9], "No AWS credentials"),
    ],
)
def test_nothing_is_created_and_one_sentence_says_why(braket, cli, monkeypatch, command, trouble, options, cause):
    if trouble == "retired":
        braket.status = "RETIRED"
    if trouble == "credentials":
        monkeypatch.delenv("AWS_ACCESS_KEY_ID")
        monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    assert cause in cli(command, "1tc.8", "--backend", QPU, *options).refusal()
    assert not braket.create_times and not Path("results").exists()


def test_a_grid_over_the_cap_is_refused_before_its_first_task(braket, cli):
    assert "3 new tasks" in cli("bench", "1tc.8", "--backend", QPU, "--seeds", 3, "--max-cost", 3).refusal()
    assert not braket.create_times


def test_a_dry_run_lists_only_what_fits_and_reads_the_device_once(braket, cli):
    out = cli("bench", "1tc.8", "1tc.32", "--backend", QPU, "--seeds", 2, "--dry-run").out
    assert out.count("1tc.8") == 2 and "1tc.32" not in out and "2 new tasks, 2,000 shots, USD 2.60" in out
    assert not braket.create_times and braket.requests["device"] == 1


def test_a_circuit_that_is_too_wide_is_a_free_row(braket, cli):
    row = json.loads(cli("solve", "1tc.32", "--backend", QPU, "--json").out)
    assert (row["status"], row["cost_usd"], braket.create_times) == ("qubit_limit", 0, [])


@pytest.mark.slow
def test_an_old_boto3_is_named_before_it_can_lose_a_result(braket, cli, monkeypatch):
    braket.queue_seconds = 999
    options = {"backend": QPU, "solver": "ramp", "rounds": 1, "shots": 20, "max_cost": 1}
    slackfree.solve("1tc.8", wait=False, **options)
    braket.queue_seconds = 0
    with monkeypatch.context() as patch:
        older = Loader().load_service_model("braket", "service-2")
        del older["operations"]["SearchSpendingLimits"]
        Path("older/braket/2019-09-01").mkdir(parents=True)
        Path("older/braket/2019-09-01/service-2.json").write_text(json.dumps(older))
        patch.setenv("AWS_DATA_PATH", str(Path("older").resolve()))

        assert "pip install 'boto3>=" in cli("solve", "1tc.8", "--backend", QPU, "--dry-run").refusal()
        with pytest.raises(RunError, match="too old for Braket"):
            OrderProcessor(Store(), FixedLimits()).advance()
    assert (slackfree.solve("1tc.8", **options).status, len(braket.tasks)) == ("ok", 1)


def test_without_the_extra_the_message_gives_the_install_command(cli, monkeypatch):
    monkeypatch.setattr("slackfree.backends.braket.local.find_spec", lambda name: None)
    assert "pip install amazon-braket-sdk" in cli("solve", "1tc.8", "--backend", "braket:local").refusal()
