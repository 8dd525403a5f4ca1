from itertools import combinations

import numpy as np
import pytest
from qiskit.quantum_info import Statevector

from slackfree.basics import RunError
from slackfree.circuits import Conserving, Groups
from slackfree.circuits.gates import SWAP
from slackfree.devices import Chip, Errors, gate_counts, lay_out, on_patches, patches, read_chip, route
from support.counting import counting_rows, random_ramp
from support.devices import grid_device

GRID = Chip.from_capabilities(grid_device(), "grid")


def couplers_used(routed):
    return {tuple(sorted(routed.physical[w] for w in pair)) for pair in routed.lowered.wires if pair[0] != pair[1]}


@pytest.mark.parametrize("seed", range(6))
def test_a_routed_circuit_lies_on_live_couplers_and_measures_the_same(seed):
    random = np.random.default_rng(seed)
    ramp = random_ramp(random, 7, Groups.of(counting_rows(random, 7), optional=False) if seed % 2 else None)
    routed = route(ramp, layout := lay_out(GRID, 7), GRID)
    lowered = routed.lowered.to_qiskit()
    assert (routed.gates.kinds == SWAP).any() and couplers_used(routed) <= GRID.couplers.keys()
    exact = Statevector(ramp.to_qiskit()).probabilities()
    assert Statevector(lowered).probabilities(routed.ends.tolist()) == pytest.approx(exact, abs=1e-9)
    assert gate_counts(ramp, layout, GRID) == (lowered.depth(), lowered.count_ops()["cz"] * GRID.gates_per_cz)


def test_held_rows_need_no_swap_and_trapped_ions_take_one_gate_a_term():
    random = np.random.default_rng(1)
    line = lay_out(GRID, 18)
    circuit = Conserving.of(random.random(18), Groups.of(counting_rows(random, 18), line.links))
    routed = route(circuit, line.in_order(circuit.groups.order), GRID)
    assert routed.lowered.two_qubit_gates == circuit.gates.two_qubit_gates > 0
    assert couplers_used(routed) <= GRID.couplers.keys()
    ions = Chip(dict.fromkeys(range(9), Errors()), dict.fromkeys(combinations(range(9), 2), 0.01), ("gpi", "zz"))
    ramp = random_ramp(random, 9)
    assert gate_counts(ramp, lay_out(ions, 9), ions)[1] == 2 * ramp.qubo.pairs.nnz


def test_qubits_that_no_couplers_join_are_refused():
    halves = Chip(dict.fromkeys(range(4), Errors()), {(0, 1): 0.01, (2, 3): 0.01})
    with pytest.raises(RunError, match="join only 2 qubits"):
        route(random_ramp(np.random.default_rng(0), 4, density=1), lay_out(halves, 4), halves)


def test_cepheus_holds_five_disjoint_patches_of_18_and_routes_80_qubits(data):
    chip = read_chip(data / "devices/cepheus-1-108q.json")
    found = patches(chip, 18, 10)
    assert len(found) == 5 and len({qubit for patch in found for qubit in patch}) == 90
    ramp = random_ramp(np.random.default_rng(0), 80, density=0.04)
    assert couplers_used(route(ramp, on_patches(chip, ramp.gates, [np.arange(80)]), chip)) <= chip.couplers.keys()
