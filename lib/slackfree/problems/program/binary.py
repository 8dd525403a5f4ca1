"""General programs: bounded integers become bits, and continuous variables follow from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from slackfree.basics import Bits, Mask, Vector
from slackfree.problems import checks
from slackfree.problems.mixed.completion import Completion
from slackfree.problems.model import Model
from slackfree.problems.program.presolve import Presolved, presolve
from slackfree.problems.program.rewriting import bounded
from slackfree.problems.program.statement import Statement


@dataclass(frozen=True, eq=False, repr=False)
class BinaryProgram(Statement):
    """Optimise `constant + objective·x + xᵀ quadratic x` with `row_lower <= matrix @ x <= row_upper`.

    Each `x[i]` is an integer from `lower[i]` to `upper[i]`, by default 0 or 1, unless it is `continuous` or is fixed
    to any value by equal bounds. Bounds may be single numbers, and an infinite one is derived from the rows and the
    objective.
    """

    kind: ClassVar[str] = "binary"

    def __post_init__(self) -> None:
        super().__post_init__()
        lower, upper = bounded(self)
        checks.settle(self, lower=lower, upper=upper)
        # A derived bound may have fixed a variable, and a copy must equal its original.
        if self.continuous is not None:
            self._settle_continuous(self.continuous)
        if any(part is not None for part in (self.continuous, self.row_products, self.indicators, self.sos)):
            # What cannot be rewritten is refused now, while a reader can still name its line.
            _ = self.model

    @cached_property
    def _presolved(self) -> Presolved:
        return presolve(self)

    @cached_property
    def model(self) -> Model:
        return self._presolved.model

    @property
    def completion(self) -> Completion | None:
        return None if self.continuous is None else self._presolved.completion

    def describe(self) -> dict[str, Any]:
        return super().describe() | ({"continuous": int(self.is_continuous.sum())} if self.completion else {})

    def values(self, shots: Bits) -> Vector:
        """With the best continuous values. Where there are none, it is -inf."""
        if self.completion is None:
            return super().values(shots)
        excess, shortfalls = self.completion.assess(shots, sound := super().feasible(shots))
        values = np.where(sound & (shortfalls == 0), self.model.values(shots) - excess, -np.inf)
        # Rounding in the terms that cancel would otherwise show in every answer.
        digits = -2 - int(np.floor(np.log10(self.model.tolerance or 1e-13)))
        return np.asarray(values.round(digits))

    def feasible(self, shots: Bits) -> Mask:
        return np.isfinite(self.values(shots)) if self.completion else super().feasible(shots)

    def repair(self, shots: Bits) -> Bits:
        """The flips go by the model, which does not know the whole cost, so a shot that they make worse is kept."""
        repaired = super().repair(shots)
        if self.completion is None:
            return repaired
        return np.where((self.values(shots) > self.values(repaired))[:, None], shots, repaired)

    def variable_names(self) -> list[str]:
        return list(self._presolved.names)

    def label(self, solution: Bits) -> Any:
        values = self._presolved.variables(solution).tolist()
        return {
            name: int(x) if x.is_integer() else x for name, x in zip(self.labels or self.names, values, strict=False)
        }
