"""Portfolios beside SCIP, routes beside PyVRP, and two of QOBLIB's hard models.

./run --group peers python benchmarks/models.py DATA [NAME...] [--seeds 3]
"""

import argparse
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import slackfree
from slackfree.basics import Notice

TARGETS = {
    "portfolio-60": (32, 20),
    "portfolio-200": (32, 20),
    "qoblib/labs020.lp": (20, 20),
    "routing-15": (100, 60),
    "routing-30": (100, 60),
    "programs/XSH-n20-k4-01.lp.xz": (100, 60),
}
"""Their qubits and seconds. A generated model takes the run's seed, so that each run has another."""
BEST_KNOWN = {"labs020": 26, "XSH-n20-k4-01": 646}
PYVRP_SECONDS = 15
"""SCIP gets as long as slackfree does."""
SCALE = 1e3
"""SCIP's tolerances are absolute, and a portfolio's costs are small."""


def by_scip(problem, seconds):
    """The value of its best choice, with the weights completed as ours are, so that no tolerance favours it."""
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    bounds = zip(problem.lower, problem.upper, problem.is_continuous, strict=True)
    x = [scip.addVar(lb=lower, ub=upper, vtype="C" if continuous else "I") for lower, upper, continuous in bounds]

    def total(weights):
        return pyscipopt.quicksum(weight * x[i] for i, weight in enumerate(weights) if weight)

    for row, lower, upper in zip(problem.matrix.toarray(), problem.row_lower, problem.row_upper, strict=True):
        scip.addCons(pyscipopt.ExprCons(total(row), *(None if np.isinf(side) else side for side in (lower, upper))))
    risk, pairs = scip.addVar(lb=None), problem.quadratic.tocoo()
    terms = zip(pairs.row, pairs.col, SCALE * pairs.data, strict=True)
    scip.addCons(pyscipopt.quicksum(weight * x[i] * x[j] for i, j, weight in terms) <= risk)
    scip.setObjective(total(SCALE * problem.objective) + risk)
    scip.setParam("limits/time", seconds)
    scip.optimize()
    print(f"SCIP: {scip.getStatus()} after {scip.getSolvingTime():.1f} s", file=sys.stderr)
    if not scip.getNSols():
        raise SystemExit(f"SCIP found no portfolio for {problem.name} in {seconds} s.")
    chosen = np.array([round(scip.getVal(x[i])) for i in np.flatnonzero(~problem.is_continuous)], dtype=np.uint8)
    return -float(problem.values(chosen[None])[0])


def by_pyvrp(problem):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    model = pyvrp.Model()
    places = [model.add_location(x, y) for x, y in problem.coordinates]
    model.add_depot(places[0])
    for place, demand in zip(places[1:], problem.demands, strict=True):
        model.add_client(place, delivery=int(demand))
    model.add_vehicle_type(problem.size, capacity=int(problem.capacity))
    for (i, j), distance in np.ndenumerate(problem.distances):
        model.add_edge(places[i], places[j], int(distance))
    return model.solve(MaxRuntime(PYVRP_SECONDS), display=False).cost()


def main(data, names, seeds):
    print("| instance | seed | peer or best known | raw | gap | first point | bound | rounds |")
    for name, (qubits, seconds) in TARGETS.items():
        if names and not any(wanted in name for wanted in names):
            continue
        for seed in range(1, seeds + 1):
            problem = slackfree.read(data / name if "/" in name else f"{name}-{seed}")
            best = BEST_KNOWN.get(problem.name)
            best = best or (by_pyvrp(problem) if problem.kind == "cvrp" else by_scip(problem, seconds))
            options = {"qubits": qubits, "time_limit": seconds, "seed": seed, "controls": False}
            result = slackfree.solve(replace(problem, known=best), **options)
            figures = best, result.raw_objective, result.raw_gap, result.start_gap, result.dual_bound
            cells = [
                problem.name,
                seed,
                *("none" if each is None else f"{each:.6g}" for each in figures),
                result.rounds,
            ]
            print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=3)
    warnings.simplefilter("ignore", Notice)
    main(**vars(parser.parse_args()))
