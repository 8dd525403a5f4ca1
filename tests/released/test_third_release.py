"""What was written or stored with commit 9acc260 keeps working.

That commit wrote store/format-3-paid on the stand-in, with `bench --no-wait`, `OPTIONS` and both `SOLVERS`, and one
`collect`. Both runs have had one of their three rounds, and wait for the second in one program set.
"""

import runpy
from pathlib import Path

import pytest

import slackfree
from slackfree import Store
from slackfree.backends.braket import FixedLimits
from slackfree.basics import Notice
from slackfree.orders.processor import OrderProcessor
from support.devices import QPU
from support.quick_providers import braket, no_backoff, one_stand_in
from support.stores import restored, rows

__all__ = ["braket", "no_backoff", "one_stand_in"]

OPTIONS = {"problem": "cb-30-5-1", "backend": QPU, "qubits": 5, "rounds": 3, "shots": 20, "steps": 5, "rate": 20}
OPTIONS |= {"dual_calls": 50, "max_cost": 2}
SOLVERS = ["vqe", "ramp"]


@pytest.mark.slow
def test_its_python_examples_run():
    names = runpy.run_path(str(Path(__file__).with_name("examples_9acc260.py")), run_name="__main__")
    assert names["quote"].cost_usd == pytest.approx(2.4)


@pytest.fixture
def service(braket):
    braket.take_sets()
    return restored("format-3-paid", braket)


def test_its_store_opens_whole_and_its_runs_go_on_in_one_program_set(service, cli):
    before = {row["run_id"] for row in rows()}
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)
    assert [len(service.programs(task)) for task in service.tasks.values()] == [2, 2, 2]
    assert {(row["run_id"], row["status"], row["rounds"]) for row in rows()} == {(each, "ok", 3) for each in before}
    assert [row["cost_usd"] for row in rows()] == pytest.approx([0.51, 0.51])
    assert all(row["raw_gap"] < 5 and row["warm_raw_gap"] is not None for row in rows())
    assert len(Store().rounds.read()) == 6 and "cb-30-5-1" in cli("report").success()


def test_the_same_commands_finish_its_runs_and_buy_none_again(service):
    with pytest.warns(Notice, match="1 stored paid run"):
        results = [slackfree.solve(**OPTIONS, solver=solver) for solver in SOLVERS]
    assert {result.run_id for result in results} == {row["run_id"] for row in rows()}
    assert [result.rounds for result in results] == [3, 3]
    assert sum(len(service.programs(task)) for task in service.tasks.values()) == 6
