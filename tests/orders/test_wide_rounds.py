"""Many circuits in a round, bought from both stand-ins."""

from itertools import count

import pytest

import slackfree
from slackfree import InputError, Store
from slackfree.backends import Backend, open_backend
from slackfree.backends.braket import FixedLimits
from slackfree.backends.paid import provider_of
from slackfree.basics import Notice
from slackfree.orders import Orders
from slackfree.orders.processor import OrderProcessor
from slackfree.store.folder import LocalFolder
from support.stores import rows

OPTIONS = {"problem": "cb-30-5-1", "solver": "ramp", "qubits": 5, "shots": 20, "rounds": 2, "circuits": 3, "rate": 20}
OPTIONS |= {"reference_seconds": 0, "dual_calls": 50, "max_cost": 100}
FEE, CIRCUIT = 0.30, 0.02


class Killed(BaseException):
    pass


def solve(service, **changes):
    return slackfree.solve(**OPTIONS | {"backend": service.backend} | changes)


def sizes(service):
    return [len(service.programs(task)) for task in service.tasks.values()]


def rounds_in(store="results"):
    return Store(store).rounds.read().sort_by("round").to_pylist()


def test_each_round_is_one_task_and_the_run_is_bought_once(provider):
    provider.take_sets()
    result = solve(provider)
    assert (result.status, result.rounds, result.circuits, sizes(provider)) == ("ok", 2, 3, [3, 3])
    assert [(each["shots"], each["task_arn"]) for each in rounds_in()] == [(60, name) for name in provider.ids()]
    assert all(each["cores"] >= 6 for each in rounds_in())
    assert result.cost_usd == pytest.approx(sum(each["cost_usd"] for each in rounds_in()))
    assert solve(provider, max_cost=None) == result and len(provider.tasks) == 2


def test_the_run_is_that_of_a_free_backend_which_gives_the_same_shots(ibm):
    from slackfree.backends.ibm.jobs import bits_in

    paid = solve(ibm)
    shots = (bits for task in ibm.tasks.values() for bits in bits_in(ibm.result(task)))

    class Replay(Backend):
        platform, chip = "hardware", open_backend(ibm.backend).chip

        def sample(self, circuit, layout, count, seed):
            return next(shots)

    free = slackfree.solve(**OPTIONS | {"backend": Replay(), "max_cost": None})
    assert (free.raw_solution, free.feasible_share) == (paid.raw_solution, paid.feasible_share)
    assert free.control_objectives == paid.control_objectives


@pytest.mark.parametrize(("sets", "tasks"), [(True, 2), (False, 6)])
def test_the_quote_is_the_bill_and_a_cent_less_buys_nothing(braket, sets, tasks):
    if sets:
        braket.take_sets()
    price, quoted = tasks * FEE + 6 * CIRCUIT, solve(braket, dry_run=True)
    assert quoted.cost_usd == pytest.approx(price) and ("takes no sets" in quoted.note) != sets
    with pytest.raises(InputError, match=f"{tasks} new tasks.*which is over"):
        solve(braket, max_cost=price - 0.01)
    assert not braket.tasks
    assert solve(braket, max_cost=price).cost_usd == pytest.approx(price) and len(braket.tasks) == tasks


def test_without_sets_a_rounds_tasks_go_out_together_and_it_waits_for_the_last(braket):
    braket.queue_seconds = 999
    solve(braket, wait=False)
    first, second, third = braket.tasks.values()
    first["status"], second["status"] = "COMPLETED", "FAILED"
    assert solve(braket, wait=False).rounds == 0
    third["status"] = "COMPLETED"
    result = solve(braket, wait=False)
    assert (result.status, result.rounds, len(braket.tasks), rounds_in()[0]["shots"]) == ("pending", 1, 6, 40)
    assert result.failed_cost_usd == pytest.approx(FEE + CIRCUIT)


def test_a_circuit_that_fails_costs_the_round_and_the_controls_only_its_shots(braket):
    braket.take_sets()
    braket.failing, braket.queue_seconds = {0}, 999
    solve(braket, wait=False)
    braket.finish()
    result = solve(braket, wait=False)
    assert (result.status, [each["shots"] for each in rounds_in()]) == ("pending", [40])
    assert "1 circuit gave no shots" in result.note and "A pulse was lost" in result.note
    progress, _ = Orders(Store().folder).require(result.run_id).continuation.planned.load()
    assert {walk.counts.seen for walk in progress.control_walks.values()} == {progress.walk.counts.seen}


