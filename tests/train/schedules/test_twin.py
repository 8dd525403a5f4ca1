import networkx
import numpy as np
import pytest

import slackfree
from slackfree.circuits import Groups
from slackfree.encode import Energy
from slackfree.train.schedules.ramp import twin_for
from slackfree.train.schedules.twin import Twin
from support.counting import assert_drawn_from, conditioned, core_of, counting_rows, random_ramp


@pytest.mark.parametrize("seed", range(5))
def test_many_sweeps_draw_from_the_warm_start_times_boltzmanns_law_within_the_held_rows(seed):
    random = np.random.default_rng(seed)
    rows = counting_rows(random, 7)
    rows = rows[rows.equal]
    chances, qubo = random.uniform(0.2, 0.8, 7), random_ramp(random, 7).qubo
    exact = conditioned(np.log(chances / (1 - chances)), rows) * np.exp(-0.7 * qubo.diagonal())
    twin = Twin(chances, qubo, Groups.of(rows), np.full(25, 0.7))
    assert_drawn_from(twin.sample(10_000, random), exact / exact.sum())


def greedy_pass(graph, random):
    chosen = set()
    for vertex in random.permutation(len(graph)).tolist():
        if chosen.isdisjoint(graph[vertex]):
            chosen.add(vertex)
    return len(chosen)


@pytest.mark.parametrize("layers", [1, 2, 6])
def test_on_graphs_the_best_of_its_shots_is_as_large_as_that_of_greedy_passes_in_random_order(layers):
    random, twins, greedy = np.random.default_rng(0), [], []
    for seed in range(20):
        graph = networkx.gnp_random_graph(30, 0.15, seed=seed)
        problem = slackfree.IndependentSet.from_networkx(graph)
        core = core_of(Energy.of(problem.model, hinges=np.ones(len(problem.edges))))
        twins.append(problem.feasible_values(twin_for(core, layers).sample(100, random)).max())
        greedy.append(max(greedy_pass(graph, random) for _ in range(100)))
    assert sum(twins) >= sum(greedy)


@pytest.mark.parametrize(
    "options",
    [{"solver": "ramp", "rounds": 2}, {"solver": "adiabatic", "rounds": 2}, {"solver": "ramp", "method": "slack"}],
)
def test_a_circuit_that_is_not_trained_has_a_twin_and_a_trained_one_has_none(options):
    result = slackfree.solve("1tc.16", shots=50, **options)
    assert result.twin_raw_gap is not None and "the classical twin:" in repr(result)
    trained = slackfree.solve("1tc.16", steps=2)
    assert trained.twin_raw_gap is None and "the classical twin:" not in repr(trained)
