"""Many circuits in one task. A grid's runs are placed as the flow places them."""

import json

import pytest

from slackfree import Store
from slackfree.backends.paid import FixedLimits
from slackfree.basics import Spending
from slackfree.orders.buying import place
from slackfree.orders.processor import OrderProcessor
from slackfree.plan import Grid, Plan, Work
from support.devices import SETS, SNAPSHOTS
from support.stores import rows

SOURCES = ["1tc.8", "cb-6-2-1", "cb-7-2-1"]


def work(provider, sources=SOURCES, grid=None, **spending):
    grid = Grid(**{"backend": [provider.backend], "shots": [50], "steps": [20]} | (grid or {}))
    return Work(Plan(sources, grid), Store(), Spending(**spending))


def buy(provider, wait=True, **options):
    """With no more money than the quote asks for."""
    quoted = work(provider, dry_run=True, **options).quote.cost
    approved, processor = work(provider, max_cost=quoted, **options), OrderProcessor(Store(), FixedLimits(20))
    for run in approved.to_compute():
        place(run, approved.quote, processor)
    processor.wait(None, lambda records: None) if wait else processor.advance()
    return quoted


def sizes(provider):
    return [len(provider.programs(task)) for task in provider.tasks.values()]


def test_circuits_share_a_task_and_its_cost_and_each_gets_its_own_shots(provider):
    provider.take_sets()
    quoted = buy(provider)
    assert sizes(provider) == [3] and [row["raw_gap"] for row in rows()] == [0] * 3
    total = 3 * 1.6 if provider.device.startswith("ibm") else 0.3 + 150 * 0.001
    assert [row["cost_usd"] for row in rows()] == pytest.approx([total / 3] * 3) and total <= quoted + 1e-9
    assert buy(provider) == 0 and not OrderProcessor(Store(), FixedLimits()).orders.pending()


def test_the_rounds_of_several_runs_keep_in_step(provider):
    provider.take_sets()
    buy(provider, sources=["cb-20-3-1"], grid={"solver": ["ramp"], "qubits": [5], "rounds": [3], "seed": [0, 1]})
    assert sizes(provider) == [2, 2, 2] and [row["rounds"] for row in rows()] == [3, 3]


def test_a_set_is_cancelled_only_with_all_its_runs(provider, cli):
    provider.take_sets()
    provider.queue_seconds = 999
    buy(provider, wait=False)
    assert "Cancelled 0 of 1" in cli("cancel", rows()[0]["run_id"]).out
    assert "Cancelled 3 of 3" in cli("cancel").out and {row["status"] for row in rows()} == {"failed"}


def test_a_lone_circuit_goes_as_a_plain_task_and_a_device_without_sets_gets_none(braket):
    buy(braket, sources=SOURCES[:2])
    braket.take_sets()
    braket.capabilities["action"][SETS]["maximumExecutables"] = 2
    assert buy(braket, grid={"seed": [1]}) == pytest.approx(2 * 0.3 + 0.15)
    assert [SETS in task["action"] for task in braket.tasks.values()] == [False, False, True, False]


@pytest.mark.parametrize("ending", ["COMPLETED", "FAILED"])
def test_a_circuit_that_fails_loses_no_others_result_and_alone_is_bought_again(braket, ending):
    braket.take_sets()
    braket.failing, braket.ending = {1}, ending
    buy(braket)
    assert sorted((row["status"], round(row["cost_usd"], 2)) for row in rows()) == [("failed", 0), *[("ok", 0.15)] * 2]
    braket.failing, braket.ending = set(), "COMPLETED"
    buy(braket, retry_failed=True)
    assert sizes(braket) == [3, 1] and {row["status"] for row in rows()} == {"ok"}


def test_a_set_that_is_refused_for_one_program_goes_again_without_it(braket):
    braket.take_sets()
    braket.unwelcome = 0
    buy(braket)
    assert sizes(braket) == [2] and sorted(row["status"] for row in rows()) == ["failed", "ok", "ok"]


def test_a_set_and_its_results_are_in_the_sdks_own_schema(braket):
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import ProgramSet

    from slackfree.backends.braket.action import openqasm, program_set
    from slackfree.backends.braket.results import part_of

    sources = [f"OPENQASM 3.0;\nbit[2] b;\nqubit[2] q;\nx q[{k}];\ni q[{1 - k}];\nb = measure q;" for k in (0, 1)]
    sent = ProgramSet.parse_raw(json.dumps(program_set(list(map(openqasm, sources)))))
    whole = json.loads(StateVectorSimulator().run(sent, shots=4).json())
    assert [part_of(None, whole, place)["measurements"][0] for place in (0, 1)] == [[1, 0], [0, 1]]


def test_the_paper_suite_on_cepheus_costs_under_twenty_dollars(braket, data, cli):
    arn = SNAPSHOTS["cepheus-1-108q"]
    braket.devices[arn] = json.loads((data / "devices/cepheus-1-108q.json").read_text())
    listing = cli("bench", "paper", "--data", data, "--backend", f"braket:{arn}", "--shots", 100, "--dry-run").out
    assert "4 new tasks holding 322 circuits, 32,200 shots, USD 14.8" in listing
