"""What was written or stored with commit 00e0aa0 keeps working.

That commit wrote store/format-2-paid on the stand-in, with `solve` and `OPTIONS`. Seed 0 has had one of its three
rounds, and waits for the second. Seed 1 is a single round, and seed 2 a ramp of two rounds; both wait for their first
shots. A free run of three rounds lies beside them.
"""

import json
import runpy
from pathlib import Path

import pytest

import slackfree
from slackfree import Store
from slackfree.backends.braket import FixedLimits
from slackfree.basics import Notice
from slackfree.orders.order import Order
from slackfree.orders.processor import OrderProcessor
from slackfree.pipeline.run import versions
from support.devices import QPU
from support.fixtures import ROOT
from support.quick_providers import braket, no_backoff, one_stand_in
from support.stores import restored, rows

__all__ = ["braket", "no_backoff", "one_stand_in"]

STORE = ROOT / "tests/store/format-2-paid"
OPTIONS = {"problem": "cb-30-5-1", "backend": QPU, "qubits": 5, "shots": 20, "steps": 5, "rate": 20}
OPTIONS |= {"reference_seconds": 5, "dual_calls": 50, "max_cost": 1}
RUNS = [{"seed": 0, "rounds": 3}, {"seed": 1}, {"seed": 2, "solver": "ramp", "rounds": 2}]


def test_its_python_examples_run():
    names = runpy.run_path(str(Path(__file__).with_name("examples_00e0aa0.py")), run_name="__main__")
    assert names["quote"].cost_usd == pytest.approx(2.4)


@pytest.fixture
def service(braket):
    return restored("format-2-paid", braket)


def assert_finished_with_two_more_tasks(service):
    paid = sorted((row for row in rows() if row["backend"] == QPU), key=lambda row: row["seed"])
    assert [(row["status"], row["rounds"]) for row in paid] == [("ok", 3), ("ok", 1), ("ok", 2)]
    assert [row["cost_usd"] for row in paid] == pytest.approx([0.96, 0.32, 0.64])
    assert all(row["raw_gap"] < 5 and row["warm_repaired_gap"] is not None for row in paid)
    assert len(service.tasks) == 6 and len(rows()) == 4 and len(Store().rounds.read()) == 3 + 2 + 3


def assert_the_same_commands_buy_nothing(service):
    for run in RUNS:
        with pytest.warns(Notice, match="1 stored paid run"):
            slackfree.solve(**OPTIONS, **run)
    assert_finished_with_two_more_tasks(service)


def test_its_store_opens_whole_and_its_waiting_runs_go_on_where_they_stood(service, cli):
    before = {row["run_id"] for row in rows()}
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)
    assert_finished_with_two_more_tasks(service)
    assert {row["run_id"] for row in rows()} == before
    assert "1dc.32" in cli("report").success()
    assert {result.versions["algorithms"] for result in Store().results()} == {"2"}
    assert_the_same_commands_buy_nothing(service)

    # The third release stamped each search that it finished with its own version.
    stamped = [row | {"versions": json.dumps(versions())} for row in rows()]
    Store().runs.put(stamped, lambda stored, new: new)
    assert_the_same_commands_buy_nothing(service)


def test_the_same_commands_finish_its_runs_and_buy_none_again(service):
    assert_the_same_commands_buy_nothing(service)


@pytest.mark.parametrize("path", sorted((STORE / "orders").iterdir()), ids=lambda path: path.stem[:6])
def test_an_order_is_written_back_with_all_that_it_held(path):
    content = json.loads(path.read_text())
    order = Order.from_json(content)
    written = json.loads(json.dumps(order.to_json()))
    if order.continuation:
        assert written["rounds"].pop("cancelled") is False
        progress, planned = order.continuation.planned.load()
        assert progress.number == order.number and list(progress.control_walks) == ["uniform", "warm"]
        assert len(planned.walk.point) == len(order.fixing)
    assert written.pop("result").items() >= content.pop("result").items()
    assert written.pop("terms").items() >= content.pop("terms").items()
    assert written == {key: value for key, value in content.items() if value is not None}
