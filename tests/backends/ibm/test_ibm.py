import pickle
from urllib.parse import urlsplit

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector
from qiskit_ibm_runtime import QiskitRuntimeService, SamplerV2
from qiskit_ibm_runtime.fake_provider import FakeBrisbane, FakeFez
from requests.adapters import HTTPAdapter

import slackfree
from slackfree import InputError
from slackfree.backends import open_backend
from slackfree.backends.ibm.account import _account
from slackfree.backends.ibm.jobs import circuit_of
from slackfree.circuits.gates import RY, ZZ, Builder
from slackfree.devices import lay_out, route, with_small_zz
from support.ibm_stand_in import crn, instructions

OPTIONS = {"problem": "1tc.8", "backend": "ibm:ibm_guadalupe", "steps": 20, "rate": 20}


def solve(**changes):
    return slackfree.solve(**OPTIONS | changes)


def two_qubit_gates(circuit):
    return [qubits for _, _, qubits in instructions(circuit) if len(qubits) == 2]


def test_a_job_is_budgeted_by_its_cap_and_settled_at_its_usage(ibm):
    quote = solve(dry_run=True)
    assert "5.7 seconds of QPU time, USD 9.12" in quote.note and "555 s is left" in quote.note
    result = solve(max_cost=9.12)
    (job,) = ibm.tasks.values()
    assert (job["cost"], result.qpu_seconds, result.cost_usd) == (5, 3, pytest.approx(4.8))
    assert result.two_qubit_gates == len(two_qubit_gates(job["circuits"][0])) > 0


def test_the_clients_own_tools_read_the_job(ibm):
    result = solve(max_cost=10)
    counts = QiskitRuntimeService().job(result.task_arn).result()[0].data.meas.get_counts()
    stored = slackfree.Store().counts.read().to_pylist()[0]
    assert {bits[::-1]: n for bits, n in counts.items()} == dict(
        zip(stored["bitstrings"], stored["counts"], strict=True)
    )


def test_a_failed_job_is_billed_for_its_time(ibm):
    ibm.ending = "FAILED"
    result = solve(max_cost=10)
    assert (result.status, result.cost_usd, result.failed_cost_usd) == ("failed", pytest.approx(4.8), None)


