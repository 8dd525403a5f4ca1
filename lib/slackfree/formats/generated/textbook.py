"""Models of everyday kinds, generated from names of the form `KIND-SIZE-SEED`."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from scipy import sparse

from slackfree.basics import InputError
from slackfree.formats.generated import choices, quantities
from slackfree.problems import METRICS, BinaryProgram, Problem, Routing, Tsp


class Kind(NamedTuple):
    make: Callable[[int, RandomState], Problem]
    least: int
    most: int


def textbook_named(name: str) -> Problem | None:
    found = re.fullmatch(r"([a-z]+)-([1-9][0-9]{0,5})-([0-9]{1,6})", name)
    if not found or found[1] not in KINDS:
        return None
    kind, size = KINDS[found[1]], int(found[2])
    if not kind.least <= size <= kind.most:
        raise InputError(f"{name}: the built-in {found[1]} models have sizes from {kind.least} to {kind.most}.")
    # RandomState, unlike Generator, promises the same stream in every NumPy release.
    return replace(kind.make(size, RandomState(int(found[3]))), name=name)


def _tour(cities: int, random: RandomState) -> Problem:
    """The cities lie in clusters."""
    centres = random.uniform(0, 1000, (cities // 8, 2))
    points = centres[random.randint(len(centres), size=cities)] + random.normal(0, 100, (cities, 2))
    return Tsp(METRICS["EUC_2D"](points), (), points)


def _routing(customers: int, random: RandomState) -> Problem:
    """The depot and the customers lie anywhere in a square, and a vehicle serves about six."""
    points = random.randint(0, 1000, (customers + 1, 2)).astype(np.float64)
    return Routing(METRICS["EUC_2D"](points), random.randint(1, 31, customers).astype(float), 100, coordinates=points)


def _cover(rows: int, random: RandomState) -> Problem:
    """Five sets for each row, of about five rows each, at a cost that follows their size."""
    members = random.uniform(size=(rows, 5 * rows)) < 4 / rows
    members[np.arange(5 * rows) % rows, np.arange(5 * rows)] = True
    costs = np.round(members.sum(axis=0) * random.uniform(10, 30, 5 * rows) + 20)
    return BinaryProgram(costs, members, row_lower=1)


def _assignment(jobs: int, random: RandomState) -> Problem:
    """Each job goes to one of five agents, whose time is a fifth short of what an even share would take."""
    times, costs = random.randint(5, 26, (5, jobs)), random.randint(10, 51, (5, jobs))
    matrix = sparse.vstack([sparse.hstack([sparse.eye_array(jobs)] * 5), sparse.block_diag(list(times[:, None]))])
    upper = np.append(np.ones(jobs), np.floor(0.8 * times.sum(axis=1) / 5))
    return BinaryProgram(costs.ravel().astype(float), matrix, np.repeat([1, -np.inf], [jobs, 5]), upper)


KINDS = {
    "tsp": Kind(_tour, 10, 999),
    "cover": Kind(_cover, 10, 999),
    "gap": Kind(_assignment, 10, 999),
    "graph": Kind(choices.graph, 4, 5000),
    "partition": Kind(choices.partition, 5, 500),
    "qap": Kind(choices.quadratic_assignment, 3, 30),
    "timetable": Kind(choices.timetable, 4, 300),
    "colouring": Kind(choices.colouring, 4, 300),
    "bisection": Kind(choices.bisection, 4, 2000),
    "bins": Kind(choices.bins, 4, 300),
    "jobs": Kind(choices.jobs, 2, 60),
    "roster": Kind(choices.roster, 4, 999),
    "lots": Kind(quantities.lots, 2, 999),
    "mtz": Kind(quantities.ordered_tour, 4, 100),
    "facility": Kind(quantities.facility, 2, 200),
    "portfolio": Kind(quantities.portfolio, 6, 500),
    "routing": Kind(_routing, 2, 500),
}
