from itertools import combinations

import numpy as np
import pytest

import slackfree
from slackfree import BinaryProgram, IndependentSet, Knapsack, Tsp
from slackfree.duals import METHODS
from support.problems import optimum, value

CASES = {
    "one item": Knapsack([5], [[1]], [1]),
    "one item too heavy": Knapsack([5], [[2]], [1]),
    "no constraints": Knapsack([1, 2, 0], [], []),
    "zero capacity": Knapsack([3, 4], [[1, 0]], [0]),
    "no profit": Knapsack([0, 0], [[1, 1]], [1]),
    "no edges": IndependentSet(np.ones(4), []),
    "a complete graph": IndependentSet(np.ones(6), list(combinations(range(6), 2))),
    "three cities": Tsp.from_coordinates([(0, 0), (3, 0), (0, 4)]),
    "two cities at one spot": Tsp.from_coordinates([(0, 0), (0, 0), (3, 0), (3, 4), (0, 4)]),
    "all cities at one spot": Tsp(np.zeros((4, 4))),
    "a variable in no term": BinaryProgram([1, 0, -1], [[1, 0, 1]], row_lower=1),
    "every variable fixed": BinaryProgram([2, 3], lower=[1, 0.5], upper=[1, 0.5]),
    "tiny weights": Knapsack([1e9, 2e8, 9e8], [[1e-6, 2e-6, 3e-6]], [4e-6]),
    "huge weights": Knapsack([1e-6, 2e-6, 2.5e-6], [[1e9, 1e9, 1e9 + 1]], [2e9]),
    "both at once": Knapsack([1e9, 1e-3, 5], [[1e9, 1e-6, 3], [1e-6, 1e9, 0]], [1e9 + 2, 1e9 + 1]),
    "a reference of zero": BinaryProgram([1, 1], [[1, -1]], row_upper=0),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    "options",
    [{"method": m} for m in METHODS.built_in] + [{"qubits": 20}, {"solver": "anneal"}, {"solver": "qaoa"}],
    ids=str,
)
def test_edge_cases_give_the_right_answer(case, options):
    problem = CASES[case]
    # With more shots, coins would pass too. QAOA is never sure of its answer, and needs them.
    shots = 1000 if options.get("solver") == "qaoa" else 3
    result = slackfree.solve(problem, dual_calls=100, shots=shots, **options)
    assert result.raw_objective == pytest.approx(optimum(problem), rel=1e-14) and result.raw_gap == 0
    assert value(problem, result.raw_solution) == pytest.approx(result.raw_objective, rel=1e-14)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    "options",
    [{"method": m} for m in ("slack", "penalty", "unbalanced")]
    + [{"encoding": e} for e in ("quadratic", "lagrangian")],
    ids=str,
)
def test_the_qubos_run_on_edge_cases_and_report_only_true_solutions(case, options):
    result = slackfree.solve(CASES[case], steps=10, dual_calls=50, **options)
    assert result.status in ("ok", "infeasible")
    assert value(CASES[case], result.repaired_solution) == pytest.approx(result.repaired_objective)
