"""What an encoding starts from."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from slackfree.basics import Vector
from slackfree.encode.energy import Energy
from slackfree.problems import Connectivity, Model, Problem
from slackfree.problems.recipe import Recipe


@dataclass(frozen=True, eq=False)
class Priced:
    """The model over the free variables, with the rows that can still be broken and their multipliers."""

    model: Model
    multipliers: Vector
    augmentation: Vector
    connectivity: Connectivity | None
    unit: float
    """A typical reduced cost: the size of the choices that the dual leaves open."""
    recipe: Recipe
    penalty: float
    """The user's factor on every derived weight."""
    complete: Priced | None = None
    """The same with the subproblem's own constraints as further rows, where it has any."""

    @cached_property
    def floors(self) -> Vector:
        """For each row, the weight at which an average variable's excess costs one `unit`."""
        return self.unit / self.model.rows.mean_coefficients


Encoding = Callable[[Priced], Energy]
"""Returns an energy with one qubit for each variable of `priced.model`."""
Baseline = Callable[[Problem, float], Energy]
"""Encodes the whole problem without multipliers. The number is the user's factor on its weights."""
