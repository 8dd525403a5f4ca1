import json
import re

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

import slackfree
from slackfree import Settings, stages
from slackfree.backends.braket.action import difference, openqasm
from slackfree.backends.braket.measurements import shots_from
from slackfree.backends.braket.program import compile_for
from slackfree.circuits.chain import Chain
from slackfree.devices.layout import Layout, lay_out
from support.devices import QPU, SNAPSHOTS, grid_device, ion_trap
from support.openqasm import as_qiskit, check, execute, instructions

GATE_SETS = [("rx", "rz", "cz"), ("rx", "rz", "iswap"), ("prx", "cz"), ("gpi", "ms"), ("GPI", "GPI2", "ZZ")]


def distribution(program):
    """Exactly, over the circuit's qubits."""
    labels, circuit = as_qiskit(program.source)
    return Statevector(circuit).probabilities([labels.index(label) for label in program.measured])


def run(program, shots):
    labels, rows = execute(program.source, shots)
    return shots_from({"measuredQubits": labels, "measurements": rows}, program.measured, shots)


def check_native(device, program):
    for gate, angles, targets in instructions(program.source):
        assert gate in (*device.chip.native_gates, "measure")
        assert len(targets) == 1 or tuple(sorted(targets)) in device.chip.couplers
        assert gate != "rx" or abs(angles[0]) in (pytest.approx(np.pi), pytest.approx(np.pi / 2))


@pytest.mark.parametrize("gates", GATE_SETS, ids="-".join)
@pytest.mark.parametrize(("solver", "compiler"), [("vqe", "native"), ("vqe", "service"), ("qaoa", "native")])
def test_the_program_sent_is_the_circuit_trained(braket, gates, solver, compiler):
    braket.capabilities = ion_trap() if "ZZ" in gates else grid_device(2, 3, gates, dead=[(2, 3), (1, 4)])
    device, problem = stages.open_backend(QPU), slackfree.read("cb-5-2-1")
    chosen = Settings(solver=solver, depth=2, optimizer="cobyla", steps=0)
    trained = stages.train(problem, stages.optimise(problem, chosen.dual), chosen, device.chip)
    program = compile_for(device, trained.fit.circuit, trained.layout, compiler)
    check(program.action, braket.capabilities)
    assert distribution(program) == pytest.approx(
        Statevector(trained.fit.circuit.to_qiskit()).probabilities(), abs=1e-6
    )
    assert ("verbatim" in program.source) == (compiler == "native" and "ms" not in gates)
    if "verbatim" in program.source:
        check_native(device, program)


@pytest.mark.parametrize("compiler", ["native", "service"])
@pytest.mark.parametrize("name", SNAPSHOTS)
def test_each_real_device_takes_its_program_and_the_sdk_simulates_the_trained_circuit(braket, data, name, compiler):
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    braket.capabilities = json.loads((data / f"devices/{name}.json").read_text())
    layout = lay_out((device := stages.open_backend(QPU)).chip, 3)
    chain = Chain(np.random.default_rng(0).uniform(0, 3, (2, 3)), layout.links)
    program = compile_for(device, chain, layout, compiler)
    check(program.action, braket.capabilities)
    # The SDK's own reading of each gate, with qubit 0 first.
    source = re.sub(r"\$(\d+)", lambda label: f"q[{program.measured.index(int(label[1]))}]", program.source)
    gates = [line for line in source.splitlines() if line.endswith("];") and "measure" not in line]
    text = "\n".join(["qubit[3] q;", *gates, "#pragma braket result probability"])
    seen = LocalSimulator().run(Program.parse_obj(program.action | {"source": text}), shots=0).result().values[0]
    assert seen == pytest.approx(Statevector(chain.to_qiskit()).reverse_qargs().probabilities(), abs=1e-9)


def test_the_sdks_emulator_takes_a_program_for_one_way_couplers(braket):
    from braket.circuits import Circuit
    from braket.emulation.local_emulator import LocalEmulator

    braket.capabilities = grid_device(1, 4, dead=())
    braket.capabilities["paradigm"]["connectivity"]["connectivityGraph"]["2"].remove("1")
    chain, layout = Chain(np.ones((2, 4)), links := np.ones(3, dtype=bool)), Layout((4, 3, 2, 1), links)
    program = compile_for(stages.open_backend(QPU), chain, layout, "native")
    LocalEmulator.from_json(json.dumps(braket.capabilities)).validate(Circuit.from_ir(program.source))
    assert sorted(pair for gate, _, pair in instructions(program.source) if gate == "cz") == [[1, 2], [2, 3], [3, 4]]


@pytest.mark.parametrize(("name", "measured", "ones"), [("1-qubit", [1], [99]), ("5-qubits", [1, 2, 3], [2, 3, 99])])
def test_real_garnet_results_decode_and_match_only_their_own_program(data, name, measured, ones):
    result = json.loads((data / f"devices/results/garnet-{name}.json").read_text())
    assert shots_from(result, measured, 100).sum(axis=0).tolist() == ones
    source, arn = result["additionalMetadata"]["action"]["source"], SNAPSHOTS["iqm-garnet"]
    assert difference(result, arn, openqasm(source), 100) is None
    assert difference(result, arn, openqasm(source.replace("$1;", "$7;")), 100) == "program"


@pytest.mark.parametrize("name", ["ankaa-3", "cepheus-1-108q", "iqm-garnet"])
def test_chains_need_no_swap_on_real_chips(braket, data, name):
    braket.capabilities = json.loads((data / f"devices/{name}.json").read_text())
    device = stages.open_backend(QPU)
    for qubits in (8, len(device.chip.qubits)):
        layout = lay_out(device.chip, qubits)
        chain = Chain(np.random.default_rng(0).uniform(0, 3, (2, qubits)), layout.links)
        program = compile_for(device, chain, layout, "native")
        check_native(device, program)
        assert program.two_qubit_gates == chain.two_qubit_gates * device.chip.gates_per_cz


@pytest.mark.parametrize("compiler", ["native", "service"])
@pytest.mark.parametrize("depth", [0, 1])
def test_ones_at_0_and_70_of_82_come_back_in_place_among_idle_qubits(braket, compiler, depth):
    braket.capabilities = grid_device(9, 10)
    device, angles = stages.open_backend(QPU), np.zeros((depth + 1, 82))
    angles[-1, [0, 70]] = np.pi
    layout = lay_out(device.chip, 82)
    shots = run(compile_for(device, Chain(angles, layout.links), layout, compiler), 10)
    assert all(np.flatnonzero(shot).tolist() == [0, 70] for shot in shots)


@pytest.mark.parametrize("quirk", [None, "permute", "probabilities_only"])
def test_every_backend_gives_the_same_answer(braket, quirk):
    if quirk:
        braket.permute = True
        setattr(braket, quirk, True)
    results = [
        slackfree.solve("cb-12-2-3", backend=name, max_cost=2, shots=333)
        for name in ("local", "aer", "braket:local", QPU)
    ]
    assert all(result.raw_solution == results[0].raw_solution and result.optimum_share > 0.2 for result in results)
    assert sum(slackfree.Store().counts.read()["counts"][0].as_py()) == 333
    assert (results[-1].platform, results[-1].two_qubit_gates) == ("hardware", 11)


def test_probabilities_become_exactly_the_shots_that_were_bought():
    result = {"measuredQubits": [7, 3], "measurementProbabilities": {"00": 1 / 3, "01": 1 / 3, "11": 1 / 3}}
    shots = shots_from(result, [3, 7], 10)
    assert len(shots) == 10 and {tuple(shot) for shot in shots} == {(0, 0), (1, 0), (1, 1)}
