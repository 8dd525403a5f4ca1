"""Mixed models, beside qiskit-optimization's ADMM. `python benchmarks/mixed.py [NAME...] [--no-admm]`

ADMM gets the best of both steps: HiGHS solves each QUBO exactly in place of a circuit, and Clarabel each convex
program. It runs with its own defaults and with the settings of its tutorial, and the better result counts.
Its answers often break a row, so its bits are also given the LP completion that slackfree's get.
"""

import sys
import time
import warnings
from pathlib import Path

from timing import one_thread

one_thread()
import clarabel
import numpy as np
from qiskit_optimization import QuadraticProgram
from qiskit_optimization.algorithms import (
    ADMMOptimizer,
    ADMMParameters,
    OptimizationAlgorithm,
    OptimizationResult,
    OptimizationResultStatus,
)
from scipy import sparse
from scipy.optimize import milp

import slackfree
from slackfree.reference.highs import solve_with_highs

DATA = Path(__file__).parents[2] / "shared/data"
MODELS = {name: f"everyday/{name}.lp" for name in ("facility", "commitment", "makespan", "production")}
MODELS |= {name: f"binary/{name}.mps" for name in ("egout", "flugpl")}
ADMM_SETTINGS = [{}, {"rho_initial": 1001, "beta": 1000, "factor_c": 900, "maxiter": 100, "tol": 1e-6, "max_time": 20}]
TOLERANCE = 1e-3
"""By how much a row of ADMM's answer may be broken. slackfree's own answers must keep to 1e-6."""


class Exact(OptimizationAlgorithm):
    qubits = 0

    def get_compatibility_msg(self, problem):
        return ""

    def solve(self, problem):
        if problem.get_num_binary_vars():
            self.qubits = problem.get_num_vars()
            qubo = slackfree.read(problem)
            x = np.array(list(qubo.label(solve_with_highs(qubo, 5)[0]).values()), dtype=float)
        else:
            x = convex(problem)
        return OptimizationResult(x, problem.objective.evaluate(x), problem.variables, OptimizationResultStatus.SUCCESS)


def convex(problem):
    count, rows = problem.get_num_vars(), sorted(problem.linear_constraints, key=lambda row: row.sense.name != "EQ")
    signs, equal = [-1 if row.sense.name == "GE" else 1 for row in rows], sum(row.sense.name == "EQ" for row in rows)
    matrix = np.vstack(
        [*(s * row.linear.to_array() for s, row in zip(signs, rows, strict=True)), np.eye(count), -np.eye(count)]
    )
    bounds = [v.upperbound for v in problem.variables] + [-v.lowerbound for v in problem.variables]
    limits = np.array([s * row.rhs for s, row in zip(signs, rows, strict=True)] + bounds)
    stated, squares = limits < 1e19, problem.objective.quadratic.to_array()
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(int(stated.sum()) - equal)]
    hessian, slopes = sparse.csc_matrix(np.triu(squares + squares.T)), problem.objective.linear.to_array()
    solver = clarabel.DefaultSolver(hessian, slopes, sparse.csc_matrix(matrix[stated]), limits[stated], cones, settings)
    return np.array(solver.solve().x)


def in_qiskit(program):
    made = QuadraticProgram()
    for lower, upper, continuous in zip(program.lower, program.upper, program.is_continuous, strict=True):
        if continuous or lower == upper:
            made.continuous_var(max(lower, -1e20), min(upper, 1e20))
        else:
            made.binary_var() if (lower, upper) == (0, 1) else made.integer_var(int(lower), int(upper))
    made.minimize(program.constant, program.objective)
    for row, lower, upper in zip(program.matrix.toarray(), program.row_lower, program.row_upper, strict=True):
        for way, limit in [("==", lower)] if lower == upper else [(">=", lower), ("<=", upper)]:
            if np.isfinite(limit):
                made.linear_constraint(row, way, limit)
    return made


def admm(program, optimum, settings):
    """The gap of its bits with their best continuous values, the qubits, the CPU seconds, and its own gap."""
    started, exact = time.process_time(), Exact()
    x = ADMMOptimizer(exact, exact, ADMMParameters(**settings)).solve(in_qiskit(program)).x
    sums = program.matrix @ x
    holds = (sums >= program.row_lower - TOLERANCE).all() and (sums <= program.row_upper + TOLERANCE).all()
    seconds, bounds = (
        time.process_time() - started,
        np.where(program.is_continuous, [program.lower, program.upper], x.round()),
    )
    completed = milp(
        program.objective, bounds=tuple(bounds), constraints=(program.matrix, program.row_lower, program.row_upper)
    )
    values = np.array([completed.fun if completed.success else np.inf, program.objective @ x if holds else np.inf])
    gap, own = 100 * (program.constant + values - optimum) / abs(optimum)
    return gap, exact.qubits, seconds, own


def ours(program, **options):
    started, result = time.process_time(), slackfree.solve(program, **options)
    gap = np.inf if result.raw_gap is None else result.raw_gap
    return result.reference, (gap, result.qubits, time.process_time() - started)


def percent(gap):
    return f"{gap:.2f}%" if np.isfinite(gap) else "infeasible"


def cell(gap, qubits, seconds):
    return f"{percent(gap)}, {qubits} qubits, {seconds:.0f} s"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| Model | slackfree | With `--qubits 24` | ADMM | ADMM's bits, completed |\n|---|---|---|---|---|")
    for name in [word for word in sys.argv[1:] if word in MODELS] or MODELS:
        program = slackfree.read(DATA / MODELS[name])
        optimum, whole = ours(program)
        cells = [cell(*whole), cell(*ours(program, qubits=24)[1])]
        if "--no-admm" not in sys.argv:
            *best, own = min(admm(program, optimum, settings) for settings in ADMM_SETTINGS)
            cells += [percent(own), cell(*best)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
