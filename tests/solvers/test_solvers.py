from dataclasses import replace

import numpy as np
import pytest

import slackfree
from slackfree import Settings, stages
from slackfree.plan.download import SAC94
from slackfree.train import SOLVERS
from support.problems import KINDS, make, optimum, points, searching, value

TRAINED = ["vqe", "anneal", "exact"]


@pytest.mark.parametrize("solver", TRAINED)
@pytest.mark.parametrize("kind", ["mdkp", "mis", "tsp", "binary"])
@pytest.mark.parametrize("seed", range(2))
def test_a_solver_finds_the_optimum_in_a_few_shots_where_coins_do_not(solver, kind, seed):
    problem = searching(kind, seed)
    result = slackfree.solve(problem, solver=solver, shots=8)
    assert result.qubits >= 14 and result.reference_proven and result.raw_gap == 0
    assert result.raw_objective == pytest.approx(value(problem, result.raw_solution))
    assert result.uniform_raw_gap != 0


@pytest.mark.parametrize(
    ("solver", "kind"), [("qaoa", "mdkp"), ("qaoa", "mis"), ("qaoa", "tsp"), ("ramp", "mis"), ("adiabatic", "mis")]
)
def test_a_circuit_that_searches_draws_the_optimum_far_more_often_than_fair_coins(solver, kind):
    problem = slackfree.read("king-5-1") if solver == "adiabatic" else searching(kind, 0)
    result = slackfree.solve(problem, solver=solver, rounds=1, shots=4000, **({"depth": 3} if solver == "qaoa" else {}))
    every = points(problem.variables)
    by_chance = np.mean(problem.sign * problem.feasible_values(every) == result.reference)
    assert result.qubits >= 14 and result.optimum_share > max(20 * by_chance, 0.002)


def test_every_built_in_solver_is_held_to_one_of_those_two():
    assert set(SOLVERS.built_in) == {*TRAINED, "qaoa", "ramp", "adiabatic"}


@pytest.mark.parametrize("solver", [*TRAINED, "qaoa", "ramp"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_solver_takes_tiny_and_odd_problems_and_reports_their_true_values(solver, kind):
    problem = make(kind, 3)
    result = slackfree.solve(problem, solver=solver, qubits=15 if kind == "tsp" else None)
    assert result.raw_objective == pytest.approx(optimum(problem)) == value(problem, result.raw_solution)


@pytest.mark.parametrize("name", ["cb-30-5-1", "TSP-8", "1tc.64", "1et.64"])
def test_default_training_reaches_the_optimum_where_the_controls_do_not(name):
    result = slackfree.solve(name, reference_seconds=60)
    assert result.raw_gap == 0 and result.reference_proven and result.optimum_share > 0.2
    assert result.uniform_raw_gap != 0 and result.warm_raw_gap != 0


@pytest.mark.slow
def test_default_training_solves_the_papers_knapsacks(data):
    assert np.mean([slackfree.solve(data / "mdkp/sac94" / name).raw_gap for name in SAC94]) <= 0.02


def test_training_sees_the_tours_of_the_position_qubo():
    result = slackfree.solve("TSP-1", method="slack")
    assert result.training_raw_gap == result.raw_gap == 0


def test_the_reference_changes_no_sample():
    problem = slackfree.read("cb-15-2-1")
    first, second = (slackfree.solve(replace(problem, known=known), steps=5) for known in (5000.0, 9000.0))
    assert (first.raw_solution, first.feasible_share) == (second.raw_solution, second.feasible_share)
    assert first.raw_gap != second.raw_gap


def test_the_incumbent_changes_no_angle_and_the_seed_does():
    problem, chosen = slackfree.read("cb-15-2-1"), Settings(steps=20)
    dual = stages.optimise(problem, chosen.dual)
    angles = stages.train(problem, dual, chosen).fit.circuit.angles
    assert np.array_equal(angles, stages.train(problem, replace(dual, incumbent=None), chosen).fit.circuit.angles)
    assert not np.array_equal(angles, stages.train(problem, dual, Settings(steps=20, seed=1)).fit.circuit.angles)


@pytest.mark.parametrize("name", ["cb-12-2-1", "1tc.16"])
@pytest.mark.parametrize("encoding", ["hinge", "quadratic"])
def test_annealing_gets_at_least_as_many_evaluations_as_training(name, encoding):
    used = [slackfree.solve(name, solver=solver, encoding=encoding).training_samples for solver in ("vqe", "anneal")]
    assert 0 < used[0] <= used[1]


def test_feedback_rescues_weights_that_are_too_small():
    weak = {"problem": "1tc.32", "penalty": 0.05, "encoding": "quadratic"}
    assert slackfree.solve(**weak, feedback=False).status == "infeasible"
    assert slackfree.solve(**weak).status == "ok"


def test_cut_rounds_give_the_degree_qubo_a_tour_through_two_far_clusters():
    clusters = slackfree.Tsp.from_coordinates([(0, 0), (1, 0), (0, 1), (50, 0), (51, 0), (50, 1)])
    options = {"problem": clusters, "encoding": "lagrangian", "method": "augmented", "solver": "exact", "dual_calls": 1}
    assert slackfree.solve(**options).status == "infeasible"
    chosen = Settings(method="penalty", feedback=True)
    fit = stages.train(clusters, None, chosen).fit
    assert len(fit.energy.model.rows) > clusters.size
    assert clusters.feasible(fit.circuit.sample(1000, np.random.default_rng(0))).any()


@pytest.mark.parametrize("solver", ["vqe", "qaoa"])
def test_cobyla_lowers_the_loss_from_a_cold_start(solver):
    problem, chosen = slackfree.read("1tc.8"), Settings(optimizer="cobyla", solver=solver, steps=60, cvar=0.5)
    losses = [loss for _, loss in stages.train(problem, stages.optimise(problem, chosen.dual), chosen).fit.curve]
    assert min(losses[-10:]) < losses[0]


def test_qaoa_makes_good_shots_likelier_than_its_warm_start():
    problem = slackfree.read("cb-14-3-2")
    dual, tails = stages.optimise(problem, Settings().dual), []
    for steps in (0, None):
        shots = stages.train(problem, dual, Settings(solver="qaoa", steps=steps)).fit.circuit.sample(
            20_000, np.random.default_rng(0)
        )
        tails.append(np.sort(problem.model.values(shots) * problem.feasible(shots))[-400:].mean())
    assert tails[1] > tails[0]


@pytest.mark.parametrize("solver", ["qaoa", "exact"])
def test_past_memory_a_run_is_a_qubit_limit_that_suggests_a_budget(solver):
    result = slackfree.solve("1tc.64", solver=solver)
    assert result.status == "qubit_limit" and "--qubits" in result.note


@pytest.mark.parametrize("seed", range(8))
def test_short_training_of_the_conserving_circuit_still_colours_a_graph(seed):
    result = slackfree.solve(
        f"colouring-20-{seed}", ansatz="conserving", steps=40, restarts=4, reference_seconds=0, controls=False
    )
    assert result.status == "ok" and result.held_share == 1


@pytest.mark.parametrize("seed", range(3))
def test_short_training_of_the_chain_still_finds_a_tour_whose_order_is_completed(seed):
    options = {"ansatz": "chain", "steps": 10, "restarts": 2, "reference_seconds": 0, "controls": False}
    assert slackfree.solve(f"mtz-9-{seed}", **options).status == "ok"
