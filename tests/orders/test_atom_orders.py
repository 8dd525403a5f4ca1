import json
from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import InputError
from support.atoms import serve_atoms
from support.devices import QPU
from support.problems import value

OPTIONS = {"solver": "adiabatic", "shots": 40, "reference_seconds": 0, "dual_calls": 20, "rate": 20}


def test_a_program_of_200_atoms_is_priced_checked_and_bought_once(braket):
    options, graph = OPTIONS | {"backend": serve_atoms(braket)}, slackfree.read("king-16-1")
    assert slackfree.solve(graph, dry_run=True, **options).cost_usd == pytest.approx(0.7)
    with pytest.raises(InputError, match="over --max-cost"):
        slackfree.solve(graph, max_cost=0.69, **options)
    braket.deduplicate = False
    first, again = (slackfree.solve(graph, max_cost=0.7, **options) for _ in range(2))
    (task,) = braket.tasks.values()
    assert len(json.loads(task["action"])["setup"]["ahs_register"]["sites"]) == first.qubits == 205
    assert first.to_dict() == again.to_dict() and (first.status, first.platform) == ("ok", "hardware")
    assert value(graph, first.raw_solution) == first.raw_objective > 45 and first.feasible_share == 1
    assert first.unloaded_share == pytest.approx(10 / 36) and "experimentalCapabilities" not in task


def test_broken_edges_make_shots_infeasible_and_the_repair_starts_from_them(braket):
    graph = slackfree.read("king-16-1")
    result = slackfree.solve(graph, backend=serve_atoms(braket, misread=0.08), max_cost=1, **OPTIONS)
    assert (result.status, result.feasible_share, result.raw_solution) == ("infeasible", 0, None)
    assert result.repaired_solution != graph.label(graph.repair(np.zeros((1, 205), dtype=np.uint8))[0])


def test_paid_rounds_send_a_field_of_cores_each_with_its_weights(braket):
    graph = replace(slackfree.read("1dc.64"), weights=np.arange(64) % 5 + 1)
    result = slackfree.solve(graph, backend=serve_atoms(braket), qubits=10, rounds=3, max_cost=2.1, **OPTIONS)
    assert (result.rounds, len(braket.tasks), result.qubits) == (3, 3, 10) and result.cost_usd == pytest.approx(2.1)
    assert value(graph, result.raw_solution) == result.raw_objective and len(result.register["sites"]) > 20
    assert all(task["experimentalCapabilities"] == {"enabled": "ALL"} for task in braket.tasks.values())


def test_gates_and_atoms_do_not_take_each_others_programs(braket):
    for backend, solver, reason in ((QPU, "adiabatic", "neutral atoms"), (serve_atoms(braket), "vqe", "no gate")):
        with pytest.raises(InputError, match=reason):
            slackfree.solve("1tc.8", backend=backend, solver=solver, max_cost=20)
    assert not braket.tasks
