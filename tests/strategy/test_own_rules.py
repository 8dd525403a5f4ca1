"""A user's own start, neighbourhoods and rules are followed, and none of them can move the point without a shot."""

import json
from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import InputError, Store
from slackfree.api import prepare
from slackfree.pipeline import deserialise, dual_of, plan_round, rounds_of, serialise
from slackfree.strategy import Candidates, Escape, Walk
from support.devices import QPU
from support.own_solvers import counting

QUICK = {"solver": "exact", "qubits": 5, "rounds": 6, "shots": 4, "reference_seconds": 0, "dual_calls": 50}


def changed(**rules):
    return lambda default: replace(default, **rules)


def solve(**rules):
    return slackfree.solve("cb-20-2-1", strategy=changed(**rules), **QUICK)


def test_the_start_and_the_rule_that_stops_are_the_users():
    result = solve(start=lambda landscape: np.zeros(20), stop=lambda walk, history: len(history) == 2)
    assert (result.start_objective, result.rounds) == (0, 2)


def test_the_circuit_and_each_control_ask_the_selected_neighbourhood_with_a_memory_of_their_own():
    asked = []

    def select(request, neighbourhoods):
        request.memory["calls"] = request.memory.get("calls", 0) + 1
        asked.append(request.memory["calls"])
        return neighbourhoods[1]

    mine = changed(neighbourhoods=[lambda request: 1 / 0, lambda request: [3, 4]], select=select)
    slackfree.solve("cb-20-2-1", strategy=mine, **QUICK | {"solver": "ramp"})
    assert asked == [call for call in range(1, 7) for _ in ("circuit", "uniform", "warm", "twin")]


def test_a_rule_that_accepts_nothing_leaves_the_point_and_cannot_forge_a_shot():
    points = []

    def forge(candidates):
        points.append(candidates.walk.point.tolist())
        candidates.shots[:] = 1
        return 0 if candidates.number == 4 else None

    slackfree.solve("cb-20-2-1", strategy=changed(accept=forge, at_best=0), controls=False, **QUICK)
    assert points[:5] == [points[0]] * 5
    assert slackfree.read("cb-20-2-1").feasible(np.array(points[5:], dtype=np.uint8)).all()


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"neighbourhoods": []}, "at least one"),
        ({"neighbourhoods": [lambda request: [20]]}, "indices of variables, from 0 to 19"),
        ({"neighbourhoods": [lambda request: request.point == 1]}, "indices of variables"),
        ({"neighbourhoods": [lambda request: None]}, "indices of variables"),
        ({"neighbourhoods": [lambda request: []]}, "returned no variable"),
        ({"accept": Escape}, r"give Escape\(\) instead"),
        ({"accept": lambda candidates: True}, "index of a shot"),
        ({"accept": lambda candidates: 99}, "index of a shot"),
        ({"start": lambda landscape: [0, 1]}, "each of 20 bits"),
        ({"circuits": 0}, "from 1 up"),
    ],
)
def test_a_faulty_rule_gets_one_sentence(rules, cause):
    with pytest.raises(InputError, match=cause):
        solve(**rules)


@pytest.mark.parametrize("strategy", [lambda default: None, 3, "mine"])
def test_what_is_no_strategy_gets_one_sentence(strategy):
    with pytest.raises(InputError, match="strategy"):
        slackfree.solve("cb-20-2-1", strategy=strategy, **QUICK)


def test_a_paid_search_keeps_its_rules_memory_in_the_store(braket):
    options = {"backend": QPU, "qubits": 4, "rounds": 3, "shots": 20, "steps": 2, "max_cost": 2, "rate": 20}
    result = slackfree.solve("cb-20-2-1", strategy=counting, **options | {"rounds": 5})
    assert (result.rounds, len(braket.tasks)) == (3, 3)
    assert Store().results()[0].settings["strategy"] == "support.own_solvers:counting"


def test_an_escape_takes_a_worse_shot_only_after_its_patience_and_sets_out_from_the_best():
    search = rounds_of(run := prepare("cb-20-2-1", **QUICK), dual_of(run))
    empty = np.zeros(20, dtype=np.uint8)
    walk, shots = Walk(empty, search.context.landscape.first_weights, best=empty), np.array([[1]], dtype=np.uint8)
    worse = Candidates(shots, np.array([1.0]), 0.0, 0.0, 0, None, search.context.landscape, walk, np.array([0]))
    assert [Escape(patience=2)(worse) for _ in range(6)] == [None, "best", 0, None, None, 0]


def several_circuits(problem, cores):
    """A search from the empty set, whose first round has one circuit for each of these cores."""
    rules = changed(start=lambda landscape: np.zeros(problem.variables), circuits=len(cores))

    def tailor(default):
        return replace(rules(default), neighbourhoods=[lambda request: cores[request.number % len(cores)]])

    run = prepare(problem, solver="ramp", qubits=2, rounds=2, shots=1, depth=1, strategy=tailor)
    search = rounds_of(run, dual_of(run))
    first = deserialise(json.loads(json.dumps(serialise(plan_round(search)))))
    return search, first.progress, first.planned


def test_circuits_are_merged_as_moves_the_best_first_and_each_whole_or_not_at_all(monkeypatch):
    """The second shot leaves vertex 0 as it was, and the third would clash with vertex 2."""
    monkeypatch.setattr("slackfree.strategy.landscape.proofs", lambda problem, dual: np.full(problem.variables, -1))
    graph = slackfree.IndependentSet([1, 1, 5, 1, 1, 1], [(2, 3)])
    search, progress, planned = several_circuits(graph, [[0, 5], [0, 1], [3, 4], [2, 5]])
    first, *further = (np.array([shot], dtype=np.uint8) for shot in ([1, 0], [0, 1], [1, 1], [1, 0]))
    after = search.advance(progress, planned, first, further=further)
    assert after.walk.point.tolist() == [1, 1, 1, 0, 0, 0] and after.walk.value == 7
    assert (after.history[0].cores, after.history[0].shots) == (4, 4)
    assert [walk.counts.seen for walk in after.control_walks.values()] == [4, 4, 4]


def test_wide_rounds_get_further_than_narrow_ones():
    options = {"solver": "ramp", "qubits": 8, "rounds": 2, "shots": 20, "depth": 2, "dual_calls": 20}
    narrow, wide = (slackfree.solve("1dc.128", strategy=changed(circuits=count), **options) for count in (1, 6))
    assert wide.raw_objective > narrow.raw_objective and wide.p_value is None
