from pathlib import Path

import highspy
import numpy as np
import pytest
from scipy import sparse

import slackfree
from slackfree import Export, InputError, Settings, stages
from support.braket_stand_in import instructions
from support.problems import points


@pytest.mark.parametrize(
    ("name", "method"), [("cb-9-3-1", "bundle"), ("TSP-2", "subgradient"), ("1tc.8", "slack"), ("cb-4-1-1", "slack")]
)
def test_every_form_of_the_qubo_has_the_encodings_energy(cli, name, method):
    problem, chosen = slackfree.read(name), Settings(method=method, encoding="quadratic")
    dual = None if chosen.is_baseline else stages.optimise(problem, chosen.dual)
    energy = stages.encode(problem, dual, stages.Reduction.none(problem).fixing, chosen).energy
    shots = np.random.default_rng(0).integers(0, 2, (30, energy.qubits), dtype=np.uint8)
    expected = pytest.approx(energy(shots), rel=1e-9)

    assert cli("export", name, "--as", "lp", "--method", method, "-o", "qubo.lp").status == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("qubo.lp")
    model = highs.getModel()
    lower = sparse.csc_array(
        (model.hessian_.value_, model.hessian_.index_, model.hessian_.start_), (energy.qubits,) * 2
    )
    assert model.lp_.offset_ + shots @ model.lp_.col_cost_ + (shots @ lower * shots).sum(axis=1) == expected
    assert slackfree.read("qubo.lp").model.values(shots) * -1 == expected

    exported = Export(name, method=method)
    terms, offset = exported.to_dict()
    assert offset + sum(weight * shots[:, i] * shots[:, j] for (i, j), weight in terms.items()) == expected
    pauli = exported.to_pauli()
    assert (-1.0) ** (shots @ pauli.paulis.z.T.astype(int)) @ pauli.coeffs.real == expected
    assert f"q0 = {exported.variables[0]}" in Path("qubo.lp").read_text()


def test_the_qasm_holds_the_trained_circuit_and_the_map(cli):
    import openqasm3

    assert cli("export", "cb-40-5-1", "--as", "qasm", "--qubits", 6, "-o", "circuit.qasm").status == 0
    text, exported = Path("circuit.qasm").read_text(), Export("cb-40-5-1", qubits=6)
    assert openqasm3.parse(text).version == "3.0" and f"q[5] = {exported.variables[5]}" in text
    angles = [gate.params[0] for gate in exported.to_qiskit().data if gate.name == "ry"]
    assert [found[0] for gate, found, _ in instructions(text) if gate == "ry"] == pytest.approx(angles)
    assert len(exported.fixed) == 34


def test_shots_from_elsewhere_are_scored_in_either_order():
    from qiskit.primitives import StatevectorSampler

    exported, best = Export("cb-8-2-1"), slackfree.solve("cb-8-2-1").raw_solution
    measured = StatevectorSampler(seed=0).run([exported.to_qiskit()]).result()[0].data.meas
    flipped = {bits[::-1]: count for bits, count in measured.get_counts().items()}
    for samples, order in (
        (measured, None),
        (measured.get_counts(), "qiskit"),
        (flipped, "qubit0-first"),
        (points(8), None),
    ):
        assert exported.score(samples, order).raw_solution == best
    for samples in (flipped, [[0, 1]], [[2] * 8], []):
        with pytest.raises(InputError):
            exported.score(samples)


def test_a_hinge_is_refused_as_a_qubo(cli):
    assert "no QUBO" in cli("export", "cb-8-2-1", "--as", "lp", "--encoding", "hinge", "-o", "a.lp").refusal()


def test_an_exported_circuit_says_which_rows_it_holds_and_foreign_shots_are_held_to_them():
    rows = [[1, 1, 1, 0, 0], [0, 0, 0, 1, 1]]
    exported = Export(slackfree.BinaryProgram([3, 1, 2, 5, 4], rows, 1, 1, names=tuple("abcde")), steps=5)
    assert sorted(exported.held) == ["exactly 1 of a, b, c", "exactly 1 of d, e"]
    assert "// held: exactly 1 of d, e" in exported.to_qasm()
    result = exported.score([[0, 1, 0, 0, 1], [1, 1, 0, 0, 1]])
    assert (result.held_rows, result.held_share, result.raw_objective) == (2, 0.5, 5)
