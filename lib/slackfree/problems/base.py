"""What every stage may rely on in a problem."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np

from slackfree.basics import Bits, Mask, Vector, digest
from slackfree.problems.contracts import Encodable, Explainable, Priceable, Reducible, SlackBaseline
from slackfree.problems.precision import Precision

FEASIBILITY = 1e-6
"""A completed solution keeps its rows only to this share, so it may pass a true bound by as much."""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Problem(Priceable, Reducible, Encodable, Explainable, SlackBaseline):
    """A constrained binary problem.

    A subclass is a frozen dataclass of arrays, numbers and strings, and supplies `kind` and `model`.
    Nothing else is required. Methods import their kernels on first use, so that reading a problem does not load Numba.
    """

    kind: ClassVar[str]

    name: str = "problem"
    known: float | None = None
    """The optimum that the file states, in the user's sense. Only scoring may look at it."""
    read_as: str | None = None
    """How its file was read, in one line."""

    @property
    def sense(self) -> Literal["max", "min"]:
        return "max"

    @property
    def sign(self) -> float:
        """Multiply by this to go between the model's values and the user's."""
        return 1.0 if self.sense == "max" else -1.0

    @property
    def size(self) -> int:
        """Items, vertices, cities or columns, as the file counts them."""
        return self.variables

    @property
    def constraints(self) -> int:
        return len(self.model.rows)

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content. A field with the metadata `later` counts only where it is not None, and a
        `cosmetic` one never."""
        return self._hash_without()

    @cached_property
    def content_id(self) -> str:
        """The same, whichever bits it is written over."""
        return self._hash_without("form", "literal")

    def _hash_without(self, *names: str) -> str:
        content = {
            field.name: value
            for field in fields(self)
            if field.name not in ("name", "known", "read_as", *names)
            and not field.metadata.get("cosmetic")
            and ((value := getattr(self, field.name)) is not None or not field.metadata.get("later"))
        }
        return digest(self.kind, content)

    @property
    def model_id(self) -> str:
        """Names the model, whatever its file and its variables are called."""
        return self.model.fingerprint

    @property
    def has_whole_values(self) -> bool:
        """Whether every solution's value is a whole number, so that a bound may be rounded."""
        return self.model.integral

    @cached_property
    def precision(self) -> Precision:
        model = self.model
        return Precision.of(np.append(model.profits, model.pairs.data), model.tolerance)

    def proves(self, bound: float | None, value: float) -> bool:
        """Whether this bound leaves no room for a solution above this value. A refuted bound proves nothing."""
        if bound is None or self.refutes(bound, value):
            return False
        if self.has_whole_values:
            return bound - value < 1
        return bound - value <= self.precision.proof_room(value)

    def refutes(self, bound: float, value: float) -> bool:
        """Whether a solution of this value shows the bound to be false."""
        return value - bound > self.precision.tie(FEASIBILITY * (abs(value) + self.precision.grain))

    def describe(self) -> dict[str, Any]:
        return {
            "instance": self.name,
            "problem": self.kind,
            "sense": self.sense,
            "size": self.size,
            "constraints": self.constraints,
            "variables": self.variables,
            "slack_qubits": self._slack_qubits,
        }

    @cached_property
    def _slack_qubits(self) -> int:
        """Each row of a sweep asks."""
        return self.slack_qubits

    def label(self, solution: Bits) -> Any:
        """The solution in the file's own terms, ready for JSON."""
        return (np.flatnonzero(solution) + 1).tolist()

    def values(self, shots: Bits) -> Vector:
        """In the model's sense. Where variables take no qubits, the model only bounds these from above."""
        return self.model.values(shots)

    def feasible(self, shots: Bits) -> Mask:
        sound = np.asarray(~self.model.rows.violations(shots).any(axis=1))
        return sound & self.fleet.allows(shots) if self.fleet else sound

    def feasible_values(self, shots: Bits) -> Vector:
        """The values, with -inf for each infeasible shot."""
        return np.where(self.feasible(shots), self.values(shots), -np.inf)

    def repair(self, shots: Bits) -> Bits:
        """Move each shot towards feasibility, greedily. Callers check the result."""
        from slackfree.problems.repair import by_flips

        return by_flips(self.model, shots)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}: {self.sense}, {self.variables} variables, {self.constraints} rows>"
