import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import slackfree
from slackfree import Settings, stages
from slackfree.strategy import (
    Connected,
    Destroy,
    Exchanges,
    Landscape,
    RebuiltDisagreement,
    RebuiltNearby,
    Request,
    Undecided,
    Walk,
)
from support.problems import searching

MENDING = [Connected(), Destroy(), RebuiltNearby(), Exchanges()]


def name_of(neighbourhood):
    return type(neighbourhood).__name__


def request_at(problem, point, size, random, taken=None):
    landscape = Landscape(problem, stages.optimise(problem, Settings(dual_calls=20).dual))
    taken = np.zeros(len(point), dtype=bool) if taken is None else taken
    return Request(landscape, Walk(point, landscape.first_weights), size, 0, taken, random)


@pytest.mark.parametrize("neighbourhood", [*MENDING, RebuiltDisagreement(), Undecided()], ids=name_of)
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), kind=st.sampled_from(["mdkp", "mis", "tsp", "binary"]), size=st.integers(2, 8))
def test_a_core_is_sorted_fits_its_size_and_leaves_other_cores_alone(neighbourhood, seed, kind, size):
    problem, random = searching("mis" if neighbourhood == Exchanges() else kind, seed), np.random.default_rng(seed)
    point, taken = random.integers(0, 2, problem.variables, dtype=np.uint8), random.random(problem.variables) < 0.2
    core = neighbourhood(request_at(problem, point, size, random, taken))
    assert len(core.gains) == len(core.variables) <= size and (np.diff(core.variables) > 0).all()
    assert not taken[core.variables].any()


@pytest.mark.parametrize("neighbourhood", MENDING, ids=name_of)
def test_a_core_of_a_large_graph_finds_the_one_edge_that_the_point_breaks(neighbourhood):
    ring = slackfree.IndependentSet(np.ones(301), [(i, (i + 1) % 301) for i in range(301)])
    point = (np.arange(301) % 2 == 0).astype(np.uint8)
    core = neighbourhood(request_at(ring, point, 8, np.random.default_rng(0)))
    assert {0, 300} & set(core.variables.tolist())


def test_a_rebuilt_core_holds_the_exchange_that_the_lp_asks_for():
    """One of each five is to be chosen, and the point has the cheapest in every group but one."""
    costs = np.tile([1, 9, 9, 9, 9], 40)
    problem = slackfree.BinaryProgram(costs, np.kron(np.eye(40), np.ones(5)), row_lower=1, row_upper=1)
    point = (costs == 1).astype(np.uint8)
    point[[85, 88]] = 0, 1
    core = RebuiltDisagreement()(request_at(problem, point, 4, np.random.default_rng(0)))
    assert {85, 88} <= set(core.variables.tolist())
