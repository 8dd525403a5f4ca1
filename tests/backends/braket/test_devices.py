import json
import re
from fnmatch import fnmatch
from pathlib import Path

import pytest

import slackfree
from slackfree.basics import Notice
from slackfree.devices import Chip, read_chip
from support.devices import ARN, QPU, SNAPSHOTS, grid_device, ion_trap, simulator
from support.fixtures import ROOT
from support.openqasm import instructions

SV1 = SNAPSHOTS["sv1"]
OPTIONS = {"problem": "1tc.8", "backend": QPU, "shots": 100, "steps": 20, "max_cost": 9, "rate": 20}


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_a_small_instance_completes_on_each_real_device(braket, data, name):
    braket.devices[SNAPSHOTS[name]] = json.loads((data / f"devices/{name}.json").read_text())
    result = slackfree.solve(**OPTIONS | {"backend": f"braket:{SNAPSHOTS[name]}"})
    assert (result.status, result.raw_objective) == ("ok", 4)
    assert result.platform == ("simulator" if name == "sv1" else "hardware")


@pytest.mark.parametrize("compiler", ["native", "service"])
def test_an_ion_trap_is_sent_only_gates_that_it_lists(braket, compiler):
    braket.capabilities = ion_trap()
    assert slackfree.solve(**OPTIONS, compiler=compiler).raw_objective == 4


@pytest.mark.parametrize("stated_in", ["graph", "calibration"])
def test_one_way_couplers_are_driven_their_way(braket, stated_in):
    graph = braket.capabilities["paradigm"]["connectivity"]["connectivityGraph"]
    for key, coupler in braket.capabilities["standardized"]["twoQubitProperties"].items():
        low, high = key.split("-")
        control, target = (low, high) if int(low) % 2 else (high, low)
        if stated_in == "graph":
            graph[target].remove(control)
        else:
            coupler["twoQubitGateFidelity"][0]["direction"] = {"control": int(control), "target": int(target)}
    result = slackfree.solve(**OPTIONS)
    assert result.raw_objective == 4 and result.two_qubit_gates >= 7 and "verbatim" in braket.sources()[0]


@pytest.mark.parametrize("figure", [0, 1], ids=["gate", "readout"])
def test_a_dead_qubit_leaves_the_rest_of_the_chip_usable(braket, figure):
    braket.capabilities["standardized"]["oneQubitProperties"]["5"]["oneQubitFidelity"][figure]["fidelity"] = 0.3
    assert len(Chip.from_capabilities(braket.capabilities, "grid").qubits) == 19
    assert slackfree.solve(**OPTIONS).raw_objective == 4
    assert all(5 not in targets for _, _, targets in instructions(braket.sources()[0]))


def test_a_clifford_figure_does_not_revive_a_dead_coupler():
    device = grid_device()
    figures = device["standardized"]["twoQubitProperties"]["1-2"]["twoQubitGateFidelity"]
    figures.append({"gateName": "Two_Qubit_Clifford", "fidelity": 0.99})
    assert (1, 2) not in Chip.from_capabilities(device, "grid").couplers


def figures(chip):
    return [
        *{e.gate for e in chip.qubits.values()},
        *{e.readout for e in chip.qubits.values()},
        *{*chip.couplers.values()},
    ]


def test_device_wide_fidelities_hold_for_every_part():
    assert figures(Chip.from_capabilities(ion_trap(), "trap")) == pytest.approx([0.0002, 0.005, 0.007])


def test_fortes_fidelities_are_its_own(data):
    assert figures(read_chip(data / "devices/ionq-forte-enterprise-1.json")) == pytest.approx([1e-4, 0.0045, 0.0075])


def test_a_simulator_is_budgeted_by_an_estimate_and_billed_by_its_time(braket, cli):
    braket.devices[SV1] = simulator()
    backend = f"braket:{SV1}"
    listing = cli("bench", "1tc.8", "1tc.32", "--backend", backend, "--dry-run").out
    assert "USD 0.075" in listing and "USD 49.500" in listing and "upper estimate" in listing
    assert "over --max-cost" in cli("solve", "1tc.8", "--backend", backend, "--max-cost", 0.07).refusal()
    result = slackfree.solve("1tc.8", backend=backend, max_cost=0.075)
    assert (result.raw_objective, result.cost_usd) == (4, pytest.approx(0.075 * 3 / 60))


def test_an_offline_device_is_announced_and_its_task_waits(braket):
    braket.status = "OFFLINE"
    with pytest.warns(Notice, match="Stand-in is OFFLINE"):
        assert slackfree.solve(**OPTIONS, wait=False).status == "pending"
    braket.status = "ONLINE"
    assert slackfree.solve(**OPTIONS | {"max_cost": None}).status == "ok"


