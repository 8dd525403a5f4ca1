"""Circuits as the ledger keeps them, as IBM's sampler sends them, and the bits that come back."""

from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit_ibm_runtime.decoders.executor.decoder import ExecutorResultDecoder
from qiskit_ibm_runtime.executor_sampler.prepare import prepare
from qiskit_ibm_runtime.options_models import SamplerOptions
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

from slackfree.backends.paid import Action
from slackfree.basics import Bits, RunError
from slackfree.devices.target import REGISTER

PROGRAM_ID, SCHEMA = "executor", "v2.0"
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


def parameters_of(actions: list[Action], shots: int) -> dict[str, Any]:
    """What the client's `SamplerV2` sends, so that its own tools can read the job too."""
    program, options = prepare([circuit_of(action) for action in actions], SamplerOptions(), shots)
    program._semantic_role = "sampler_v2"
    return dict(QUANTUM_PROGRAM_PARAMS_CONVERTERS[SCHEMA].encoder(program, options).model_dump(mode="json"))


def bits_in(text: str) -> list[Bits]:
    """For each circuit of a job, a row for each shot."""
    try:
        items = [np.asarray(item[REGISTER], dtype=np.uint8) for item in ExecutorResultDecoder.decode(text)]
        return [bits.reshape(-1, bits.shape[-1]) for bits in items]
    except (IndexError, KeyError, TypeError, ValueError) as error:
        raise RunError(f"The job's result does not hold the circuits' measurements ({type(error).__name__}).") from None
