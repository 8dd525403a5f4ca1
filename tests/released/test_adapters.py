"""The adapters do what the released names did, and not only exist."""

import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pytest

import slackfree
from slackfree import InputError, Settings, Store, pipeline, rounds, stages
from slackfree.api import prepare
from slackfree.backends.braket import FixedLimits
from slackfree.basics import PLANNERS, SOLVERS
from slackfree.encode import Energy, Recipe
from slackfree.orders import OrderBook, quote_for
from support.devices import QPU
from support.old_solvers import first_six
from support.plug_ins import PickTwo
from support.problems import best_point, fixed_charges, with_continuous_cost


def untimed(record):
    row = record.result.to_dict()
    return {
        name: value for name, value in row.items() if not name.startswith(("seconds", "created", "p_value"))
    }, record.counts


def test_the_steps_of_a_single_round_give_the_loops_row():
    run = prepare("cb-15-2-1", steps=5, shots=50)
    dual, reference = pipeline.dual_of(run), pipeline.reference_for(run)
    trained = pipeline.trained_for(run, dual)
    shots = run.backend.sample(trained.fit.circuit, trained.layout, 50, 0)
    pending = pipeline.before_shots(run, dual, trained, reference)
    by_parts = pipeline.with_shots(pending, run.problem, trained.qubit_map, shots, 0.0)
    at_once = pipeline.sample_and_score(run, dual, trained, reference)
    assert pending.result.status == "pending" and pending.result.warm_raw_gap is not None
    assert untimed(by_parts) == untimed(at_once) == untimed(pipeline.compute(run)[1])


def test_the_steps_of_a_search_give_the_loops_row():
    run = prepare("1dc.32", qubits=6, rounds=3, steps=2, shots=20)
    dual, reference = pipeline.dual_of(run), pipeline.reference_for(run)
    search = rounds.Search(run.problem, dual, run.settings, run.backend)
    progress = search.begin()
    while not search.finished(progress):
        planned = pipeline.from_plain(plain=pipeline.to_plain(search.plan(progress)))
        shots = run.backend.sample(planned.trained.fit.circuit, planned.trained.layout, 20, planned.seed)
        progress = search.advance(progress, planned, shots)
    assert isinstance(progress.history[0], rounds.Entry) and search.setting.land.dual is dual
    assert search.dual is dual and search.settings is run.settings
    _, whole = pipeline.run_rounds(run, dual, lambda: reference)
    assert untimed(pipeline.after_rounds(run, dual, progress, reference)) == untimed(whole)


def test_a_plan_that_is_added_to_the_planners_is_a_solver(monkeypatch):
    monkeypatch.setattr(SOLVERS, "built_in", dict(SOLVERS.built_in))
    monkeypatch.setattr(PLANNERS, "built_in", type(PLANNERS.built_in)(PLANNERS.built_in))
    PLANNERS.built_in["my-ramp"] = "support.old_solvers:ramps_plan"
    result = slackfree.solve("1dc.32", solver="my-ramp", qubits=8, rounds=10, depth=4)
    assert (result.rounds, result.qubits, result.raw_gap) == (10, 8, 0) and result.feasible_share > 0.5
    assert rounds.planner_of("vqe") is None and not rounds.planner_of("adiabatic").gates


def test_a_plan_can_be_made_of_the_parts_in_the_module_that_the_manual_named():
    run = prepare("1dc.32", qubits=6, rounds=3, steps=2)
    search = rounds.Search(run.problem, pipeline.dual_of(run), run.settings, run.backend)
    walk, random = search.begin().walk, np.random.default_rng(0)
    own, _ = first_six(search.setting, walk, 0, random, True)
    built_in, _ = first_six(search.setting, walk, 1, random, True)
    assert own.reduction.fixing.tolist() == [slackfree.basics.FREE] * 6 + walk.point[6:].tolist()
    assert (own.fit.circuit.qubits, built_in.fit.circuit.qubits) == (6, 4)
    assert first_six(search.setting, walk, 0, random, False)[0].fit is None


@pytest.mark.parametrize("problem", with_continuous_cost(6))
def test_a_solver_that_adds_the_continuous_cost_itself_does_not_count_it_twice(problem):
    result = slackfree.solve(
        problem, solver="support.old_solvers:adds_the_continuous_cost_itself", shots=1, reference_seconds=0
    )
    assert result.raw_objective == pytest.approx(best_point(problem)[0])


