"""A user's Qiskit circuits: an ansatz, a mixer, and whatever their solver returns."""

import inspect
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from slackfree.basics import InputError, Matrix, Settings, Vector, counted
from slackfree.basics.fingerprint import is_qiskit_circuit
from slackfree.basics.parts import ANSATZES, MIXERS
from slackfree.basics.registry import Registry, can_take, kind_of
from slackfree.circuits.gates import ZZ, Builder
from slackfree.circuits.own import OwnCircuit
from slackfree.circuits.template import Template
from slackfree.encode import Qubo
from slackfree.train.contract import Ansatz, Fit, Task
from slackfree.train.variational.gradient_free import train_ansatz


def own_ansatz(task: Task) -> Ansatz:
    """A circuit that has the budget's width serves a smaller core too, with its last qubits spare."""
    settings, qubits = task.settings, task.energy.qubits
    part, owner = ANSATZES.load(settings.ansatz), f"The ansatz {settings.ansatz}"
    if not is_qiskit_circuit(part):
        options = {"depth": settings.depth} if takes_depth(part) else {}
        return _as_ansatz(_made(ANSATZES, settings.ansatz, qubits, **options), qubits, owner)
    width = part.num_qubits - part.num_ancillas
    if width > qubits and (settings.qubits == "device" or width <= (settings.qubits or 0)):
        qubits = width
    if width != qubits:
        raise InputError(
            f"{owner} has {counted(width, 'qubit')}, and {qubits:,} are needed; give --qubits {min(width, qubits)} "
            "with a circuit that wide, or a function from a number of qubits to a circuit."
        )
    return _as_ansatz(part, qubits, owner)


def takes_depth(ansatz: Any) -> bool:
    """Qiskit's own functions keep their own number of layers, unless the user wraps them."""
    try:
        return "depth" in inspect.signature(ansatz).parameters
    except (TypeError, ValueError):
        return False


def own_fit(task: Task, fit: Fit) -> Fit:
    """For a solver's fit that holds a Qiskit circuit. Any parameters that it has are trained."""
    ansatz = _as_ansatz(fit.circuit, task.energy.qubits, f"The circuit of the solver {task.settings.solver}")
    if not ansatz.size:
        return replace(fit, circuit=ansatz.build(np.empty(0)))
    trained = train_ansatz(task, ansatz)
    if task.settings.optimizer == "gradient":
        trained = replace(trained, note=f"SPSA trained the circuit's {counted(ansatz.size, 'parameter')}.")
    return replace(trained, evaluations=fit.evaluations + trained.evaluations, twin=fit.twin)


def with_own_mixer(qubo: Qubo, tilts: Vector, angles: Matrix, settings: Settings) -> OwnCircuit:
    """QAOA from `RY(tilt)|0⟩`. The angles are as `Qaoa` takes them, so the mixer's parameter gets `-β`."""
    assert settings.mixer is not None
    mixer = _mixer(settings.mixer, settings.code.get(settings.mixer), len(tilts))
    _, fields, couplings = qubo.ising()
    builder, terms = Builder(len(tilts)), couplings.tocoo()
    for qubit, tilt in enumerate(tilts):
        builder.ry(qubit, tilt)
    for gamma, beta in angles:
        for u, v, coupling in zip(terms.row.tolist(), terms.col.tolist(), terms.data, strict=True):
            builder.add(ZZ, u, v, 2 * gamma * coupling)
        for qubit, field in enumerate(fields):
            builder.rz(qubit, 2 * gamma * field)
        mixer.add_to(builder, np.array([-beta]))
    return OwnCircuit(builder.build(), angles, np.sin(tilts / 2) ** 2)


def as_layers(given: Vector) -> Matrix:
    """A user's `β` is Qiskit's, for `exp(-iβ ΣX)`. The mixers here turn the other way."""
    return np.asarray(given.reshape(-1, 2) * [1, -1])


@lru_cache(maxsize=32)
def _mixer(name: str, code: str | None, qubits: int) -> Template:
    """`code` keeps a changed mixer from finding its old self here."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import Parameter
    from qiskit.circuit.library import PauliEvolutionGate
    from qiskit.quantum_info import Pauli, SparsePauliOp

    mixer = MIXERS.load(name)
    if callable(mixer) and not isinstance(mixer, SparsePauliOp | Pauli):
        mixer = _made(MIXERS, name, qubits)
    if isinstance(mixer, SparsePauliOp | Pauli):
        operator, mixer = mixer, QuantumCircuit(mixer.num_qubits)
        mixer.append(PauliEvolutionGate(operator, Parameter("beta")), mixer.qubits)
    if not is_qiskit_circuit(mixer):
        raise MIXERS.broken(name, f"must be a Qiskit circuit or a SparsePauliOp, and it is {kind_of(mixer)}")
    if mixer.num_parameters != 1:
        raise MIXERS.broken(name, f"must have one parameter, its angle, and it has {mixer.num_parameters}")
    if mixer.num_qubits != qubits:
        raise MIXERS.broken(
            name, f"has {mixer.num_qubits} qubits for a core of {qubits}; give a function of the number of qubits"
        )
    return Template(mixer, f"The mixer {name}")


def _made(registry: Registry[Any], name: str, qubits: int, **options: Any) -> Any:
    part = registry.load(name)
    if not options and not can_take(part, 1):
        raise registry.broken(name, f"must be a Qiskit circuit, or a function of a number of qubits; it is {_is(part)}")
    return part(qubits, **options)


def _is(part: Any) -> str:
    return f"a function of {inspect.signature(part)}" if callable(part) else kind_of(part)


def _as_ansatz(circuit: Any, qubits: int, owner: str) -> Ansatz:
    if not is_qiskit_circuit(circuit):
        raise InputError(f"{owner} must return a Qiskit circuit, and what it returned is {kind_of(circuit)}.")
    if circuit.num_qubits - circuit.num_ancillas != qubits or set(circuit.qubits[:qubits]) & set(circuit.ancillas):
        raise InputError(
            f"{owner} has {counted(circuit.num_qubits, 'qubit')} for a core of {qubits:,}; "
            "any spare ones must come last, in an AncillaRegister."
        )
    template = Template(circuit, owner)
    return Ansatz(lambda angles: OwnCircuit(template.gates(angles), angles[None]), len(template.parameters))
