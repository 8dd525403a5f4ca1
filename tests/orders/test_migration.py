"""format-1-paid was written by commit 1e4bfb4, with `solve("1tc.8", shots=20, seed=...)` on the stand-in.

Seed 0 has finished, twice over for two values of reference_seconds. Seed 1 is queued. Seed 2 is held, also twice.
Seed 3's reply was lost.
"""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import slackfree
from slackfree import Store
from slackfree.backends.braket import FixedLimits
from slackfree.backends.braket.action import openqasm
from slackfree.backends.paid import Billing, Budget, Entry
from slackfree.basics import InputError, Notice
from slackfree.orders.order import Order
from slackfree.orders.processor import OrderProcessor
from slackfree.store.folder import LocalFolder
from slackfree.store.schemas import FORMAT
from support.devices import ARN, QPU
from support.fixtures import ROOT
from support.problems import fixed_charges
from support.stores import rows

OPTIONS = {"problem": "1tc.8", "backend": QPU, "shots": 20, "max_cost": 100}


@pytest.fixture
def old(braket, upgrade):
    """The store, and a service that has its four tasks and remembers no token."""
    shutil.copytree(ROOT / "tests/store/format-1-paid", "results")
    braket.deduplicate = False
    upgrade()
    for path in Path("results/ledger").iterdir():
        entry, order = json.loads(path.read_text()), json.loads(Path("results/orders", path.name).read_text())
        if entry["state"] != "held":
            token, action = f"{entry['run_id']}-1", json.dumps(openqasm(order["program"]))
            request = {"deviceArn": ARN, "action": action, "shots": 20, "tags": {"slackfree-key": token}}
            request |= {"clientToken": token, "outputS3Bucket": entry["bucket"], "outputS3KeyPrefix": "slackfree"}
            task = braket.add_task(request, entry["arn"] and entry["arn"].rpartition("/")[2])
            task["createdAt"] = "2999-01-01T00:00:00+00:00"
    return braket


def files():
    return {path: path.read_bytes() for path in Path("results").rglob("*") if path.is_file()}


def assert_collects_whole(service):
    OrderProcessor(Store(), FixedLimits(20)).wait(None, lambda records: None)
    found = sorted(rows(), key=lambda row: row["seed"])
    assert [(row["seed"], row["raw_objective"]) for row in found] == [(seed, 4) for seed in (0, 0, 1, 2, 2, 3)]
    assert {row["task_arn"] for row in found} == {task["quantumTaskArn"] for task in service.tasks.values()}
    assert len(service.tasks) == 5 and sum(row["cost_usd"] for row in found) == pytest.approx(5 * 0.32)
    assert json.loads(Path("results/format.json").read_text()) == {"format": FORMAT}


def test_it_collects_whole_and_sends_the_held_purchase_once(old):
    assert_collects_whole(old)


@pytest.mark.parametrize("writes", [0, 1, 2, 9, 17, 18])
def test_a_migration_that_is_cut_short_goes_on(old, monkeypatch, writes):
    write, before, left = LocalFolder.write, files(), iter(range(writes))
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(LocalFolder, "write", lambda *arguments: (next(left), write(*arguments)))
        OrderProcessor(Store(), FixedLimits())
    assert Store().format == FORMAT or before.items() <= files().items()
    assert_collects_whole(old)


def test_a_dry_run_counts_the_stored_runs_and_changes_nothing(old, cli):
    before, command = files(), ("bench", "1tc.8", "--backend", QPU, "--shots", 20, "--seeds", 5, "--dry-run")
    kept, anew = cli(*command), cli(*command, "--rebuy")
    assert "4 stored paid runs" in kept.err and "Would buy 1 new task," in kept.out
    assert "4 stored paid runs" in anew.err and "Would buy 5 new tasks" in anew.out
    assert files() == before


def test_a_standing_budget_buys_no_stored_run_again(old):
    for seed in range(4):
        with pytest.warns(Notice, match="1 stored paid run"):
            assert slackfree.solve(**OPTIONS, seed=seed).raw_objective == 4
    assert_collects_whole(old)


def test_nor_one_whose_file_is_now_read_as_another_model(old):
    problem = slackfree.read("1tc.16")
    object.__setattr__(problem, "name", "1tc.8")
    with pytest.raises(InputError, match=r"1 stored paid run .* add --rebuy"):
        slackfree.solve(**OPTIONS | {"problem": problem})
    assert not old.create_times


def test_nor_one_whose_default_method_has_changed(braket, upgrade):
    Path("m.lp").write_text("Maximize\n 3 a + 2 b + 2 c\nSubject To\n 2 a + 2 b + 3 c <= 4\nBinary\n a b c\nEnd\n")
    options = OPTIONS | {"problem": "m.lp", "steps": 5}
    first = slackfree.solve(**options, method="subgradient", dual_calls=1000)
    upgrade()
    with pytest.warns(Notice, match="1 stored paid run"):
        assert slackfree.solve(**options) == first


def test_a_program_of_the_old_store_is_not_bought_under_a_new_run(old):
    processor, (first, *_) = OrderProcessor(Store(), FixedLimits()), (row for row in rows() if row["seed"] == 0)
    content = processor.ledger.order(first["run_id"])
    content["result"]["run_id"] = "new"
    terms = Entry("new", ARN, 20, 0.32, billing=Billing(bucket="amazon-braket-mine"), paid_from=Budget("new", 9))
    processor.submit(terms, Order.from_json(content))
    processor.advance(["new"])
    (result,) = Store().results(["new"])
    assert (result.status, result.cost_usd, old.create_times) == ("ok", 0, [])


def test_nor_a_renamed_mixed_model_whose_cuts_have_changed(braket, upgrade, monkeypatch):
    options = {"backend": QPU, "shots": 20, "steps": 5, "max_cost": 1, "rate": 20}
    before = slackfree.solve(fixed_charges(3), **options)
    upgrade()
    monkeypatch.setattr("slackfree.problems.mixed.root_cuts._benders", lambda model, _, cuts, __: (model.rows, cuts))
    renamed = replace(fixed_charges(3), name="another")
    assert renamed.model_id != before.model_id
    assert slackfree.solve(renamed, **options).run_id == before.run_id and len(braket.tasks) == 1
