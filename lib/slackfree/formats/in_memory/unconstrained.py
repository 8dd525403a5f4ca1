"""Objectives without constraints: a QUBO or a polynomial, a diagonal Pauli operator, and a graph to cut."""

from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from slackfree.basics import InputError
from slackfree.formats.program import MAX_SPINS, Program
from slackfree.problems import checks


def labelled(program: Program, labels: list[Any]) -> dict[str, Any]:
    """A bit for each. A label that is neither text nor a whole number is answered as `str(label)`."""
    for label in labels:
        program.declare(str(label), 0, 1, integer=True)
    return {"labels": checks.labels(labels, len(labels), "variables")}


def from_matrix(given: Any, program: Program) -> dict[str, Any]:
    """`xᵀQx`, with the variables counted from 0."""
    if not sparse.issparse(given):
        given = checks.numbers(given, "QUBO's coefficients", (None, None))
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"A QUBO's matrix must be square, and this has the shape {given.shape}.")
    more, terms = labelled(program, list(range(given.shape[0]))), sparse.coo_array(given)
    for i, j, value in zip(terms.row.tolist(), terms.col.tolist(), terms.data.tolist(), strict=True):
        program.add_product(program.objective, _real(value, (i, j)), [(i, True), (j, True)])
    return more


def from_dict(given: dict[Any, Any], program: Program) -> dict[str, Any]:
    """Each key is a tuple of variables, most often a pair, whose product has that coefficient."""
    for key in (key for key in given if not isinstance(key, tuple)):
        raise InputError(f"A QUBO's keys are pairs of variables, such as ('a', 'b') or ('a', 'a'), and not {key!r}.")
    labels = list(dict.fromkeys(label for key in given for label in key))
    more, index = labelled(program, labels), {label: place for place, label in enumerate(labels)}
    for key, value in given.items():
        program.constant += program.add_product(program.objective, _real(value, key), [(index[v], True) for v in key])
    return more


def from_polynomial(polynomial: Any, program: Program) -> dict[str, Any]:
    """A dimod `BinaryPolynomial`. Its terms are sets, whose order differs between processes, so they are sorted."""
    labels = sorted(polynomial.variables, key=lambda label: (isinstance(label, str), len(str(label)), str(label)))
    more, index = labelled(program, labels), {label: place for place, label in enumerate(labels)}
    for variable in program.by_index:
        variable.spin = polynomial.vartype.name == "SPIN"
    terms = [(sorted(index[label] for label in term), _real(bias, set(term))) for term, bias in polynomial.items()]
    for factors, bias in sorted(terms):
        program.constant += program.add_monomial(program.objective, bias, factors)
    return more


def from_pauli(operator: Any, program: Program) -> dict[str, Any]:
    """Variable `i` is the bit that qubit `i` is measured as, so Z is `1 - 2x`."""
    if operator.coeffs.dtype == object:
        raise InputError("The operator has unbound parameters; assign them first.")
    more, operator = labelled(program, list(range(operator.num_qubits))), operator.simplify(atol=0, rtol=0)
    for pauli, value in zip(operator.paulis, operator.coeffs.tolist(), strict=True):
        qubits = np.flatnonzero(pauli.z).tolist()
        if pauli.x.any() or len(qubits) > MAX_SPINS:
            raise InputError(f"The term {pauli.to_label()} is not a product of at most {MAX_SPINS} Z operators.")
        weight = _real(value.real if not value.imag else value, pauli.to_label())
        for subset in (subset for size in range(len(qubits) + 1) for subset in combinations(qubits, size)):
            bits = [(qubit, True) for qubit in subset]
            program.constant += program.add_product(program.objective, weight * (-2) ** len(subset), bits)
    return more


def from_graph(graph: Any, program: Program) -> dict[str, Any]:
    """A variable is the side of its vertex. An edge weighs 1 unless it has a `weight`."""
    if program.source.reading.format != "maxcut":
        raise InputError(
            'A graph may be several problems; pass format="maxcut" to cut it, or use IndependentSet.from_networkx '
            "or Tsp.from_networkx."
        )
    more, index = labelled(program, list(graph)), {node: place for place, node in enumerate(graph)}
    program.maximise = True
    for u, v, weight in graph.edges(data="weight", default=1):
        for side in (True, False):
            program.add_product(program.objective, _real(weight, (u, v)), [(index[u], side), (index[v], not side)])
    return more


def _real(value: Any, place: Any) -> float:
    if not isinstance(value, Real):
        raise InputError(f"The coefficient of {place} must be a real number, and not {value!r}.")
    return float(value)
