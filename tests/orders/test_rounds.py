import itertools
import json
from pathlib import Path

import pytest

import slackfree
from slackfree import InputError, Store
from slackfree.backends.braket import FixedLimits
from slackfree.orders.processor import OrderProcessor
from slackfree.store.folder import LocalFolder
from support.devices import QPU
from support.problems import fixed_charges
from support.stores import rows

OPTIONS = {"problem": "cb-30-5-1", "backend": QPU, "qubits": 5, "shots": 20, "steps": 5, "rounds": 3, "rate": 20}
OPTIONS |= {"reference_seconds": 0, "dual_calls": 50}
ROUND = 0.32


def solve(**changes):
    return slackfree.solve(**OPTIONS | {"max_cost": 3 * ROUND} | changes)


def assert_three_rounds(service, store="results", tasks=3):
    (row,), rounds = rows(store), Store(store).rounds.read().sort_by("round").to_pylist()
    paid = [task["quantumTaskArn"] for task in service.tasks.values() if task["status"] == "COMPLETED"]
    assert (row["status"], row["rounds"], row["qubits"], len(service.tasks)) == ("ok", 3, 5, tasks)
    assert [(each["round"], each["task_arn"]) for each in rounds] == list(enumerate(paid, 1))
    assert row["cost_usd"] == pytest.approx(3 * ROUND) == sum(each["cost_usd"] for each in rounds)
    assert (row["failed_cost_usd"] or 0) == pytest.approx((tasks - 3) * ROUND)
    assert row["raw_objective"] == rounds[-1]["raw_objective"] and len(Store(store).finished()) == 1
    return row


def test_each_round_is_a_task_and_the_rounds_are_those_of_a_free_backend_with_the_same_shots(braket):
    from slackfree.backends import Backend, open_backend

    paid, device = solve(), open_backend(QPU)
    assert_three_rounds(braket)
    results = map(braket.result, braket.tasks.values())

    class Replay(Backend):
        chip = device.chip

        def sample(self, circuit, layout, shots, seed):
            return device.decode(next(results), list(layout.physical), shots)[0]

    free = slackfree.solve(**OPTIONS | {"backend": Replay()})
    assert (free.raw_solution, free.feasible_share) == (paid.raw_solution, paid.feasible_share)
    assert solve(max_cost=None) == paid


def test_the_cap_and_a_dry_run_cover_all_rounds(braket):
    assert solve(dry_run=True).cost_usd == pytest.approx(3 * ROUND)
    with pytest.raises(InputError, match=r"at most 3 new tasks, 60 shots, USD 0\.96, which is over"):
        solve(max_cost=0.95)
    assert not braket.create_times


def test_auto_goes_on_as_far_as_the_cap_allows_and_a_longer_run_reuses_its_rounds(braket, cli):
    options = [word for name in ("qubits", "shots", "backend") for word in (f"--{name}", OPTIONS[name])]
    listing = cli("bench", "cb-30-5-1", *options, "--seeds", 2, "--rounds", "auto", "--max-cost", 2, "--dry-run").out
    assert listing.count("up to 3 rounds") == 2 and "USD 1.92" in listing
    short = solve(rounds="auto", max_cost=0.9)
    assert (short.rounds, short.note, len(braket.tasks)) == (2, "The budget ended the rounds.", 2)
    longer = solve()
    assert (longer.rounds, longer.cost_usd, len(braket.tasks)) == (3, pytest.approx(ROUND), 3)
    assert (solve(reference_seconds=0.01, max_cost=None).raw_solution, len(braket.tasks)) == (longer.raw_solution, 3)


def test_collecting_carries_a_run_on_without_its_file_and_shows_how_it_stands(braket):
    braket.queue_seconds = 999
    assert solve(wait=False).rounds == 0
    for done in (1, 2, 3):
        [*braket.tasks.values()][-1]["status"] = "COMPLETED"
        OrderProcessor(Store(), FixedLimits(20)).advance()
        assert [(row["rounds"], row["status"]) for row in rows()] == [(done, "pending" if done < 3 else "ok")]
    assert_three_rounds(braket)


def test_a_failed_round_is_where_the_run_resumes(braket):
    braket.queue_seconds = 999
    solve(wait=False)
    for ending in ("COMPLETED", "FAILED"):
        [*braket.tasks.values()][-1]["status"] = ending
        result = solve(wait=False, max_cost=None)
    assert (result.status, result.rounds, result.raw_objective is not None) == ("failed", 1, True)
    braket.queue_seconds = 0
    solve(retry_failed=True, max_cost=2 * ROUND)
    assert_three_rounds(braket, tasks=4)


def test_a_price_that_rises_between_rounds_stops_the_run_within_its_cap(braket):
    braket.queue_seconds = 999
    solve(wait=False)
    braket.capabilities["service"]["deviceCost"]["price"], braket.queue_seconds = 0.01, 0
    result = solve(max_cost=None)
    assert (result.status, result.rounds, result.cost_usd) == ("failed", 2, pytest.approx(0.82))
    assert solve(max_cost=0.5).rounds == len(braket.tasks) == 3


@pytest.mark.parametrize(("how", "note"), [("cancel", "were cancelled"), ("time", "time limit")])
def test_a_run_that_is_told_to_end_keeps_the_round_under_way_and_buys_no_more(braket, cli, how, note):
    limit = {"time_limit": 1e-3} if how == "time" else {}
    braket.queue_seconds = 999
    solve(wait=False, **limit)
    [*braket.tasks.values()][-1]["status"] = "COMPLETED"
    assert how == "time" or "no further round is bought" in cli("cancel").out
    result = solve(**limit)
    assert (result.status, result.rounds, len(braket.tasks)) == ("ok", 1, 1) and note in result.note


class Killed(BaseException):
    pass


@pytest.mark.parametrize("first", [0, 1, 2])
def test_a_run_that_dies_again_and_again_between_its_writes_buys_each_round_once(braket, monkeypatch, first):
    """Each life is a little longer, so that deaths fall between all kinds of writes."""
    braket.deduplicate, write, dead = False, LocalFolder.write, []

    def mortal(*arguments):
        if next(life, None) is None:
            raise Killed
        write(*arguments)

    monkeypatch.setattr(LocalFolder, "write", mortal)
    for writes in itertools.count(3 + first, 3):
        life = iter(range(writes))
        try:
            solve()
            break
        except Killed:
            dead.append(len(braket.tasks))
    assert {1, 2} <= set(dead)
    assert_three_rounds(braket)
    assert all(sum(json.loads(path.read_text()).values()) < 0.961 for path in Path("results/budgets").iterdir())


def test_a_waiting_mixed_run_goes_on_where_its_model_now_has_other_cuts(braket, monkeypatch):
    braket.queue_seconds = 999
    rows_before = len(fixed_charges(3).model.rows)
    assert solve(problem=fixed_charges(3), wait=False).status == "pending"
    monkeypatch.setattr("slackfree.problems.mixed.root_cuts._benders", lambda model, _, cuts, __: (model.rows, cuts))
    assert len(fixed_charges(3).model.rows) != rows_before
    braket.queue_seconds = 0
    assert solve(problem=fixed_charges(3)).rounds == 3 == len(braket.tasks)
