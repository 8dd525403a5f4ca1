"""A user's ansatz, mixer and solver's circuit, against Qiskit's own state vector."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter, ParameterVector
from qiskit.circuit.library import efficient_su2, qaoa_ansatz, real_amplitudes
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import SparsePauliOp, Statevector

import slackfree
from slackfree import InputError
from slackfree.backends import open_backend
from slackfree.circuits.on_aer import simulate_any
from slackfree.circuits.own import OwnCircuit
from slackfree.circuits.template import Template
from slackfree.devices import best_layout, route

QUICK = {"dual_calls": 30, "reference_seconds": 0, "shots": 50}
BEST = "1101011100"
"""Of cb-10-2-1, by brute force."""


def solve(problem="cb-10-2-1", **options):
    return slackfree.solve(problem, **QUICK | options)


def state(circuit):
    return Statevector(circuit.remove_final_measurements(inplace=False))


def ring(qubits):
    return real_amplitudes(qubits, reps=1, entanglement="circular")


def all_x(qubits):
    return SparsePauliOp.from_sparse_list([("X", [qubit], 1) for qubit in range(qubits)], qubits)


def copied_across(task):
    """It writes the best answer, by way of gates between far qubits, so any mix-up of qubits shows."""
    circuit = QuantumCircuit(10)
    circuit.x([0, 2])
    for qubit in (9, 7, 3, 6, 1, 5):
        circuit.cx(0, qubit)
    circuit.cx(7, 9)
    circuit.cx(5, 2)
    return circuit.measure_all(inplace=False)


@given(st.integers(0, 1000))
def test_any_circuit_keeps_its_state(seed):
    circuit = random_circuit(4, 4, max_operands=3, seed=seed)
    assert Statevector(Template(circuit, "It").gates().to_qiskit()).equiv(Statevector(circuit))


@pytest.mark.parametrize("entanglement", ["circular", "full", "sca"])
def test_routing_keeps_the_state_and_is_about_as_good_as_qiskits_transpiler(entanglement):
    from qiskit_ibm_runtime.fake_provider import FakeGuadalupeV2

    ansatz, chip = efficient_su2(8, reps=2, entanglement=entanglement), open_backend("noisy:ibm:fake_guadalupe").chip
    angles = np.random.default_rng(0).uniform(-3, 3, ansatz.num_parameters)
    bound, circuit = ansatz.assign_parameters(angles), OwnCircuit(Template(ansatz, "It").gates(angles), angles[None])
    routed = route(circuit, best_layout(circuit, chip), chip)
    pairs = np.sort(np.array(routed.physical)[routed.lowered.wires], axis=1).tolist()
    assert all(u == v or (u, v) in chip.couplers for u, v in pairs)
    chances = Statevector(routed.lowered.to_qiskit()).probabilities(routed.ends.tolist())
    assert chances == pytest.approx(Statevector(bound).probabilities(), abs=1e-9)
    theirs = transpile(bound, FakeGuadalupeV2(), optimization_level=1, seed_transpiler=0).count_ops()["cx"]
    assert routed.natives.sum() <= 1.4 * theirs


@pytest.mark.parametrize("backend", ["local", "aer", "braket:local", "noisy@0", "noisy:ibm:fake_guadalupe@0"])
def test_a_solvers_circuit_gives_its_own_bits_on_every_free_backend(backend):
    result = solve(solver=copied_across, backend=backend)
    assert result.counts == {BEST: 50} and result.raw_objective == 4143


def test_a_wide_circuit_with_errors_of_its_own_in_each_shot_runs_on_aer():
    circuit = QuantumCircuit(40)
    circuit.ry(1.0, 0)
    for qubit in range(39):
        circuit.cx(qubit, qubit + 1)
    gates = Template(circuit, "It").gates()
    turns = np.tile(gates.turns, (5, 1))
    turns[:, 0] = np.pi * np.array([1, 0, 0, 1, 0])
    assert simulate_any(gates, turns, 5, np.random.default_rng(0)).sum(axis=1).tolist() == [40, 0, 0, 40, 0]


@pytest.mark.parametrize("ansatz", [efficient_su2, efficient_su2(10), "efficient_su2"])
def test_the_circuit_that_is_sampled_is_the_ansatz_at_the_given_angles(ansatz):
    angles = np.linspace(-2, 2, 80)
    result = solve(ansatz=ansatz, angles=angles, steps=0)
    assert state(result.circuit).equiv(state(efficient_su2(10).assign_parameters(angles)))


def test_training_lowers_the_loss_of_a_users_ansatz():
    curve = solve("cb-12-3-1", ansatz=ring, steps=60).training_curve.loss
    assert curve.tail(10).mean() < curve.head(10).mean() - 3 * curve.tail(10).std()


def test_a_function_fits_each_rounds_core_and_may_follow_the_depth():
    def layered(qubits, depth):
        return real_amplitudes(qubits, reps=depth)

    result = solve("cb-30-3-1", ansatz=layered, depth=3, qubits=6, rounds=3, steps=2, backend="aer")
    assert (result.rounds, result.qubits, result.two_qubit_gates) == (3, 6, 15)


def test_spare_qubits_count_but_give_no_bits():
    def with_spare(qubits):
        circuit = QuantumCircuit(QuantumRegister(qubits), AncillaRegister(1))
        circuit.x(qubits)
        for qubit in np.flatnonzero(list(map(int, BEST))):
            circuit.cx(qubits, qubit)
        return circuit

    result = solve(ansatz=with_spare, backend="noisy:ibm:fake_guadalupe@0")
    assert (result.qubits, result.counts) == (11, {BEST: 50})


@pytest.mark.parametrize(("solver", "gamma"), [("qaoa", 0.4), ("ramp", 0.0)])
def test_given_angles_and_the_usual_mixer_make_qiskits_qaoa(solver, gamma):
    """A model of no constraints has no penalty, so its cost operator is known. The ramp scales its own."""
    problem = slackfree.read({(0, 0): -1, (1, 1): -1, (2, 2): -1, (0, 1): 1.5, (1, 2): 1.5})
    options = {"solver": solver, "mixer": all_x, "angles": [gamma, 0.3, gamma / 2, 0.7], "steps": 0}
    circuit = solve(problem, **options).circuit
    start = QuantumCircuit(3)
    for step in circuit.data[:3]:
        start.append(step)
    cost = [("I", [], 0.0)]
    for variables, weight in (([0], -1), ([1], -1), ([2], -1), ([0, 1], 1.5), ([1, 2], 1.5)):
        cost += [("Z", [variable], -weight / 2 ** len(variables)) for variable in variables]
        cost += [("ZZ", variables, weight / 4)] * (len(variables) - 1)
    theirs = qaoa_ansatz(SparsePauliOp.from_sparse_list(cost, 3).simplify(), reps=2, initial_state=start)
    assert state(circuit).equiv(state(theirs.assign_parameters([0.3, 0.7, gamma, gamma / 2])))


def test_the_ramp_takes_a_mixer_in_rounds_under_noise():
    def swapping(qubits):
        circuit, angle = QuantumCircuit(qubits), Parameter("beta")
        for qubit in range(qubits - 1):
            circuit.rxx(angle, qubit, qubit + 1)
            circuit.ryy(angle, qubit, qubit + 1)
        return circuit

    options = {"solver": "ramp", "qubits": 5, "rounds": 2, "backend": "noisy:ibm:fake_guadalupe", "depth": 1}
    assert solve("cb-20-2-1", mixer=swapping, **options).two_qubit_gates > solve("cb-20-2-1", **options).two_qubit_gates


def measuring_early(qubits):
    circuit = QuantumCircuit(qubits, qubits)
    circuit.measure(0, 0)
    circuit.h(0)
    return circuit


def opaque(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.append(Gate("magic", 1, list(ParameterVector("a", 1))), [0])
    return circuit


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ansatz": efficient_su2(4)}, "has 4 qubits, and 10 are needed"),
        ({"ansatz": lambda qubits: efficient_su2(3)}, "has 3 qubits for a core of 10"),
        ({"ansatz": lambda qubits: None}, "must return a Qiskit circuit, and what it returned is None"),
        ({"ansatz": lambda: None}, "a function of a number of qubits"),
        ({"ansatz": measuring_early}, "measures, resets or branches before its end"),
        ({"ansatz": opaque}, "cannot translate, among magic"),
        ({"ansatz": ring, "depth": 2}, "cannot follow --depth"),
        ({"ansatz": ring, "solver": "ramp"}, "does not take an ansatz of your own; choose --solver vqe"),
        ({"ansatz": ring, "optimizer": "gradient"}, "no analytic gradient"),
        ({"ansatz": ring, "angles": [1, 2]}, "has 2 numbers, and the circuit takes 20"),
        ({"ansatz": "efficient_su3"}, "efficient_su2"),
        ({"mixer": all_x}, "does not take a mixer; choose --solver qaoa or ramp"),
        ({"solver": "qaoa", "mixer": ring}, "must have one parameter"),
        ({"solver": "qaoa", "mixer": all_x(3)}, "has 3 qubits for a core of 10"),
        ({"solver": "ramp", "angles": [1, 2, 3]}, "a gamma and a beta for each layer"),
        ({"solver": "ramp", "angles": "a,b"}, "takes numbers"),
        ({"solver": lambda task: 3}, "must return a Qiskit circuit or a Fit"),
    ],
)
def test_a_circuit_that_breaks_its_contract_gets_a_sentence_that_says_how(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(**options)
