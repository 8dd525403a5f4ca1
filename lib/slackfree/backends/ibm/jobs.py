"""Circuits as the ledger keeps them, as IBM's sampler sends them, and the bits that come back."""

from math import prod
from types import SimpleNamespace
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder
from qiskit_ibm_runtime.executor_sampler.prepare import prepare
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

from slackfree.backends.ibm.options import sampler_options
from slackfree.backends.paid import Action
from slackfree.basics import Bits, InputError, RunError
from slackfree.devices.target import REGISTER

PROGRAM_ID, SCHEMA = "executor", "v2.0"
FLIPS = f"measurement_flips.{REGISTER}"
"""Twirling flips bits at random before they are measured, and says which under this name."""
MOST_SURPLUS = 2
"""Twirling may round the shots up by this factor, which a job's cap allows for."""
_GATES = get_standard_gate_name_mapping()


def action_of(sent: Any) -> Action:
    """Each gate with its angles and its physical qubits, and the physical qubit of each measured bit."""
    gates, measured = [], {}
    for step in sent.data:
        qubits = [sent.find_bit(qubit).index for qubit in step.qubits]
        if step.name == "measure":
            measured[sent.find_bit(step.clbits[0]).index] = qubits[0]
        else:
            gates.append([step.name, [float(angle) for angle in step.params], qubits])
    return {"width": sent.num_qubits, "gates": gates, "measured": [measured[bit] for bit in sorted(measured)]}


def circuit_of(action: Action) -> Any:
    bits = ClassicalRegister(len(action["measured"]), REGISTER)
    circuit = QuantumCircuit(QuantumRegister(action["width"], "q"), bits)
    for name, angles, qubits in action["gates"]:
        circuit.append(_GATES[name].base_class(*angles), qubits)
    circuit.measure(action["measured"], bits)
    return circuit


def parameters_of(actions: list[Action], shots: int, options: Any, target: Any) -> dict[str, Any]:
    """What the client's `SamplerV2` sends, so that its own tools can read the job too."""
    program, finalised = _prepared(actions, shots, options, target)
    program._semantic_role = "sampler_v2"
    return dict(QUANTUM_PROGRAM_PARAMS_CONVERTERS[SCHEMA].encoder(program, finalised).model_dump(mode="json"))


def check_options(text: str, shots: int, target: Any) -> None:
    """Try them on each two-qubit gate of the device, so that a fault shows before any work."""
    pairs = [
        (gate.name, len(gate.params)) for gate in target.operations if gate.num_qubits == 2 and gate.name in _GATES
    ]
    gates = [[name, [1.0] * angles, list(next(iter(target[name])))] for name, angles in pairs]
    action = {"width": target.num_qubits, "gates": gates, "measured": gates[0][2] if gates else [0]}
    program, _ = _prepared([action], shots, sampler_options(text, decoupled=True), target)
    taken = program.shots * prod(program.items[0].shape)
    if not shots <= taken <= MOST_SURPLUS * shots:
        raise InputError(f"The twirling in --sampler-options takes {taken:,} shots, and --shots is {shots:,}.")


def _prepared(actions: list[Action], shots: int, options: Any, target: Any) -> Any:
    """Decoupling needs a backend, but only for the durations in its target."""
    circuits = [circuit_of(action) for action in actions]
    try:
        return prepare(circuits, options, shots, backend=SimpleNamespace(target=target))
    except Exception as error:
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise InputError(f"IBM's client cannot prepare the job with these sampler options ({cause}).") from None


def bits_in(text: str) -> list[Bits]:
    """For each circuit of a job, a row for each shot."""
    try:
        decoded = ExecutorResultDecoder.decode(text)
        items = [np.asarray(item[REGISTER] ^ item.get(FLIPS, False), dtype=np.uint8) for item in decoded]
        return [bits.reshape(-1, bits.shape[-1]) for bits in items]
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise RunError(f"The job's result does not hold the circuits' measurements ({type(error).__name__}).") from None
