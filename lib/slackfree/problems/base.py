"""What every stage may rely on in a problem."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from slackfree.arrays import FREE, Bits, Fixing, Indices, Mask, Vector
from slackfree.hashing import digest
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import Recipe

if TYPE_CHECKING:
    from slackfree.duals.subproblem import Subproblem
    from slackfree.encode.energy import Connectivity, Energy


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem(ABC):
    """A constrained binary problem.

    A subclass is a frozen dataclass of arrays, numbers and strings, and supplies `kind` and `model`.
    Every other member has a general default that it may sharpen. Methods import their kernels on first
    use, so that reading and inspecting a problem does not load Numba.
    """

    kind: ClassVar[str]
    recipe: ClassVar[Recipe] = Recipe()

    name: str = "problem"
    known: float | None = None
    """The optimum that the file states, in the user's sense. Only scoring may look at it."""

    @property
    @abstractmethod
    def model(self) -> Model:
        """The problem as a maximisation. Implement it with `functools.cached_property`."""

    @property
    def sense(self) -> Literal["max", "min"]:
        return "max"

    @property
    def sign(self) -> float:
        """Multiply by this to go between the model's values and the user's."""
        return 1.0 if self.sense == "max" else -1.0

    @property
    def variables(self) -> int:
        return len(self.model.profits)

    @property
    def size(self) -> int:
        """Items, vertices, cities or columns, as the file counts them."""
        return self.variables

    @property
    def constraints(self) -> int:
        return len(self.model.rows)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, without the name and the known optimum."""
        content = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in ("name", "known")}
        return digest(self.kind, content)

    def describe(self) -> dict[str, Any]:
        return {
            "instance": self.name,
            "problem": self.kind,
            "sense": self.sense,
            "size": self.size,
            "constraints": self.constraints,
            "variables": self.variables,
            "slack_qubits": self.slack_qubits,
        }

    def variable_names(self) -> list[str]:
        return [f"x{index + 1}" for index in range(self.variables)]

    def label(self, solution: Bits) -> Any:
        """The solution in the file's own terms, ready for JSON."""
        return (np.flatnonzero(solution) + 1).tolist()

    def feasible(self, shots: Bits) -> Mask:
        return np.asarray(~self.model.rows.violations(shots).any(axis=1))

    def repair(self, shots: Bits) -> Bits:
        """Move each shot towards feasibility, greedily. Callers check the result."""
        from slackfree.problems.repair import by_flips

        return by_flips(self.model, shots)

    def improve(self, solution: Bits) -> Bits:
        """Search near a feasible solution. Only the dual stage's incumbent uses this, never a shot."""
        return solution

    def subproblem(self) -> Subproblem:
        """What is left to maximise once the rows are priced."""
        from slackfree.duals.subproblem import unconstrained

        return unconstrained(self.model)

    def centred(self, multipliers: Vector) -> Vector:
        """Of the multipliers that give the same bound as these, those that suit an encoding best."""
        return multipliers

    def hidden_rows(self, multipliers: Vector, fixing: Fixing) -> tuple[Rows, Vector] | None:
        """What the subproblem enforces by itself, as rows over the free variables, with multipliers.

        The multipliers cover the model's rows and then these, and give the same bound as those given.
        """
        return None

    def with_cliques(self) -> Problem:
        """The same problem with stronger rows, where it has any."""
        return self

    def connectivity(self, fixing: Fixing) -> Connectivity | None:
        """A requirement on the free variables that no short list of rows expresses."""
        return None

    def cuts(self, solution: Bits) -> Rows | None:
        """Rows outside the model that every feasible point satisfies and this solution breaks."""
        return None

    def simplify(self, fixing: Fixing) -> Fixing:
        """Fix more variables by arguments that keep at least one optimum."""
        return fixing

    def guesses(self, gains: Vector, fixing: Fixing) -> tuple[Indices, Bits]:
        """The free variables from most to least decided, and the value to guess for each."""
        free = np.flatnonzero(fixing == FREE)
        order = free[np.argsort(-np.abs(gains[free]), kind="stable")]
        return order, (gains[order] > 0).astype(np.uint8)

    @property
    def slack_qubits(self) -> int:
        from slackfree.encode.slack import slack_sizes

        return self.variables + sum(map(len, slack_sizes(self.model.rows, self.needs_slack)))

    @property
    def needs_slack(self) -> Mask:
        """Rows to which the slack baseline gives slack bits."""
        return ~self.model.rows.equal & ~self.model.rows.packing

    def slack_names(self) -> list[str]:
        """What each of the slack baseline's qubits stands for."""
        return self.variable_names() + [f"slack bit {bit + 1}" for bit in range(self.slack_qubits - self.variables)]

    def slack_energy(self, penalty: float) -> Energy:
        from slackfree.encode.slack import with_slack_bits

        return with_slack_bits(self.model, self.needs_slack, penalty)

    def from_slack(self, shots: Bits) -> Bits:
        """Turn shots of the slack baseline's qubits into shots of the variables."""
        return shots[:, : self.variables]

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}: {self.sense}, {self.variables} variables, {self.constraints} rows>"
