import json
import shlex

import pytest

import slackfree
from slackfree.backends.typical import typical_devices
from slackfree.store import Store

KEYS = {"device", "qubits", "two_qubit_gates", "rounds", "circuits", "cost_usd", "qpu_seconds", "command"}


@pytest.fixture(autouse=True)
def two_devices(monkeypatch):
    """Finding a large chip's patches takes a second."""
    few = {name: typical_devices()[name] for name in ("garnet", "forte")}
    monkeypatch.setattr("slackfree.api.advice.typical_devices", lambda: few)


@pytest.fixture
def no_account(monkeypatch):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_PROFILE", "QISKIT_IBM_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    for name in ("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "HOME"):
        monkeypatch.setenv(name, "/nowhere")


def advice(cli, *arguments):
    return json.loads(cli("advise", *arguments, "--json").success())["devices"]


def test_with_no_account_each_device_has_its_list_price_and_a_rehearsal_that_quotes_the_same(cli, no_account):
    garnet, forte = advice(cli, "cb-30-5-1")
    assert garnet.keys() >= KEYS and (garnet["rounds"], garnet["circuits"], garnet["qubits"]) == (5, 20, 16)
    assert garnet["cost_usd"] == pytest.approx(5 * 0.30 + 10_000 * 0.00145)
    assert forte["cost_usd"] == pytest.approx(100 * 0.30 + 10_000 * 0.08) and forte["cores"] == 2
    for each in (garnet, forte):
        quoted = json.loads(cli(*shlex.split(each["rehearsal_command"])[1:], "--dry-run", "--json").success())
        assert quoted["cost_usd"] == each["cost_usd"] and each["two_qubit_gates"] > 20


def test_a_rehearsal_puts_the_gap_beside_the_twins_and_a_tiny_problem_takes_few_circuits(cli, no_account, tmp_path):
    (tmp_path / "a b.clq").write_text("p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n")
    found, *_ = advice(cli, tmp_path / "a b.clq", "--complement", "--rehearse")
    assert (found["rounds"], found["circuits"], found["raw_gap"], found["twin_raw_gap"]) == (1, 1, 0, 0)
    assert shlex.split(found["command"])[2:4] == [str(tmp_path / "a b.clq"), "--complement"]
    assert "Twin's gap" in cli("advise", tmp_path / "a b.clq", "--rehearse").success()


def test_with_an_account_it_has_todays_devices_and_their_queues_and_the_command_buys_the_run(cli, no_account, ibm):
    found = {each["device"]: each for each in advice(cli, "cb-8-2-1")}
    own = found[ibm.backend]
    assert (own["calibration"], own["queue"]) == ("today", "0") and "ibm:mock_guadalupe" not in found
    assert not ibm.tasks and any("Garnet" in name for name in found)
    cli(*shlex.split(own["command"])[1:], "--rate", 20)
    (row,) = Store().runs.read().to_pylist()
    assert (row["status"], row["circuits"], len(ibm.tasks)) == ("ok", own["circuits"], 1)


def test_a_dry_run_on_an_emulation_gives_the_devices_price_and_the_run_itself_spends_nothing(cli):
    options = {"solver": "ramp", "backend": "noisy:ibm:fake_guadalupe", "qubits": 6, "shots": 100}
    quoted = slackfree.solve("cb-30-5-1", rounds=5, circuits=20, dry_run=True, **options)
    assert (quoted.qpu_seconds, quoted.device_cost_usd) == pytest.approx((32, 13.5 * 1.6))
    result = slackfree.solve("cb-30-5-1", rounds=2, circuits=2, **options)
    assert (result.cost_usd, result.device_cost_usd) == pytest.approx((0, 2 * 2.07 * 1.6))
    assert slackfree.solve("cb-30-5-1", **options | {"backend": "noisy", "rounds": 1}).device_cost_usd is None
    listing = cli("bench", "cb-30-5-1", "--backend", "noisy:garnet", "--qubits", 9, "--seeds", 2, "--dry-run").out
    assert "would buy 1 new task holding 2 circuits, 2,000 shots, USD 3.20" in listing


def test_a_dry_run_on_an_emulation_says_what_its_device_would_refuse_and_a_misspelt_name_is_explained(cli):
    assert (
        "would refuse: IonQ Forte Enterprise 1 takes 100 to"
        in cli("solve", "1tc.8", "--backend", "noisy:forte", "--shots", 5, "--dry-run").success()
    )
    assert "fez" in cli("solve", "1tc.8", "--backend", "noisy:fes").refusal()


def test_no_round_is_quoted_as_one_task_whose_programs_could_be_too_large_for_one():
    options = {"solver": "ramp", "backend": "noisy:cepheus", "qubits": 4, "shots": 100, "dry_run": True}
    assert slackfree.solve("cb-30-5-1", circuits="auto", **options).circuits == 65
    assert "2 new tasks holding 100 circuits" in slackfree.solve("cb-30-5-1", circuits=100, **options).note
