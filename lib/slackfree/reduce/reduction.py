"""Choosing which variables get no qubit."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from slackfree.basics import FREE, Fixing
from slackfree.duals import Dual
from slackfree.problems import Problem
from slackfree.reduce.propagate import Propagator

MAX_SIMPLIFIED = 200_000
"""A problem's own rules take Python's time and memory for each variable, so larger ones go without."""


@dataclass(frozen=True, eq=False)
class Reduction:
    """Which variables get no qubit. `fixing` has 0 or 1 for those, and -1 for the free ones."""

    fixing: Fixing
    by_proof: int = 0
    by_guess: int = 0

    @classmethod
    def none(cls, problem: Problem) -> "Reduction":
        return cls(np.full(problem.variables, FREE, dtype=np.int8))


def reduce(problem: Problem, dual: Dual, qubits: int) -> Reduction:
    """Fix all that can be proved. If more than `qubits` remain, keep a core of the least decided.

    Args:
        problem: What to reduce.
        dual: Its bound and reduced costs, from `optimise`.
        qubits: The most variables that may stay free.

    Returns:
        Each variable's value, or -1 where it is free, and how many were fixed by proof and by guess.
    """
    fixing = proofs(problem, dual)
    proved = int((fixing != FREE).sum())
    propagator = Propagator(problem.model.rows, fixing)
    propagator.guess(*problem.guesses(dual.gains, fixing), qubits)
    # Where no guess keeps the rows, the most decided are fixed all the same, and rounds can mend what that breaks.
    order, values = problem.guesses(dual.gains, fixing := propagator.fixing)
    excess = max(propagator.free - qubits, 0)
    fixing[order[:excess]] = values[:excess]
    return Reduction(fixing, proved, int((fixing != FREE).sum()) - proved)


def proofs(problem: Problem, dual: Dual) -> Fixing:
    """The exact reductions. Some optimum agrees with all of them."""
    return _proved(problem, dual).copy()


@lru_cache(maxsize=1)
def _proved(problem: Problem, dual: Dual) -> Fixing:
    """A search asks more than once, and so does each seed of a batch."""
    return _consequences(problem, _by_reduced_cost(problem, dual))


def _by_reduced_cost(problem: Problem, dual: Dual) -> Fixing:
    """Going against a reduced cost lowers the bound by its size. Below the incumbent, no optimum does so."""
    fixing = Reduction.none(problem).fixing
    if dual.bound is not None and dual.incumbent is not None:
        room = dual.bound - dual.incumbent + 1e-9 * abs(dual.bound) + 10 * problem.model.tolerance
        fixing[dual.gains > room] = 1
        fixing[dual.gains < -room] = 0
    return fixing


def _consequences(problem: Problem, fixing: Fixing) -> Fixing:
    while True:
        propagator = Propagator(problem.model.rows, fixing)
        propagator.settle()
        if problem.variables > MAX_SIMPLIFIED:
            return propagator.fixing
        simpler = problem.simplify(propagator.fixing)
        if np.array_equal(simpler, fixing):
            return fixing
        fixing = simpler
