"""General programs: bounded integers become bits, and continuous variables follow from them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from slackfree.basics import Bits
from slackfree.problems import checks
from slackfree.problems.model import Model
from slackfree.problems.presolve import Presolved, presolve
from slackfree.problems.rewriting import bounded
from slackfree.problems.statement import Statement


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

    def variable_names(self) -> list[str]:
        return list(self._presolved.names)

    def label(self, solution: Bits) -> Any:
        values = self._presolved.variables(solution).tolist()
        return {
            name: int(x) if x.is_integer() else x for name, x in zip(self.labels or self.names, values, strict=False)
        }
