import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator
from qiskit_aer.noise import depolarizing_error, pauli_error
from scipy import sparse

from slackfree import InputError
from slackfree.backends import open_backend
from slackfree.circuits import Chain, Conserving, Groups, Qaoa
from slackfree.circuits.gates import FORGET
from slackfree.devices import lay_out, route
from slackfree.problems import Rows
from support.counting import assert_drawn_from, random_ramp
from support.devices import grid_device


def holding(qubits, count):
    return Groups.of(Rows(sparse.csr_array(np.ones((1, qubits))), np.array([count], float), np.array([True])))


@pytest.fixture
def snapshot(tmp_path):
    """Without decay, which has a test of its own."""
    device = grid_device()
    for figures in device["standardized"]["oneQubitProperties"].values():
        del figures["T1"], figures["T2"]
    (tmp_path / "device.json").write_text(json.dumps(device))
    return f"noisy:{tmp_path}/device.json"


@pytest.mark.parametrize("kind", ["chain", "qaoa", "ramp", "conserving"])
def test_routed_noise_equals_aers_density_matrix_with_an_error_after_every_cz(kind, snapshot):
    random, noisy = np.random.default_rng(0), open_backend(snapshot + "@0.5")
    ramp, chip, layout = random_ramp(random, 5, holding(5, 2)), noisy.chip, lay_out(noisy.chip, 5)
    circuit = {
        "chain": Chain(random.uniform(-2, 2, (3, 5)), layout.links),
        "qaoa": Qaoa(ramp.qubo, ramp.tilts, ramp.angles),
        "ramp": ramp,
        "conserving": Conserving(ramp.tilts[None], ramp.groups),
    }[kind]
    routed = route(circuit, layout, chip)
    model, gates = QuantumCircuit(5), routed.gates.to_qiskit()
    for gate, natives in zip(gates.data, routed.natives[routed.gates.kinds != FORGET], strict=True):
        wires = [gates.find_bit(qubit).index for qubit in gate.qubits]
        labels = tuple(sorted(routed.physical[wire] for wire in wires))
        model.append(gate.operation, wires)
        if gate.name == "ry":
            model.append(depolarizing_error(0.5 * 2 * chip.qubits[labels[0]].gate, 1), wires)
        for _ in range(natives):
            model.append(depolarizing_error(0.5 * 4 / 3 * chip.couplers[labels], 2), wires)
    for wire, label in enumerate(routed.physical):
        misread = 0.5 * chip.qubits[label].readout
        model.append(pauli_error([("X", misread), ("I", 1 - misread)]), [wire])
    model.save_probabilities(routed.ends.tolist())
    exact = AerSimulator(method="density_matrix").run(model).result().data()["probabilities"]
    assert_drawn_from(noisy.sample(circuit, layout, 10_000, 0), exact)
    assert np.abs(exact - Statevector(circuit.to_qiskit()).probabilities()).sum() > 0.05


@pytest.mark.parametrize("count", [1, 3, 20])
def test_a_wide_held_row_is_exact_without_errors_and_is_broken_with_them(count):
    random = np.random.default_rng(0)
    circuit, layout = Conserving.of(random.uniform(0.2, 0.8, 40), holding(40, count)), lay_out(None, 40)
    clean = open_backend("noisy:@0").sample(circuit, layout, 400, 0)
    assert (clean.sum(axis=1) == count).all()
    assert clean.mean(axis=0) == pytest.approx(circuit.engine.means[0], abs=0.1)
    assert (open_backend("noisy").sample(circuit, layout, 50, 0).sum(axis=1) != count).mean() > 0.5


def test_a_factor_scales_the_error_rate_names_its_own_runs_and_must_be_a_number(snapshot):
    plain, halved = open_backend(snapshot), open_backend(snapshot + "@0.5")
    assert halved.error_rate == plain.error_rate / 2 and halved.identity != plain.identity
    for factor in ("-1", "nan", "half", ""):
        with pytest.raises(InputError, match="a number from 0 up"):
            open_backend(f"{snapshot}@{factor}")