def test_the_free_plan_is_capped_in_seconds(ibm, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", crn("open"))
    for caps in ({}, {"max_seconds": 5}, {"max_cost": 0}):
        with pytest.raises(InputError, match="--max-seconds"):
            solve(**caps)
    result = solve(max_seconds=6, max_cost=0)
    assert (result.status, result.cost_usd, result.qpu_seconds, len(ibm.tasks)) == ("ok", 0, 3, 1)
    assert solve(problem="cb-30-5-1", qubits=4, rounds="auto", max_seconds=12).rounds == 2


def test_the_instance_that_was_approved_is_the_one_that_is_billed(ibm, monkeypatch):
    ibm.faults["create"] = [429] * 8
    assert solve(max_cost=10, wait=False).task_arn is None
    monkeypatch.setenv("QISKIT_IBM_INSTANCE", crn("open"))
    assert solve().status == "ok" and [job["instance"] for job in ibm.tasks.values()] == [crn("paid")]
    monkeypatch.delenv("QISKIT_IBM_INSTANCE")
    with pytest.raises(InputError, match="5 instances; name the one"):
        solve(seed=1, max_cost=10)


def test_a_job_that_searches_show_late_is_not_bought_again(ibm, monkeypatch):
    monkeypatch.setenv("SLACKFREE_SETTLE_SECONDS", "0.1")
    ibm.faults["created"], ibm.search_lag = [502], 0.8
    assert solve(max_cost=10).status == "ok" and len(ibm.create_times) == 1


def test_fractional_gates_take_one_gate_a_coupling(ibm):
    options = {"problem": "cb-4-2-1", "solver": "qaoa", "steps": 5, "max_cost": 10}
    fractional, plain = solve(**options, backend="ibm:ibm_fractional"), solve(**options)
    assert "rzz" in next(iter(ibm.tasks.values()))["circuits"][0].count_ops()
    assert fractional.two_qubit_gates < plain.two_qubit_gates
    assert fractional.feasible_share == pytest.approx(plain.feasible_share, abs=0.06)


def test_a_dead_rzz_costs_its_coupler_nothing_but_a_second_gate(ibm):
    whole = open_backend("ibm:ibm_fractional").chip
    ibm.kill((1, 2), ["rzz"])
    device = open_backend("ibm:ibm_fractional")
    assert device.chip.couplers.keys() == whole.couplers.keys()

    builder = Builder(5)
    for qubit in range(5):
        builder.add(RY, qubit, qubit, 0.3 + qubit)
    for first, second in [(0, 1), (1, 2), (2, 3), (3, 4), (0, 2), (1, 4)]:
        builder.add(ZZ, first, second, 0.7 + first)
    gates = builder.build()
    routed = route(gates, lay_out(device.chip, 5), device.chip)
    sent = circuit_of(device.compile(gates, lay_out(device.chip, 5), "native").action)
    used = {(name, tuple(sorted(qubits))) for name, _, qubits in instructions(sent) if len(qubits) == 2}
    assert ("rzz", (1, 2)) not in used and (1, 2) in {pair for _, pair in used} and "rzz" in dict(used)

    measured = [routed.physical[wire] for wire in routed.ends]
    chances = Statevector(sent.remove_final_measurements(inplace=False)).probabilities(measured)
    assert chances == pytest.approx(Statevector(gates.to_qiskit()).probabilities())


@pytest.mark.slow
def test_fez_keeps_every_coupler_that_has_a_cz_and_is_sent_no_dead_gate(ibm):
    ibm.listed.append("ibm_fez")
    chip = open_backend("ibm:ibm_fez").chip
    assert chip.couplers.keys() == open_backend("noisy:ibm:fake_fez").chip.couplers.keys()
    assert chip.has_zz and max(map(len, chip.islands())) == 154

    ibm.queue_seconds = 999
    solve(problem="1tc.32", backend="ibm:ibm_fez", solver="ramp", qubits=16, wait=False, max_cost=10)
    (circuit,) = ibm.finish()["circuits"]
    stated = {(gate["gate"], tuple(gate["qubits"])): gate["parameters"] for gate in ibm.calibration("ibm_fez")["gates"]}
    errors = [stated[name, qubits][0] for name, _, qubits in instructions(circuit) if len(qubits) == 2]
    assert {"rzz", "cz"} <= circuit.count_ops().keys()
    assert all(error["name"] == "gate_error" and error["value"] < 0.4 for error in errors)


def test_every_call_has_a_timeout(ibm, monkeypatch):
    send, calls = HTTPAdapter.send, []

    def noting(adapter, request, **options):
        calls.append((urlsplit(request.url).path.rpartition("/")[2], options.get("timeout")))
        return send(adapter, request, **options)

    monkeypatch.setattr(HTTPAdapter, "send", noting)
    _account.cache_clear()
    assert solve(max_cost=10).status == "ok"
    assert {"token", "backends", "properties", "usage", "jobs", "results"} <= dict(calls).keys()
    assert [name for name, timeout in calls if not all(np.atleast_1d(timeout))] == []


@pytest.mark.parametrize("angle", np.linspace(-7, 7, 15))
def test_a_zz_of_any_angle_is_folded_into_range(angle):
    builder = Builder(2)
    builder.add(ZZ, 0, 1, angle)
    folded = with_small_zz(gates := builder.build())
    assert Operator(folded.to_qiskit()).equiv(Operator(gates.to_qiskit()))
    assert all(0 <= turn <= np.pi / 2 for turn in folded.turns[folded.kinds == ZZ])


def test_a_mock_device_is_never_called_hardware(ibm):
    result = solve(backend="ibm:mock_guadalupe", max_seconds=10)
    assert (result.platform, result.cost_usd) == ("mock", 0) and "not hardware" in str(result)


def test_the_clients_emulation_needs_no_account_and_is_labelled():
    result = slackfree.solve("1tc.8", backend="ibm:fake_guadalupe", shots=200)
    assert (result.raw_objective, result.platform, result.cost_usd) == (4, "emulated", 0)
    assert 0.3 < result.feasible_share < 1
    backend = pickle.loads(pickle.dumps(open_backend("ibm:fake_guadalupe")))
    assert backend.chip.fingerprint == open_backend("noisy:ibm:fake_guadalupe").chip.fingerprint


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"backend": "ibm:ibm_guadelupe"}, "did you mean 'ibm_guadalupe'"),
        ({"backend": "ibm:fake_fes"}, "did you mean 'fake_fez'"),
        ({"backend": "ibm"}, "Name a device"),
        ({"compiler": "service"}, "does not apply"),
    ],
)
def test_bad_input_gets_one_sentence(ibm, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(**options)


def test_a_wrong_key_is_named_and_never_shown(ibm, cli, monkeypatch):
    monkeypatch.setenv("QISKIT_IBM_TOKEN", "a-wrong-secret")
    error = cli("solve", "1tc.8", "--backend", ibm.backend).refusal()
    assert "API key" in error and "a-wrong-secret" not in error


class Recording(SamplerV2):
    """It keeps what it is sent, and answers with zeros."""

    def run(self, pubs, shots):
        from qiskit import QuantumCircuit
        from qiskit.primitives import StatevectorSampler

        (self.sent,) = pubs
        idle = QuantumCircuit(self.sent.num_clbits).measure_all(inplace=False)
        return StatevectorSampler().run([idle], shots=shots)


@pytest.mark.parametrize("kind", [FakeFez, FakeBrisbane])
def test_a_sampler_gets_circuits_on_live_couplers_and_the_row_counts_what_was_sent(kind):
    sampler = Recording(device := kind())
    result = slackfree.solve("cb-12-3-1", backend=sampler, solver="qaoa", steps=1, shots=5)
    pairs = two_qubit_gates(sampler.sent)
    couplers = device.target["cz" if kind is FakeFez else "ecr"]
    assert result.two_qubit_gates == len(pairs) > 132 and max(couplers[pair].error for pair in pairs) < 0.1


def test_a_hardware_sampler_takes_no_cap_and_its_cost_is_unknown(ibm):
    ibm.add_task = lambda request, instance, add=ibm.add_task: add({"cost": 10_800, "tags": []} | request, instance)
    options = {"problem": "cb-20-3-1", "qubits": 4, "rounds": 2, "steps": 20, "shots": 20}
    sampler = SamplerV2(QiskitRuntimeService().backend("ibm_guadalupe"))
    with pytest.raises(InputError, match="a cap could not hold"):
        slackfree.solve(**options, backend=sampler, max_cost=0)
    assert not ibm.tasks
    result = slackfree.solve(**options, backend=sampler)
    assert (result.platform, result.cost_usd, result.task_arn) == ("hardware", None, ibm.ids()[-1])
    assert ibm.ids()[0] in result.note
