"""Every control counts, with or without a reference, and none is weaker than it is said to be."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import slackfree
from slackfree import Store
from slackfree.api import prepare
from slackfree.circuits import Chain
from slackfree.pipeline import compute, dual_of, plan_round, rounds_of, run_of, sample_rounds, trained_for
from slackfree.pipeline.attribution import finder
from slackfree.pipeline.controls import p_value
from slackfree.report import load
from slackfree.rounds import SingleRound, single_round
from slackfree.train import Fit
from support.problems import fixed_charges, points

CONTROLS = {
    "start": "the first point",
    "uniform": "random sampling",
    "warm": "the warm start",
    "twin": "the classical twin",
    "dive": "a dive that chose a core",
    "annealing": "classical annealing",
    "training": "classical training",
    "solver": "the classical solver",
}
QUICK = {"reference_seconds": 0, "dual_calls": 50}


@pytest.fixture(scope="module")
def won():
    """Ten shots of the optimum, which no control reaches: the problem, the progress and the row."""
    run = prepare("cb-40-3-1", steps=0, shots=10, **QUICK)
    best = slackfree.solve("cb-40-3-1", **QUICK).raw_solution
    shots = np.array([[item in best for item in range(1, 41)]] * 10, dtype=np.uint8)
    single = rounds_of(run, dual_of(run))
    progress = single.advance(single.begin(), single.plan(single.begin()), shots)
    row = slackfree.Export("cb-40-3-1", steps=0, **QUICK).score(shots)
    assert isinstance(single, SingleRound) and "beat every control" in finder(row)
    return run.problem, progress, row


@pytest.mark.parametrize("control", CONTROLS)
def test_each_control_that_does_as_well_is_named_and_ends_the_claim(won, control):
    problem, progress, row = won
    for lead in (0, 1):
        matched = replace(row, control_objectives=row.control_objectives | {control: row.raw_objective + lead})
        assert CONTROLS[control] in finder(matched) and not finder(matched).startswith("the shots")
        assert p_value(problem, progress, matched) == 1
    behind = replace(row, control_objectives=row.control_objectives | {control: row.raw_objective - 1})
    assert finder(behind).startswith("the shots") and p_value(problem, progress, behind) < 0.05


@pytest.mark.parametrize("control", ["uniform", "warm", "twin", "training", "annealing"])
def test_a_row_of_an_earlier_release_is_told_by_its_gaps(won, control):
    old = replace(won[2], control_objectives=None, reference=17476.0, raw_gap=1.0, **{f"{control}_raw_gap": 1.0})
    assert CONTROLS[control] in finder(old)
    assert CONTROLS[control] not in finder(replace(old, raw_gap=0.5))


@pytest.mark.parametrize(("chance", "wins"), [(0.05, True), (0.051, False)])
def test_a_win_needs_a_chance_of_one_in_twenty(won, chance, wins):
    assert ("beat every control" in finder(replace(won[2], p_value=chance))) == wins


@pytest.mark.parametrize("options", [{}, {"qubits": 12, "rounds": 3}, {"solver": "ramp", "qubits": 8, "rounds": 2}])
def test_who_found_the_answer_does_not_depend_on_the_reference(options):
    graph = slackfree.IndependentSet.from_networkx(nx.gnp_random_graph(40, 0.2, seed=1))
    blind = slackfree.solve(graph, **options, **QUICK)
    scored = slackfree.solve(replace(graph, known=20.0), **options, **QUICK)
    assert blind.reference is None and finder(blind) == finder(scored) and finder(blind) in repr(blind)
    assert blind.control_objectives == scored.control_objectives and "Compared with" in repr(blind)
    assert ("twin" in blind.control_objectives) == ("solver" in options)
    assert finder(blind).startswith("classical annealing") == ("solver" not in options)


def at_the_poles(task, evaluations):
    shots = points(task.energy.qubits)
    angles = np.pi * shots[task.judge(shots).argmin()][None]
    return Fit(Chain(angles, task.links), task.energy, evaluations)


def silent_enumeration(task):
    return at_the_poles(task, 0)


def blurred_enumeration(task):
    fit = at_the_poles(task, 2**task.energy.qubits)
    return replace(fit, circuit=replace(fit.circuit, angles=fit.circuit.angles + 0.5))


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        ("support.own_solvers:enumeration", "the classical solver"),
        ("exact", "the classical solver"),
        (f"{__name__}:silent_enumeration", "the classical solver"),
        (f"{__name__}:blurred_enumeration", "does not say what it saw, so no win is claimed"),
    ],
)
def test_brute_force_is_never_credited_to_the_shots(solver, words):
    result = slackfree.solve("cb-16-5-3", solver=solver, shots=20, **QUICK)
    assert words in finder(result) and result.p_value in (None, 1)


def test_the_best_dive_is_a_control_in_the_summary_the_rounds_and_the_report():
    run = prepare(fixed_charges(1), qubits=4, rounds=6, shots=20, steps=2, reference_seconds=1)
    _, record = compute(run_of(run.problem, run.settings, run.backend))
    result = record.result
    assert result.dive_raw_gap >= 0 and "a dive that chose a core: " in repr(result)
    gaps = [row["dive_raw_gap"] for row in record.rounds if row["dive_raw_gap"] is not None]
    assert gaps == sorted(gaps, reverse=True) and gaps[-1] == result.dive_raw_gap
    Store().add([record])
    assert load([Store()]).dive_raw_gap.tolist() == [result.dive_raw_gap]


@pytest.mark.parametrize("solver", ["vqe", "ramp"])
def test_a_dive_that_finds_the_optimum_while_it_chooses_a_core_is_credited(solver):
    """An assignment's LP has whole corners, so from a poor start a dive walks to the optimum."""
    costs, size = np.random.default_rng(0).integers(1, 50, 25), 5
    matrix = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    problem = slackfree.BinaryProgram(objective=costs, matrix=matrix, row_lower=np.ones(10), row_upper=np.ones(10))
    start = dict(zip(problem.names, np.eye(size).ravel(), strict=True))
    # The ramp frees only what the exact reductions leave, and asks for no dive if all of that fits.
    qubits = 12 if solver == "vqe" else 6
    result = slackfree.solve(problem, solver=solver, start=start, qubits=qubits, rounds=30, shots=100)
    assert result.start_gap > result.raw_gap == result.dive_raw_gap == 0
    assert "a dive that chose a core" in finder(result)