def test_a_bucket_that_braket_cannot_write_is_announced_in_a_dry_run(braket, cli):
    assert "amazon-braket-" in cli("solve", "1tc.8", "--backend", QPU, "--bucket", "mine", "--dry-run").err
    assert not cli("solve", "1tc.8", "--backend", QPU, "--bucket", "amazon-braket-mine", "--dry-run").err


def test_the_documented_policy_allows_every_call(braket, bucket, cli, monkeypatch):
    from botocore.client import BaseClient

    needed, call = set(), BaseClient._make_api_call

    def noted(client, operation, arguments):
        service, name = client.meta.service_model.service_name, arguments.get("Bucket", "")
        name = "YOUR-STORE" if name == bucket.split("/")[2] else name
        action = {"ListObjectsV2": "ListBucket"}.get(operation, operation)
        needed.add((f"{service}:{action}", f"arn:aws:s3:::{name}" + "/key" * ("Key" in arguments)))
        needed.update([("braket:TagResource", "")] * ("tags" in arguments))
        return call(client, operation, arguments)

    monkeypatch.setattr(BaseClient, "_make_api_call", noted)
    braket.faults["created"], braket.queue_seconds = ["drop"], 999
    slackfree.solve(**OPTIONS, store=bucket, wait=False)
    assert "Cancelled 1" in cli("cancel", "--store", bucket).out
    monkeypatch.delenv("AWS_ENDPOINT_URL_S3")
    braket.queue_seconds = 0
    assert slackfree.solve(**OPTIONS, seed=1).status == "ok"
    assert cli("devices").status == 0 and slackfree.solve(**OPTIONS, seed=2, dry_run=True).cost_usd
    policy = json.loads(re.search(r"```json\n(.*?)```", (ROOT / "docs/braket.md").read_text(), re.DOTALL)[1])
    # STS tells any caller who it is.
    for action, resource in (need for need in needed if need[0] != "sts:GetCallerIdentity"):
        granted = [pattern for rule in policy["Statement"] if action in rule["Action"] for pattern in rule["Resource"]]
        assert any(fnmatch(resource, pattern) for pattern in granted), (action, resource)
    assert {action for rule in policy["Statement"] for action in rule["Action"]} <= {action for action, _ in needed}


@pytest.mark.parametrize("source", ["arn", "file", "reply"])
def test_devices_gives_the_facts_and_the_cost_of_a_run(braket, cli, source):
    reply = {"deviceName": "Stand-in", "deviceStatus": "ONLINE", "deviceCapabilities": json.dumps(braket.capabilities)}
    Path("file").write_text(reply["deviceCapabilities"])
    Path("reply").write_text(json.dumps(reply))
    name = ARN if source == "arn" else source
    facts = json.loads(cli("devices", name, "--shots", 500, "--json").out)
    assert facts["status"] == (None if source == "file" else "ONLINE")
    assert (facts["qubits"], facts["native_gates"], facts["run_cost_usd"]) == (20, ["rx", "rz", "cz"], 0.8)
    assert [facts[f"{part}_error"] for part in ("gate", "coupler", "readout")] == pytest.approx([0.002, 0.01, 0.028])
    assert "USD 1.30" in cli("devices", name).out


def test_devices_alone_lists_those_that_are_for_sale(braket, cli):
    braket.devices[SV1] = simulator()
    out = cli("devices").out
    assert out.count(ARN) == out.count(SV1) == 1 and "upper estimate" in out
    assert "nowhere.json" in cli("devices", "nowhere.json").refusal()


@pytest.mark.parametrize(("arn", "platform"), [(ARN, "hardware"), (SV1, "simulator"), (None, "simulator")])
def test_the_providers_sampler_is_labelled_by_what_stands_behind_it(braket, monkeypatch, arn, platform):
    from qiskit_braket_provider import BraketAwsBackend, BraketLocalBackend, BraketSampler

    from slackfree.api import prepare

    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-west-1")
    braket.devices[SV1] = braket.capabilities
    sets = {"actionType": "braket.ir.openqasm.program_set", "version": ["1"]}
    braket.capabilities["action"][sets["actionType"]] = sets | {"maximumExecutables": 9, "maximumTotalShots": 9000}
    backend = prepare("1tc.8", backend=BraketSampler(BraketAwsBackend(arn) if arn else BraketLocalBackend())).backend
    assert backend.platform == platform


