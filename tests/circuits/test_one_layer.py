from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from slackfree.circuits import Groups, SideBySide, one_layer
from slackfree.circuits.one_layer import simulate_layer
from support.counting import assert_drawn_from, counting_rows, random_ramp


def ramp_of(random, qubits, layers):
    ramp = random_ramp(random, qubits, Groups.of(counting_rows(random, qubits), optional=False), random.random())
    return replace(ramp, angles=ramp.angles[:layers])


@pytest.mark.parametrize("seed", range(12))
def test_shots_follow_qiskits_state_vector_whichever_angles_errors_have_negated(seed, monkeypatch):
    random = np.random.default_rng(seed)
    circuit = SideBySide((ramp_of(random, 4, 1), ramp_of(random, 3, 1))) if seed % 3 == 0 else ramp_of(random, 7, 1)
    gates = circuit.gates
    faulty = gates.turns * np.where(random.random(len(gates.turns)) < 0.1, -1, 1)
    monkeypatch.setattr(one_layer, "simulate", None)
    shots = simulate_layer(gates, np.tile([gates.turns, faulty], (3000, 1)), 6000, random)
    for own, turns in ((shots[::2], gates.turns), (shots[1::2], faulty)):
        assert_drawn_from(own, Statevector(replace(gates, turns=turns).to_qiskit()).probabilities())


def test_a_second_layer_goes_to_the_state_vector():
    random = np.random.default_rng(0)
    gates = random_ramp(random, 5).gates
    shots = simulate_layer(gates, np.tile(gates.turns, (5000, 1)), 5000, random)
    assert_drawn_from(shots, Statevector(gates.to_qiskit()).probabilities())