def test_a_round_whose_every_circuit_fails_is_bought_again_only_when_asked(provider):
    provider.take_sets()
    provider.ending = "FAILED"
    assert solve(provider).status == solve(provider).status == "failed" and sizes(provider) == [3]
    provider.ending = "COMPLETED"
    assert solve(provider, retry_failed=True).rounds == 2 and sizes(provider) == [3, 3, 3]


def test_auto_takes_what_the_cap_allows_and_another_cap_does_not_buy_the_run_again(braket):
    braket.take_sets()
    assert solve(braket, circuits="auto", dry_run=True).circuits == 100
    braket.queue_seconds = 999
    solve(braket, circuits="auto", max_cost=2 * (FEE + 4.5 * CIRCUIT), wait=False)
    braket.queue_seconds = 0
    result = solve(braket, circuits="auto")
    assert (result.circuits, result.settings["circuits"], sizes(braket)) == (4, "auto", [4, 4])


@pytest.mark.slow
def test_the_rounds_of_several_runs_share_tasks_and_none_is_split(braket, api, cli):
    braket.take_sets()
    braket.capabilities["action"]["braket.ir.openqasm.program_set"]["maximumExecutables"] = 7
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in OPTIONS.items() if name != "problem"]
    command = ["bench", OPTIONS["problem"], *flags, "--backend", braket.backend, "--seeds", 3, "--workers", 1]
    assert "4 new tasks holding 18 circuits" in cli(*command, "--dry-run").out
    braket.queue_seconds = 999
    cli(*command, "--no-wait")
    braket.queue_seconds = 0
    cli("collect", "--wait")
    assert sorted(sizes(braket)) == [3, 3, 6, 6]
    assert [(row["status"], row["circuits"]) for row in rows()] == [("ok", 3)] * 3


def test_cancelling_ends_every_task_of_the_round(braket):
    braket.queue_seconds = 999
    solve(braket, wait=False)
    assert len(list(OrderProcessor(Store(), FixedLimits(20)).cancel())) == 1
    assert [task["status"] for task in braket.tasks.values()] == ["CANCELLED"] * 3


def killed_after(writes, monkeypatch, run):
    """Whether `run` was still at work after so many writes to the store."""
    counter, write = count(), LocalFolder.write

    def dying(*arguments, **options):
        if next(counter) >= writes:
            raise Killed
        return write(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(LocalFolder, "write", dying)
        try:
            run()
        except Killed:
            return True
    return False


@pytest.mark.parametrize("stride", [pytest.param(2, marks=pytest.mark.slow), 23])
def test_a_kill_before_any_write_leaves_one_task_a_round_and_the_same_answer(braket, monkeypatch, stride):
    braket.take_sets()
    options = {"controls": False, "circuits": 2, "max_cost": 2 * (FEE + 2 * CIRCUIT)}
    whole = solve(braket, store="whole", **options)
    for writes in count(0, stride):
        braket.tasks.clear()
        store = {"store": f"killed-{writes}"}
        if not killed_after(writes, monkeypatch, lambda store=store: solve(braket, **store, **options)):
            break
        result = solve(braket, **store, **options)
        assert (sizes(braket), result.raw_solution) == ([2, 2], whole.raw_solution), writes
        assert result.cost_usd == pytest.approx(whole.cost_usd)
    assert writes > 30


def test_a_circuit_that_would_be_noise_is_not_sold_without_a_warning(braket):
    dense = {"problem": "bisection-16-1", "solver": "vqe", "ansatz": "conserving", "qubits": None, "steps": 1}
    dense |= {"rounds": 1, "circuits": 1, "wait": False}
    assert "mostly noise" in solve(braket, **dense, dry_run=True).note
    braket.queue_seconds = 999
    with pytest.warns(Notice) as caught:
        assert "mostly noise" in solve(braket, **dense).note
    assert any("mostly noise" in str(each.message) for each in caught)
    assert "noise" not in solve(braket, problem="bisection-16-1", qubits=16, dry_run=True).note


@pytest.mark.slow
def test_five_rounds_of_twenty_circuits_are_five_tasks_with_a_kill_as_each_is_created(provider, monkeypatch):
    provider.take_sets()
    kind = type(provider_of(provider.device))
    create, options = kind.create, {"rounds": 5, "circuits": 20, "qubits": 7, "controls": False}

    def create_and_die(*arguments):
        create(*arguments)
        raise Killed

    monkeypatch.setattr(kind, "create", create_and_die)
    for number in range(1, 6):
        with pytest.raises(Killed):
            solve(provider, **options)
        assert sizes(provider) == [20] * number
    result = solve(provider, **options)
    assert (result.status, result.rounds, sizes(provider)) == ("ok", 5, [20] * 5)