def test_a_sampler_that_shows_no_device_is_not_called_a_simulator():
    from qiskit.primitives import BaseSamplerV2, StatevectorSampler
    from qiskit_aer.primitives import SamplerV2

    class Remote(BaseSamplerV2):
        run = StatevectorSampler(seed=0).run

    results = [
        slackfree.solve("1tc.8", steps=20, backend=s) for s in (Remote(), StatevectorSampler(seed=0), SamplerV2())
    ]
    assert [(r.platform, r.raw_objective) for r in results] == [("external", 4), ("simulator", 4), ("simulator", 4)]


def test_a_benchmark_of_exactly_zero_was_not_run(data):
    chip = read_chip(data / "devices/cepheus-1-108q-april.json")
    assert len(chip.qubits) > 100 and max(map(len, chip.islands())) > 90


def test_a_chip_without_couplers_is_refused_and_one_in_pieces_is_announced(braket):
    qubit = braket.capabilities["standardized"]["oneQubitProperties"]["5"]["oneQubitFidelity"]
    qubit.append({"fidelityType": {"name": "SIMULTANEOUS_RANDOMIZED_BENCHMARKING"}, "fidelity": 0.0})
    assert Chip.from_capabilities(braket.capabilities, "grid").qubits[5].gate == pytest.approx(0.002)
    couplers = list(braket.capabilities["standardized"]["twoQubitProperties"].values())
    for coupler in couplers:
        coupler["twoQubitGateFidelity"][0]["fidelity"] = 0.5
    with pytest.raises(slackfree.InputError, match="no live coupler"):
        slackfree.solve(**OPTIONS)
    couplers[0]["twoQubitGateFidelity"][0]["fidelity"] = 0.99
    with pytest.warns(Notice, match="joins only 2 of its 20 qubits"):
        slackfree.solve(**OPTIONS, dry_run=True)


@pytest.mark.parametrize("solver", ["vqe", "qaoa"])
def test_aqts_trap_is_sent_its_native_gates(braket, solver):
    braket.capabilities = ion_trap()
    braket.capabilities["paradigm"]["nativeGateSet"] = ["prx", "xx", "rz"]
    result = slackfree.solve(**OPTIONS | {"shots": 1000}, solver=solver)
    exact = slackfree.solve("1tc.8", steps=20, solver=solver)
    gates = [name for name, _, _ in instructions(braket.sources()[0])]
    assert "verbatim" in braket.sources()[0] and gates.count("xx") == result.two_qubit_gates > 0
    assert result.feasible_share == pytest.approx(exact.feasible_share, abs=0.06)


def test_a_circuit_past_ionqs_limit_of_gates_is_not_bought(braket):
    arn = SNAPSHOTS["ionq-forte-enterprise-1"]
    braket.devices[arn] = ion_trap()
    options = OPTIONS | {"problem": "cb-8-2-1", "backend": f"braket:{arn}", "solver": "qaoa", "depth": 40, "steps": 1}
    result = slackfree.solve(**options)
    assert "IonQ takes 2,000" in result.error and result.cost_usd == 0 and not braket.create_times


def test_a_device_that_cannot_be_described_leaves_the_others_listed(braket, cli):
    braket.devices[SV1] = {"action": None}
    outcome = cli("devices")
    assert ARN in outcome.out and f"{SV1} is left out" in outcome.err and outcome.status == 0


RESERVATION = "arn:aws:braket:us-west-1:123456789012:reservation/a1b2"


@pytest.mark.parametrize("named_in", ["flag", "environment"])
def test_a_reserved_task_costs_nothing_and_keeps_its_reservation_until_it_is_sent(braket, monkeypatch, named_in):
    braket.faults["create"] = [429] * 8
    with monkeypatch.context() as patch:
        if named_in == "environment":
            patch.setenv("AMZN_BRAKET_RESERVATION_DEVICE_ARN", ARN)
            patch.setenv("AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN", RESERVATION)
        reservation = RESERVATION if named_in == "flag" else None
        assert slackfree.solve(**OPTIONS | {"max_cost": 0}, reservation=reservation, wait=False).task_arn is None
    result = slackfree.solve(**OPTIONS)
    assert (result.status, result.cost_usd, result.reservation) == ("ok", 0, RESERVATION)
    assert [task["associations"][0]["arn"] for task in braket.tasks.values()] == [RESERVATION]


def test_a_dry_run_says_what_is_left_of_the_accounts_limit(braket):
    braket.spending_limits = [{"spendingLimit": "100.00", "totalSpend": "40.50", "queuedSpend": "9.30"}]
    assert "USD 50.20 is left" in slackfree.solve(**OPTIONS, dry_run=True).note
