"""A search may begin under one version of the algorithms, and go on under others."""

from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import InputError, Store
from slackfree.backends.paid import FixedLimits
from slackfree.backends.paid.buyer import Buyer
from slackfree.orders.order import Serialised
from slackfree.orders.processor import OrderProcessor
from slackfree.problems import Model, Rows
from slackfree.problems.knapsack import Knapsack
from support.devices import QPU
from support.problems import fixed_charges
from support.stores import rows

pytestmark = pytest.mark.filterwarnings("ignore:1 stored paid run")

OPTIONS = {"problem": "cb-30-5-1", "backend": QPU, "solver": "ramp", "qubits": 5, "rounds": 3, "shots": 20}
OPTIONS |= {"rate": 20, "reference_seconds": 0, "dual_calls": 50, "max_cost": 1}


def solve(**changes):
    return slackfree.solve(**OPTIONS | changes)


def collect(service, ending="COMPLETED"):
    service.finish(ending)
    OrderProcessor(Store(), FixedLimits(20)).advance()


@pytest.fixture
def queue(braket):
    braket.queue_seconds = 999
    return braket


def test_a_run_that_each_version_takes_one_round_further_is_bought_once(queue, upgrade):
    first = solve(wait=False)
    for number in (97, 98, 99):
        upgrade(number)
        collect(queue)
        assert solve(wait=False).run_id == first.run_id
    (result,) = Store().results()
    assert (result.status, result.rounds, result.versions, len(queue.tasks)) == ("ok", 3, first.versions, 3)


@pytest.mark.slow
def test_a_run_that_broke_off_before_an_upgrade_pays_only_for_the_rounds_that_it_lacks(queue, upgrade):
    first = solve(wait=False)
    collect(queue)
    collect(queue, "FAILED")
    upgrade()
    queue.queue_seconds = 0
    assert solve().status == "failed"
    with pytest.raises(InputError, match="at most 2 new tasks"):
        solve(retry_failed=True, max_cost=0.6)
    result = solve(retry_failed=True, max_cost=0.64)
    assert (result.run_id, result.status, result.rounds, len(queue.tasks)) == (first.run_id, "ok", 3, 4)


@pytest.mark.slow
@pytest.mark.parametrize("upgraded", [False, True])
def test_a_run_that_died_while_it_ordered_a_later_round_buys_no_earlier_one_again(
    queue, upgrade, monkeypatch, upgraded
):
    first = solve(wait=False)

    def die(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Buyer, "buy_all", die)
        collect(queue)
    if upgraded:
        upgrade()
    # On the same chip, the first round would be the same purchase.
    queue.kill(queue.couplers_in(queue.finish())[0])
    queue.queue_seconds = 0
    result = solve()
    assert (result.run_id, result.rounds, len(queue.tasks)) == (first.run_id, 3, 3)


KINDS = [{}, {"solver": "vqe", "steps": 5}, {"solver": "vqe", "steps": 5, "rounds": 1}]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=["ramp", "vqe", "single"])
def test_shots_are_scored_where_the_model_now_has_other_cuts(queue, upgrade, monkeypatch, kind):
    first, rows_before = solve(problem=fixed_charges(3), wait=False, **kind), len(fixed_charges(3).model.rows)
    upgrade()
    monkeypatch.setattr("slackfree.problems.mixed.root_cuts._benders", lambda model, _, cuts, __: (model.rows, cuts))
    assert len(fixed_charges(3).model.rows) != rows_before
    queue.queue_seconds = 0
    result = solve(problem=fixed_charges(3), **kind)
    assert (result.run_id, result.status, len(rows())) == (first.run_id, "ok", 1)
    assert result.rounds == len(queue.tasks) == (OPTIONS | kind)["rounds"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS, ids=["ramp", "vqe", "single"])
def test_no_multiplier_is_misread_where_the_rows_are_now_scaled_otherwise(queue, upgrade, monkeypatch, kind):
    first, stated = solve(wait=False, **kind), Knapsack.model.func
    multipliers = Store().record(first).trace["multipliers"]
    prices = slackfree.read(OPTIONS["problem"]).shadow_prices(np.array(multipliers))

    def rescaled(problem):
        model = stated(problem)
        return Model.linear(model.profits, Rows(64 * model.rows.matrix, 64 * model.rows.limits, model.rows.equal))

    upgrade()
    monkeypatch.setattr(Knapsack, "model", property(rescaled))
    queue.queue_seconds = 0
    result = solve(**kind)
    assert (result.run_id, result.status, result.rounds) == (first.run_id, "ok", len(queue.tasks))
    expected = [None] * len(prices) if result.rounds == 1 else pytest.approx(prices)
    assert [row["multiplier"] for row in result.by_constraint] == expected


@pytest.mark.slow
def test_no_proof_rests_on_an_earlier_versions_bound_or_value(queue, upgrade):
    first = solve(wait=False)
    collect(queue)
    orders = OrderProcessor(Store(), FixedLimits()).orders
    order = orders.require(first.run_id)
    course, (progress, planned) = order.continuation.course.load(), order.continuation.planned.load()
    course = replace(course, dual=replace(course.dual, bound=progress.walk.value))
    planned = replace(planned, walk=replace(planned.walk, value=1e9))
    false = replace(order.continuation, course=Serialised.of(course), planned=Serialised.of((progress, planned)))
    orders.put(replace(order, continuation=false))
    upgrade()
    collect(queue)
    (result,) = Store().results()
    assert (result.status, result.dual_bound) == ("pending", pytest.approx(first.dual_bound))
    assert max(row["raw_objective"] for row in Store().rounds_of([first.run_id])) == result.raw_objective
