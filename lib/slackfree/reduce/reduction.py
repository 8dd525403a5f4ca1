"""Choosing which variables get no qubit."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Fixing
from slackfree.duals import Dual
from slackfree.problems import Problem
from slackfree.reduce.propagate import Propagator


@dataclass(frozen=True, eq=False)
class Reduction:
    fixing: Fixing
    by_proof: int = 0
    by_guess: int = 0

    @classmethod
    def none(cls, problem: Problem) -> "Reduction":
        return cls(np.full(problem.variables, FREE, dtype=np.int8))


def reduce(problem: Problem, dual: Dual, qubits: int) -> Reduction:
    """Fix all that can be proved. If more than `qubits` remain, keep a core of the least decided."""
    fixing = _consequences(problem, _by_reduced_cost(problem, dual))
    proved = int((fixing != FREE).sum())
    propagator = Propagator(problem.model.rows, fixing)
    for variable, value in zip(*problem.guesses(dual.gains, fixing), strict=True):
        if propagator.free <= qubits:
            break
        # A guess that breaks a row gives way to its opposite; if both do, the variable stays free.
        if not propagator.fix(variable, value):
            propagator.fix(variable, 1 - value)
    return Reduction(propagator.fixing, proved, problem.variables - propagator.free - proved)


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
        simpler = problem.simplify(propagator.fixing)
        if np.array_equal(simpler, fixing):
            return fixing
        fixing = simpler
