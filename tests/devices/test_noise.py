from dataclasses import replace

import numpy as np
import pytest
from qiskit.circuit import Delay
from qiskit.quantum_info import Statevector
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import ALAPScheduleAnalysis, PadDelay
from qiskit_aer import AerSimulator
from qiskit_aer.noise import thermal_relaxation_error
from qiskit_ibm_runtime.fake_provider import FakeFez

from slackfree.backends.noisy import Noisy
from slackfree.backends.typical import typical_devices
from slackfree.devices import Chip, Errors, Noise, on_patches, read_chip, route
from slackfree.devices.target import chip_of, compiled
from support.counting import random_ramp
from support.devices import grid_device

SHORTER = 8
"""The coherence times are cut by this factor, so that a few qubits decay by far more than sampling hides."""


def only_decay(chip):
    qubits = {label: Errors(0, 0, each.t1 / SHORTER, each.t2 / SHORTER) for label, each in chip.qubits.items()}
    return replace(chip, qubits=qubits, couplers=dict.fromkeys(chip.couplers, 0.0))


def aers_chances(sent, chip, target, decoupled):
    """Qiskit times the circuit that is sent, and each of its delays after a first gate is Aer's thermal relaxation."""
    timed = PassManager([ALAPScheduleAnalysis(target=target), PadDelay(target=target)]).run(sent)
    steps = [(step.operation, [timed.find_bit(qubit).index for qubit in step.qubits]) for step in timed.data]
    measured = {timed.find_bit(s.clbits[0]).index: timed.find_bit(s.qubits[0]).index for s in timed.data if s.clbits}
    labels, idle = [measured[bit] for bit in sorted(measured)], 0.0
    model, begun = type(sent)(len(labels)), set()
    for operation, qubits in steps:
        if operation.name == "measure":
            begun -= set(qubits)
        elif not isinstance(operation, Delay):
            model.append(operation, [labels.index(qubit) for qubit in qubits])
            begun |= set(qubits) if operation.name != "rz" else set()
        elif qubits[0] in begun:
            errors, seconds = chip.qubits[qubits[0]], operation.duration * target.dt
            # With two flips in it, a qubit spends half of the wait upside down.
            for share, flips in [(0.25, decoupled), (0.5, decoupled), (0.25, False)]:
                relaxation = thermal_relaxation_error(errors.t1, min(errors.t2, 2 * errors.t1), share * seconds)
                model.append(relaxation, [labels.index(qubits[0])])
                if flips:
                    model.x(labels.index(qubits[0]))
            idle += seconds
    model.save_probabilities()
    return AerSimulator(method="density_matrix").run(model).result().data()["probabilities"], idle


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("decoupled", "share"), [(True, 0.06), (False, 0.25)])
def test_decay_is_near_aers_thermal_relaxation_on_the_circuit_as_qiskit_schedules_it(seed, decoupled, share):
    """Of the distance that decay makes, at most this `share` is left. Decoupling cancels the pull towards 0."""
    target, noisy = FakeFez().target, Noisy()
    noisy.chip = chip = only_decay(chip_of(target, "fez"))
    ramp = random_ramp(np.random.default_rng(seed), 6, density=0.9)
    ramp = replace(ramp, angles=ramp.angles[:1])
    layout = on_patches(chip, ramp.gates, [np.arange(6)])
    exact, idle = aers_chances(compiled(ramp, layout, chip, target), chip, target, decoupled)

    shots = noisy.sample(ramp, layout, 100_000, 0)
    ours = np.bincount(shots @ (1 << np.arange(6)), minlength=64) / len(shots)
    without = Statevector(ramp.to_qiskit()).probabilities()
    distances = [np.abs(chances - exact).sum() / 2 for chances in (ours, without)]
    assert distances[0] < share * distances[1]
    assert Noise(route(ramp, layout, chip)).idle_seconds.sum() == pytest.approx(idle, rel=0.06)


def test_a_trap_runs_one_gate_at_a_time_so_its_qubits_wait_longer():
    trap, ramp = typical_devices()["forte"].device.chip, random_ramp(np.random.default_rng(0), 10)
    parallel = replace(trap, durations=replace(trap.durations, one_at_a_time=False))
    layout = on_patches(trap, ramp.gates, [np.arange(10)])
    in_turn, at_once = (Noise(route(ramp, layout, chip)).idle_seconds.sum() for chip in (trap, parallel))
    assert in_turn > 2 * at_once > 0


def test_a_device_that_states_no_coherence_times_has_no_decay_and_is_another_chip():
    stated, silent = grid_device(), grid_device()
    for figures in silent["standardized"]["oneQubitProperties"].values():
        del figures["T1"], figures["T2"]
    chips, ramp = (
        [Chip.from_capabilities(each, "") for each in (stated, silent)],
        random_ramp(np.random.default_rng(0), 6),
    )
    decay = [Noise(route(ramp, on_patches(c, ramp.gates, [np.arange(6)]), c)).while_idle.sum() for c in chips]
    assert decay[0] > decay[1] == 0 and chips[0].fingerprint != chips[1].fingerprint


@pytest.mark.parametrize(
    ("name", "file"),
    [("cepheus", "cepheus-1-108q"), ("garnet", "iqm-garnet"), ("emerald", "iqm-emerald"), ("fez", None),
     ("forte", "ionq-forte-enterprise-1")],
)  # fmt: skip
def test_the_typical_figures_are_those_of_the_devices_own_descriptions(name, file, data):
    real = read_chip(data / f"devices/{file}.json") if file else chip_of(FakeFez().target, name)
    typical = typical_devices()[name].device.chip
    for figure in (lambda chip: chip.error_rate, lambda chip: chip.decay, lambda chip: len(chip.couplers)):
        assert figure(typical) == pytest.approx(figure(real), rel=0.12)
    assert typical.durations.two_qubit == pytest.approx(real.durations.two_qubit)


@pytest.mark.parametrize(
    ("stated", "t1"),
    [({"value": 20, "unit": "us"}, 2e-5), ({"value": 2e-5}, 2e-5), ({"value": 0, "unit": "S"}, None), (None, None),
     ({"value": "soon"}, None), ({"value": 1, "unit": "days"}, None), ({"value": float("nan")}, None), (3, None)],
)  # fmt: skip
def test_a_coherence_time_is_read_in_its_unit_and_one_that_cannot_be_is_left_out(stated, t1):
    device = grid_device()
    device["standardized"]["oneQubitProperties"]["1"]["T1"] = stated
    assert Chip.from_capabilities(device, "").qubits[1].t1 == pytest.approx(t1)
