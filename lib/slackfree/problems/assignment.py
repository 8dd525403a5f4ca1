"""Quadratic assignment, with a variable for each unit at each site."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, InputError, Matrix
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.explaining import Standing, Start, by_name
from slackfree.problems.model import Model, Rows

MAX_PRODUCTS = 15_000_000
"""Flows times distances that are not zero, which a dense problem of 62 units just stays under."""
MAX_UNITS = 256


@dataclass(frozen=True, eq=False, repr=False)
class QuadraticAssignment(Problem):
    """Give each unit a site of its own, so that `Σ flows[i, j]·distances[site[i], site[j]]` is least.

    A solution lists each unit's site, counted from 1.

    Raises:
        InputError: The matrices are not square and of one size, or are too large.
    """

    kind: ClassVar[str] = "qap"
    widest: ClassVar[int] = 400

    flows: Matrix
    distances: Matrix

    def __post_init__(self) -> None:
        count = len(checks.numbers(self.flows, "flows", (None, None)))
        flows = checks.numbers(self.flows, "flows", (count, count))
        distances = checks.numbers(self.distances, "distances", (count, count))
        if not 1 <= count <= MAX_UNITS:
            raise InputError(f"A quadratic assignment takes 1 to {MAX_UNITS} units, and not {count:,}.")
        if (products := np.count_nonzero(flows) * np.count_nonzero(distances)) > MAX_PRODUCTS:
            raise InputError(
                f"Its flows times its distances are {products:,} products, past the limit of {MAX_PRODUCTS:,}."
            )
        checks.settle(self, flows=flows, distances=distances)

    @property
    def sense(self) -> Literal["max", "min"]:
        return "min"

    @property
    def size(self) -> int:
        return len(self.flows)

    @cached_property
    def model(self) -> Model:
        """Two units at one site, or one unit at two, break a row, and so need no product."""
        apart = ~np.eye(self.size, dtype=bool)
        costs = sparse.kron(sparse.csr_array(self.flows * apart), sparse.csr_array(self.distances * apart), "csr")
        unit, ones = sparse.eye_array(self.size), np.ones((1, self.size))
        matrix = checks.tidy(sparse.vstack([sparse.kron(unit, ones), sparse.kron(ones, unit)]))
        rows = Rows(matrix, np.ones(2 * self.size), np.ones(2 * self.size, dtype=bool))
        profits = -np.outer(self.flows.diagonal(), self.distances.diagonal()).ravel()
        return Model(profits + 0.0, rows, checks.tidy(-sparse.triu(costs + costs.T, 1)))

    def variable_names(self) -> list[str]:
        return [f"unit {unit + 1} at site {site + 1}" for unit in range(self.size) for site in range(self.size)]

    def constraint_names(self) -> list[str]:
        return [f"{kind} {number + 1}" for kind in ("sites of unit", "units at site") for number in range(self.size)]

    def label(self, solution: Bits) -> Any:
        return (solution.reshape(self.size, self.size).argmax(axis=1) + 1).tolist()

    def standing(self, point: Bits) -> Standing:
        """What is no permutation is given as its pairs of a unit and a site."""
        standing = super().standing(point)
        pairs = (np.argwhere(point.reshape(self.size, self.size)) + 1).tolist()
        return replace(standing, solution=pairs) if standing.broken.any() else standing

    def start_from(self, answer: Any) -> Start:
        """Each unit's site, in a list or by the unit. Units that it lacks get the sites that are left."""
        try:
            sites = answer if isinstance(answer, Mapping) else {k: float(site) for k, site in enumerate(answer, 1)}
        except (TypeError, ValueError):
            raise InputError("A start for a quadratic assignment lists each unit's site, counted from 1.") from None
        given, doubts = by_name(sites, range(1, self.size + 1))
        wishes = np.zeros((self.size, self.size), dtype=np.uint8)
        for unit, site in given.items():
            wishes[unit] = np.arange(1, self.size + 1) == site
        (point,) = self.repair(wishes.reshape(1, -1))
        if point @ wishes.ravel().astype(float) < len(given):
            doubts.append("The start gives some units a site that is taken or does not exist, so they get others.")
        return Start(point.astype(np.int8), doubts)

    def repair(self, shots: Bits) -> Bits:
        """The permutation that keeps the most of a shot's ones."""
        from scipy.optimize import linear_sum_assignment

        repaired = np.zeros((len(shots), self.size, self.size), dtype=np.uint8)
        for grid, shot in zip(repaired, shots, strict=True):
            grid[linear_sum_assignment(shot.reshape(grid.shape), maximize=True)] = 1
        return repaired.reshape(shots.shape)
