import csv

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import slackfree
from slackfree import Settings, stages
from slackfree.encode import BASELINES, ENCODINGS
from slackfree.train.spectrum import spectrum
from support.problems import KINDS, make, optimum, points

SEEDS = st.integers(0, 10**6)


def encoded(problem, **options):
    chosen = Settings(dual_calls=50, **options)
    dual = None if chosen.is_baseline else stages.optimise(problem, chosen.dual)
    return stages.encode(problem, dual, stages.Reduction.none(problem).fixing, chosen)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "options", [{"encoding": e} for e in ENCODINGS.built_in] + [{"method": m} for m in BASELINES.built_in], ids=str
)
@settings(max_examples=10)
@given(seed=SEEDS)
def test_an_energy_equals_its_formula_and_its_qubo(kind, options, seed):
    energy = encoded(make(kind, seed), **options).energy
    shots = np.random.default_rng(seed).integers(0, 2, (70, energy.qubits), dtype=np.uint8)
    rows = energy.model.rows
    residuals = shots @ rows.matrix.toarray().T - rows.limits
    violations = np.where(rows.equal, abs(residuals), residuals.clip(0))
    expected = (
        residuals @ energy.prices
        + violations @ energy.hinges
        + residuals**2 @ energy.squares
        - energy.model.values(shots)
    )
    for index, shot in enumerate(shots) if (joins := energy.connectivity) else ():
        joined = np.zeros((joins.nodes, joins.nodes))
        joined[tuple(joins.ends[shot == 1].T)] = 1
        expected[index] += joins.weight * (connected_components(joined, directed=False)[0] - 1)
    assert energy(shots) == pytest.approx(expected, abs=1e-6)
    if energy.is_qubo:
        qubo = energy.to_qubo()
        assert qubo.constant + shots @ qubo.linear + (shots @ qubo.pairs.toarray() * shots).sum(1) == pytest.approx(
            expected, abs=1e-4
        )


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_the_hinge_is_the_objective_where_feasible_and_its_stiff_form_is_exact(kind, seed):
    problem = make(kind, seed)
    assume(0 < problem.variables <= 15)
    energy, shots = encoded(problem).energy, points(problem.variables)
    feasible, stiff = problem.feasible(shots), energy.stiffened()(shots)
    assert energy(shots[feasible]) == pytest.approx(-problem.model.values(shots[feasible]))
    assert stiff[~feasible].min(initial=np.inf) > stiff[feasible].max()


@pytest.mark.parametrize("kind", KINDS)
@given(seed=SEEDS)
def test_the_slack_baselines_ground_state_is_the_optimum(kind, seed):
    problem = make(kind, seed).in_bits()
    assume(0 < problem.slack_qubits <= 18)
    slack = encoded(problem, method="slack")
    energies = np.concatenate([part for _, part in spectrum(slack.energy)])
    ground = slack.qubit_map.lift(
        problem, (energies.argmin() >> np.arange(slack.energy.qubits) & 1).astype(np.uint8)[None]
    )
    assert slack.energy.qubits == problem.slack_qubits == len(problem.slack_names())
    assert problem.feasible(ground)[0] and problem.sign * problem.model.values(ground)[0] == pytest.approx(
        optimum(problem)
    )


@pytest.mark.parametrize("name", ["cb-20-4-1", "1tc.16"])
def test_the_papers_energy_is_linear_with_the_bound_as_its_minimum(name):
    problem = slackfree.read(name)
    qubo = encoded(problem, encoding="lagrangian").energy.to_qubo()
    bound = stages.optimise(problem, Settings(dual_calls=50).dual).bound
    assert qubo.pairs.nnz == 0 and qubo.constant + qubo.linear.clip(max=0).sum() == pytest.approx(-bound)
    assert encoded(problem, encoding="lagrangian", method="augmented").energy.to_qubo().pairs.nnz > 0


def test_the_penalty_setting_scales_the_weights():
    problem = slackfree.read("cb-10-2-1")
    assert encoded(problem, penalty=3).energy.hinges == pytest.approx(3 * encoded(problem).energy.hinges)


def test_qubit_counts_equal_the_papers(data):
    with (data / "paper_results.csv").open() as file:
        table = list(csv.DictReader(file))
    assert len({row["instance"] for row in table}) == 25
    for row in table:
        problem = slackfree.read(
            data / f"mdkp/sac94/{row['instance']}.dat" if row["problem"] == "mdkp" else row["instance"]
        )
        assert int(row["qubits"]) == (problem.slack_qubits if row["method"] == "slack" else problem.variables)
