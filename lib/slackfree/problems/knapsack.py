"""The multi-dimensional knapsack problem."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from slackfree.basics import Bits, InputError, Mask, Matrix, Vector
from slackfree.problems import checks
from slackfree.problems.base import Problem
from slackfree.problems.explaining import Standing, without_dust
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Phase, Recipe
from slackfree.problems.rounded_rows import eased


@dataclass(frozen=True, eq=False, repr=False)
class Knapsack(Problem):
    """Choose items for the most profit, with `weights @ x <= capacities`.

    Args:
        profits: For each item.
        weights: A row for each resource, and a column for each item.
        capacities: For each resource.
        labels: What a solution calls the items. By default they count from 1.

    Raises:
        InputError: The shapes do not agree, or a number is not finite.
    """

    kind: ClassVar[str] = "mdkp"
    recipe: ClassVar[Recipe] = Recipe(
        markup=1.8,
        floor=1.0,
        softness=1.5,
        cvar=0.04,
        doubt=3.0,
        independent=None,
        joint=Phase(2400, rate=0.6, heat=(0.6, 0.15), growth=0.25, decay=0.07),
    )

    profits: Vector
    weights: Matrix
    """A row for each resource, a column for each item."""
    capacities: Vector
    labels: tuple[int | str, ...] = ()
    resource_names: tuple[str, ...] = field(default=(), metadata={"cosmetic": True})

    def __post_init__(self) -> None:
        profits = checks.numbers(self.profits, "profits", (None,))
        capacities = checks.numbers(self.capacities, "capacities", (None,))
        weights = checks.numbers(self.weights, "weights", (len(capacities), len(profits)))
        if not len(profits):
            raise InputError("A knapsack needs at least one item.")
        if (weights < 0).any() or (capacities < 0).any():
            raise InputError("A knapsack's weights and capacities cannot be negative; use a binary program.")
        labels = checks.labels(self.labels, len(profits), "items")
        if len(self.resource_names) not in (0, len(capacities)):
            raise InputError(f"The {len(capacities)} resources need as many names, not {len(self.resource_names)}.")
        checks.settle(self, profits=profits, weights=weights, capacities=capacities, labels=labels)

    @cached_property
    def model(self) -> Model:
        return Model.linear(self.profits, eased(Rows.at_most(self.weights, self.capacities)))

    @property
    def needs_slack(self) -> Mask:
        return np.ones(len(self.capacities), dtype=bool)

    def variable_names(self) -> list[str]:
        return [f"item {label}" for label in self.labels]

    def constraint_names(self) -> list[str]:
        return list(self.resource_names) or [f"resource {number + 1}" for number in range(len(self.capacities))]

    def standing(self, point: Bits) -> Standing:
        return replace(super().standing(point), activities=self.weights @ point, upper=self.capacities)

    def shadow_prices(self, multipliers: Vector) -> Vector:
        """The model's rows may be multiples of the stated ones."""
        stated = self.weights.sum(axis=1)
        multipliers = without_dust(multipliers, self.model.rows, self.model.stakes)
        return np.asarray(multipliers * self.model.rows.highest / np.where(stated > 0, stated, 1.0))

    def label(self, solution: Bits) -> Any:
        return [self.labels[item] for item in np.flatnonzero(solution)]

    def repair(self, shots: Bits) -> Bits:
        from slackfree.problems.repair import drop_and_add

        return drop_and_add(self.model, shots)
