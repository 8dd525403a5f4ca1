"""Instances, generated from their names, whose multipliers are hard to find and decide which variables get qubits.

`tsp-CITIES-SEED` has clustered cities, `cover-ROWS-SEED` is a set covering problem, and `gap-JOBS-SEED` a
generalised assignment.
"""

import re

import numpy as np
from scipy import sparse

from slackfree.problems import METRICS, BinaryProgram, Problem, Tsp


def textbook_named(name: str) -> Problem | None:
    if not (found := re.fullmatch(r"(tsp|cover|gap)-([1-9][0-9]{1,2})-([0-9]{1,6})", name)):
        return None
    # RandomState, unlike Generator, promises the same stream in every NumPy release.
    family = {"tsp": _tour, "cover": _cover, "gap": _assignment}[found[1]]
    return family(int(found[2]), np.random.RandomState(int(found[3])), name)


def _tour(cities: int, random: np.random.RandomState, name: str) -> Problem:
    centres = random.uniform(0, 1000, (cities // 8, 2))
    points = centres[random.randint(len(centres), size=cities)] + random.normal(0, 100, (cities, 2))
    return Tsp(METRICS["EUC_2D"](points), (), points, name=name)


def _cover(rows: int, random: np.random.RandomState, name: str) -> Problem:
    """Five sets for each row, of about five rows each, at a cost that follows their size."""
    members = random.uniform(size=(rows, 5 * rows)) < 4 / rows
    members[np.arange(5 * rows) % rows, np.arange(5 * rows)] = True
    costs = np.round(members.sum(axis=0) * random.uniform(10, 30, 5 * rows) + 20)
    return BinaryProgram(costs, members, row_lower=1, name=name)


def _assignment(jobs: int, random: np.random.RandomState, name: str) -> Problem:
    """Each job goes to one of five agents, whose time is a fifth short of what an even share would take."""
    times, costs = random.randint(5, 26, (5, jobs)), random.randint(10, 51, (5, jobs))
    matrix = sparse.vstack([sparse.hstack([sparse.eye_array(jobs)] * 5), sparse.block_diag(list(times[:, None]))])
    upper = np.append(np.ones(jobs), np.floor(0.8 * times.sum(axis=1) / 5))
    return BinaryProgram(costs.ravel().astype(float), matrix, np.repeat([1, -np.inf], [jobs, 5]), upper, name=name)