def tosses(monkeypatch, problem="cb-12-2-1", **options):
    """One round of a run, and the shots that its controls were given, by name."""
    drawn, real = {}, single_round.control_shots
    for module in ("single_round", "search"):
        monkeypatch.setattr(
            f"slackfree.rounds.{module}.control_shots", lambda name, *rest: drawn.setdefault(name, real(name, *rest))
        )
    run = prepare(problem, shots=4000, **options, **QUICK)
    trained, record = compute(run_of(run.problem, run.settings, run.backend))
    assert record.result.rounds == 1
    return trained, drawn


@pytest.mark.parametrize("options", [{}, {"qubits": 8}], ids=str)
def test_the_ramps_controls_get_as_many_shots_and_a_warm_start_that_leans_as_the_circuit_does(monkeypatch, options):
    trained, drawn = tosses(monkeypatch, solver="ramp", **options)
    assert len(drawn["warm"]) == len(drawn["uniform"]) == 4000
    assert drawn["uniform"].mean(axis=0) == pytest.approx(0.5, abs=0.03)
    # The coins have constants of their own, which make them surer than the circuit's first layer.
    circuits, controls = np.sin(trained.fit.circuit.tilts / 2) ** 2 - 0.5, drawn["warm"].mean(axis=0) - 0.5
    assert circuits @ controls > circuits @ circuits > 0.1


def test_a_trained_circuits_control_has_its_very_warm_start(monkeypatch):
    trained, drawn = tosses(monkeypatch, steps=0, depth=0, pretrain="none", restarts=1)
    shots = trained.fit.circuit.sample(4000, np.random.default_rng(0))
    assert np.abs(trained.warm - 0.5).max() > 0.2
    assert drawn["warm"].mean(axis=0) == pytest.approx(shots.mean(axis=0), abs=0.04)


def test_a_ramp_that_is_built_in_one_piece_shares_its_tilts_with_the_control():
    trained = trained_for(run := prepare("cb-12-2-1", solver="ramp", **QUICK), dual_of(run))
    assert trained.warm == pytest.approx(np.sin(trained.fit.circuit.tilts / 2) ** 2) and np.ptp(trained.warm) > 0.2


def test_the_controls_keep_the_rows_that_the_circuit_holds(monkeypatch):
    one_of_each = slackfree.BinaryProgram(
        objective=range(6), matrix=np.kron(np.eye(2), np.ones(3)), row_lower=[1, 1], row_upper=[1, 1]
    )
    trained, drawn = tosses(monkeypatch, one_of_each, ansatz="conserving", steps=0)
    assert len(trained.held) == 2 and all(one_of_each.feasible(shots).all() for shots in drawn.values())


def test_each_control_of_a_search_takes_every_round_and_shot_and_forgets_nothing():
    for solver, controls in (("ramp", 3), ("qaoa", 2)):
        run = prepare("cb-30-3-1", solver=solver, qubits=5, rounds=8, shots=30, steps=2, **QUICK)
        search = rounds_of(run, dual := dual_of(run))
        progress = sample_rounds(run, dual, search, plan_round(search)).progress
        assert [walk.counts.seen for walk in progress.control_walks.values()] == [progress.walk.counts.seen] * controls
        for name in progress.history[-1].control_values:
            best = [each.control_values.get(name, -np.inf) for each in progress.history]
            assert list(best) == sorted(best)


def test_each_control_reaches_what_its_own_shots_are_worth():
    """The twin's sweeps on the energy put it ahead of the coins that it starts from."""
    runs = [slackfree.solve("1dc.64", solver="ramp", qubits=12, rounds=4, shots=3, seed=s, **QUICK) for s in range(4)]
    total = {name: sum(run.control_objectives[name] or 0 for run in runs) for name in ("uniform", "warm", "twin")}
    assert total["twin"] > total["warm"] > total["uniform"]