@dataclass(frozen=True, eq=False, repr=False)
class Particular(PickTwo):
    recipe: ClassVar[Recipe] = Recipe(markup=0.0, floor=7.0)

    @cached_property
    def slack_qubits(self):
        return self.variables

    def slack_energy(self, penalty):
        return Energy.of(self.model, squares=np.array([99.0 * penalty]))


def test_a_problems_own_recipe_and_slack_energy_are_used():
    problem, free = Particular(np.array([4.0, 9, 1, 7])), np.full(4, slackfree.basics.FREE)
    encoded = stages.encode(problem, stages.optimise(problem, Settings().dual), free, Settings())
    assert encoded.energy.hinges == pytest.approx([7 * encoded.unit])
    assert stages.encode(problem, None, free, Settings(method="slack", penalty=2)).energy.squares == [198]


def test_small_functions_give_what_they_gave():
    from slackfree.encode.baselines import slack
    from slackfree.problems.tsp.positions import position_energy
    from slackfree.report.statistics import shots_for_99
    from slackfree.sample import check_backend

    assert [shots_for_99(chance) for chance in (0, 0.1, 0.5, 1, float("nan"))] == ["", "44", "7", "1", ""]
    tour, shots = slackfree.read("TSP-1"), np.random.default_rng(0).integers(0, 2, (9, 25), dtype=np.uint8)
    assert slack(tour, 2.0)(shots) == pytest.approx(position_energy(tour.distances, 2.0)(shots))
    check_backend("noisy:device.json")
    with pytest.raises(InputError, match="did you mean 'local'"):
        check_backend("locl")


def test_an_order_can_still_be_placed_and_read_as_a_dictionary(braket):
    from slackfree.qpu.desk import Desk
    from slackfree.qpu.orders import write_order
    from slackfree.qpu.spending import Spending

    run, spending = prepare("1tc.8", backend=QPU, shots=20, steps=5), Spending(max_cost=1)
    assert "paradigm" in json.loads(run.backend.capabilities)
    terms = quote_for([run], Store(), spending).approve(spending).new[run.id]
    desk, order = Desk(Store(), FixedLimits(20)), write_order(run, *pipeline.compute(run))
    desk.submit(terms, order)
    desk.wait(None, lambda records: None)
    book = OrderBook(Store().folder)
    assert book.get(run.id)["program"] == braket.sources()[0] and book.spent(book.get(run.id)) == pytest.approx(0.32)
    assert Store().results()[0].raw_objective == 4


def test_an_entry_is_still_made_read_and_changed_by_its_flat_names():
    from slackfree.backends.braket import Entry, Ledger

    ledger = Ledger(Store().folder)
    ledger.put(Entry("run", "arn:device", 20, 0.32, "bucket", "sent", arn="first", budget="mine", cap=2.0))
    ledger.put(replace(ledger.get("run"), arn="second", earlier_arns=["first"], state="completed"))
    found = ledger.get("run")
    assert (found.arn, found.earlier_arns, found.bucket, found.budget, found.cap) == (
        "second",
        ["first"],
        "bucket",
        "mine",
        2,
    )
    assert isinstance(found, Entry) and ledger.read("ledger/run.json")["arn"] == "second"


def test_a_neighbourhood_may_still_make_its_own_core_and_read_the_walk():
    from slackfree.rounds.neighbourhoods import Core

    def first_four(request):
        seen.append((request.walk.shots, request.walk.feasible))
        return Core(np.arange(4), request.gains[:4], request.landscape.dual.multipliers, request.walk.released)

    run, seen = prepare("cb-20-2-1", solver="exact", qubits=4, rounds=2, shots=5, controls=False), []
    search = rounds.Search(run.problem, pipeline.dual_of(run), run.settings, run.backend)
    search.cores = rounds.OneCore(first_four)
    progress = pipeline.sample_rounds(run, None, search, pipeline.plan_round(search)).progress
    assert seen == [(0, 0), (5, 5)] and progress.witness.trained.qubits == 4 and progress.controls == ()
    again = rounds.Progress(rounds.Walk(progress.walk.point, progress.walk.weights, 1.0, hits=3), [progress.walk] * 2)
    assert again.walk.hits == 3 and list(again.control_walks) == ["uniform", "warm"]


def test_a_completion_still_assesses_shots():
    problem = fixed_charges(0)
    shots = np.array([np.ones(problem.variables), np.zeros(problem.variables)], dtype=np.uint8)
    excess, shortfalls = problem.completion.assess(shots, np.ones(2, dtype=bool))
    assert problem.model.values(shots)[0] - excess[0] == pytest.approx(problem.values(shots)[0])
    assert shortfalls[0] == 0 < shortfalls[1]
