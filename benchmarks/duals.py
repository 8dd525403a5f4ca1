"""Each dual method's distance from the LP bound, in percent, and its CPU seconds.

./run python benchmarks/duals.py FILE...
"""

from timing import one_thread

one_thread()

import sys
import time
import warnings

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import slackfree
from slackfree.basics import DualSettings, Notice
from slackfree.duals import METHODS, optimise
from slackfree.problems import linearised


def lp_bound(model):
    rows = model.rows
    limits = LinearConstraint(rows.matrix, np.where(rows.equal, rows.limits, -np.inf), rows.limits)
    return model.constant - milp(-model.profits, constraints=limits, bounds=Bounds(0, 1)).fun


def main(paths):
    """A bound that beats the LP's, as a quadratic objective's may, counts as no distance."""
    problems = [slackfree.read(path) for path in paths]
    bounds = [lp_bound(linearised(problem.model)) for problem in problems]
    for method in METHODS.built_in:
        optimise(problems[0], DualSettings(method, calls=3))
        distances, seconds = [], []
        for problem, bound in zip(problems, bounds, strict=True):
            started = time.process_time()
            found = optimise(problem, DualSettings(method)).bound
            seconds.append(time.process_time() - started)
            distances.append(100 * max(found - bound, 0) / max(abs(bound), 1))
        furthest, slowest = problems[np.argmax(distances)].name, problems[np.argmax(seconds)].name
        print(
            f"{method}: at worst {max(distances):.1g}% ({furthest}) and {max(seconds):.2g} s ({slowest});"
            f" median {np.median(seconds):.2g} s",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", Notice)
    main(sys.argv[1:])
