from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Statevector
from scipy import sparse

from slackfree.backends.aer import run_on_aer
from slackfree.circuits import Conserving, Groups
from slackfree.problems import Rows, to_bits
from support.counting import assert_drawn_from, conditioned, counting_rows


def with_log_odds(log_odds, groups):
    return Conserving(2 * np.arctan(np.exp(log_odds[None] / 2)), groups)


def rows_of(*lines):
    """Each line is its coefficients, `=` or `<`, and its limit."""
    matrix, senses, limits = zip(*lines, strict=True)
    return Rows(sparse.csr_array(np.array(matrix, float)), np.array(limits, float), np.array(senses) == "=")


@pytest.mark.parametrize(
    ("row", "held"),
    [
        (([1, 1, 1], "=", 1), True),
        (([-2.5, -2.5, -2.5], "=", -5), True),
        (([1, 1, -1], "=", 0), True),
        (([1, 1, 0], "=", 0), True),
        (([1, -1, 0], "<", 0), True),
        (([6, 7, 9], "<", 10), True),
        (([-1, -1, -1], "<", -2), True),
        (([4, 6, 9], "<", 10), False),
        (([6, 7, 11], "<", 10), False),
        (([1, 1, 1], "<", 2), False),
        (([-1, -1, -1], "<", -1), False),
        (([1, 2, 1], "=", 2), False),
        (([2, 2, 2], "=", 3), False),
        (([1, 1, 1], "=", 4), False),
        (([0, 0, 0], "=", 0), False),
    ],
)
def test_a_row_is_held_if_it_only_counts_and_then_every_point_of_it_is_drawn(row, held):
    rows = rows_of(row)
    groups, points = Groups.of(rows), to_bits(np.arange(8), 3)
    assert groups.held(rows).tolist() == [held]
    drawn = with_log_odds(np.zeros(3), groups).sample(300, np.random.default_rng(0))
    allowed = points[~rows.violations(points).any(axis=1)] if held else points
    assert set(map(tuple, drawn)) == set(map(tuple, allowed))


def test_a_tours_arcs_hold_one_whole_family_though_a_city_s_two_rows_are_disjoint():
    tails, heads = np.nonzero(1 - np.eye(5))
    rows = rows_of(*((ends == city, "=", 1) for city in range(5) for ends in (tails, heads)))
    assert Groups.of(rows).bound.all()


def test_an_assignment_holds_one_whole_family_and_no_row_crosses_a_dead_coupler():
    cells = np.arange(16).reshape(4, 4)
    rows = rows_of(*((np.isin(np.arange(16), line), "=", 1) for line in [*cells, *cells.T]))
    assert Groups.of(rows).held(rows).tolist() == [True] * 4 + [False] * 4
    links = ~np.isin(np.arange(15), [2, 7])
    groups = Groups.of(rows, links)
    assert groups.held(rows).sum() == 3
    assert all(links[first : last - 1].all() for first, last in pairwise(groups.starts))


@given(seed=st.integers(0, 10**6))
def test_the_gates_prepare_the_coins_given_the_rows_and_join_only_neighbours(seed):
    random = np.random.default_rng(seed)
    rows = counting_rows(random, 8)
    circuit = with_log_odds(log_odds := random.normal(0, 1.5, 8), Groups.of(rows))
    built = circuit.to_qiskit()
    assert Statevector(built).probabilities() == pytest.approx(conditioned(log_odds, rows), abs=1e-9)
    assert (circuit.gates.depth, circuit.gates.two_qubit_gates) == (built.depth(), built.num_nonlocal_gates())
    assert np.abs(np.diff(np.argsort(circuit.groups.order)[circuit.gates.wires])).max() <= 1


@pytest.mark.parametrize("seed", range(4))
def test_the_engine_draws_that_distribution_and_gives_its_gradient(seed):
    random = np.random.default_rng(seed)
    rows, log_odds, powers = counting_rows(random, 8), random.normal(0, 0.5, 8), 1 << np.arange(8)
    engine, exact = with_log_odds(log_odds, Groups.of(rows)).engine, conditioned(log_odds, rows)
    assert_drawn_from(with_log_odds(log_odds, engine.groups).sample(50_000, random), exact)
    (bits, log_p), picks, weights = engine.draw(1, random), np.array([[3, 40]]), np.array([[0.7, -0.2]])
    drawn, nudge = bits[0, 0].T[picks[0]] @ powers, random.normal(0, 1e-6, 8)
    change = np.log(conditioned(log_odds + nudge, rows)[drawn] / conditioned(log_odds - nudge, rows)[drawn]) / 2
    turned = nudge / np.cosh(log_odds / 2) / 2
    assert log_p[0, picks[0]] == pytest.approx(np.log(exact[drawn]))
    assert engine.gradient(bits, picks, weights)[0, 0] @ turned == pytest.approx(weights[0] @ change, rel=1e-4)


def test_a_one_hot_row_takes_two_cz_gates_a_qubit_and_wide_circuits_agree_with_aer():
    assert with_log_odds(np.zeros(9), Groups.of(rows_of(([1] * 9, "=", 1)))).gates.two_qubit_gates == 16
    random = np.random.default_rng(0)
    rows = rows_of(*((np.arange(70) // 10 == row, "=", 1 + row % 3) for row in range(7)))
    circuit = with_log_odds(random.normal(0, 1, 70), Groups.of(rows))
    shots = run_on_aer(circuit.to_qiskit(), 300, 0, method="matrix_product_state")
    assert not rows.violations(shots).any()
    assert shots.mean(axis=0) == pytest.approx(circuit.sample(10_000, random).mean(axis=0), abs=0.11)


def test_a_long_row_with_extreme_odds_does_not_overflow():
    random = np.random.default_rng(0)
    circuit = with_log_odds(random.normal(0, 30, 400), Groups.of(rows_of(([1] * 400, "=", 200))))
    assert (circuit.sample(64, random).sum(axis=1) == 200).all()
