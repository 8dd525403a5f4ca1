"""What single stages ask of a problem. Each default suits any model, and a problem may sharpen it."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from slackfree.basics import FREE, Bits, Fixing, Indices, Mask, Sparse, Vector
from slackfree.problems.clash import System, clashing
from slackfree.problems.connectivity import Connectivity
from slackfree.problems.explaining import Standing, Start, chosen, without_dust
from slackfree.problems.fleet import Fleet
from slackfree.problems.integers import slack_sizes
from slackfree.problems.mixed.completion import Completion
from slackfree.problems.model import Model, Rows
from slackfree.problems.recipe import GENERAL, Recipe
from slackfree.problems.subproblem import Subproblem, unconstrained
from slackfree.problems.windows import Windows


class Modelled(ABC):
    @property
    @abstractmethod
    def model(self) -> Model:
        """The problem as a maximisation. Implement it with `functools.cached_property`."""

    @property
    def variables(self) -> int:
        return len(self.model.profits)

    @property
    def completion(self) -> Completion | None:
        """What continuous variables add to the model, where there are any."""
        return None

    @property
    def is_mixed(self) -> bool:
        """Whether it has a `completion`. Asking this solves no linear program."""
        return self.completion is not None

    @property
    def fleet(self) -> Fleet | None:
        """If its bits are the roads of vehicles with loads."""
        return None

    def modelled_in_time(self) -> Self:
        """Itself, or a copy with a weaker model, if the time runs out in the linear programs that make one."""
        return self

    @property
    def windows(self) -> Windows | None:
        """Which bits step its general integers up and down, in the form that `with_windows` gives."""
        return None

    def with_windows(self) -> Self:
        """The same problem, over the bits that suit rounds."""
        return self

    def in_bits(self) -> Self:
        """The same problem with every integer on qubits, as a baseline or a QUBO needs it."""
        return self

    def variable_names(self) -> list[str]:
        return [f"x{index + 1}" for index in range(self.variables)]


class Priceable(Modelled):
    """For the dual stage."""

    def subproblem(self) -> Subproblem:
        """What is left to maximise once the rows are priced."""
        return unconstrained(self.model)

    def rounded(self, profits: Vector) -> Bits:
        """A point near the subproblem's solution at these priced profits, where no LP describes the problem."""
        point = self.subproblem().maximise(profits)
        if fleet := self.fleet:
            return np.where(fleet.is_road, fleet.joined(np.argsort(-profits, kind="stable")), point)
        return point

    def centred(self, multipliers: Vector) -> Vector:
        """Of the multipliers that give the same bound as these, those that suit an encoding best."""
        return multipliers

    def improve(self, solution: Bits) -> Bits:
        """Search near a feasible solution. Only the dual stage's incumbent uses this, never a shot."""
        return solution

    def with_cliques(self) -> Self:
        """The same problem with stronger rows, where it has any."""
        return self


class Reducible:
    """For the reduce stage."""

    widest: ClassVar[int] = 2500
    """With more variables than this, it gets a qubit budget even if the user names none."""

    def simplify(self, fixing: Fixing) -> Fixing:
        """Fix more variables by arguments that keep at least one optimum."""
        return fixing

    def guesses(self, gains: Vector, fixing: Fixing) -> tuple[Indices, Bits]:
        """The free variables from most to least decided, and the value to guess for each."""
        free = np.flatnonzero(fixing == FREE)
        order = free[np.argsort(-np.abs(gains[free]), kind="stable")]
        return order, (gains[order] > 0).astype(np.uint8)


class Encodable(Modelled):
    """For the encode stage: what a problem requires beyond its model's rows."""

    recipe: ClassVar[Recipe] = GENERAL
    """The constants for encoding and training that suit this kind of problem."""

    def hidden_rows(self, multipliers: Vector, fixing: Fixing) -> tuple[Rows, Vector] | None:
        """What the subproblem enforces by itself, as rows over the free variables, with multipliers.

        The multipliers cover the model's rows and then these, and give the same bound as those given.
        """
        return None

    def connectivity(self, fixing: Fixing) -> Connectivity | None:
        """A requirement on the free variables that no short list of rows expresses."""
        return self.fleet.connectivity(fixing) if self.fleet else None

    def cuts(self, solution: Bits) -> Rows | None:
        """Rows outside the model that every feasible point satisfies and this solution breaks."""
        return self.fleet.cuts(solution) if self.fleet else None


class Explainable(Modelled):
    """For answers in the author's own terms. The defaults suit a problem whose constraints are its model's rows."""

    @abstractmethod
    def label(self, solution: Bits) -> Any: ...

    @cached_property
    def decision_digits(self) -> Sparse:
        """What each bit adds to each of the user's own decisions."""
        return sparse.eye_array(self.variables, format="csr")

    def decisions(self, solution: Bits) -> bytes:
        """The same for bits that stand for the same solution."""
        return np.asarray(self.decision_digits @ solution).tobytes()

    def constraint_names(self) -> list[str]:
        return [f"row {number + 1}" for number in range(len(self.model.rows))]

    def standing(self, point: Bits) -> Standing:
        """The point need not be feasible."""
        return Standing.of(self.label(point), self.constraint_names(), self.model.rows, point)

    def shadow_prices(self, multipliers: Vector) -> Vector | None:
        """From the dual's multipliers: what one more unit of each constraint's limit adds to the model's value."""
        model = self.model
        return without_dust(multipliers, model.rows, model.stakes) if len(multipliers) == len(model.rows) else None

    def clash(self) -> list[str] | None:
        """Of an infeasible problem, a few constraints that no point keeps together."""
        rows, count, names = self.model.rows, self.variables, self.constraint_names()
        found = clashing(
            System(rows, np.arange(len(rows)), np.zeros(count), np.ones(count), np.ones(count, dtype=bool))
        )
        return None if found is None else [names[row] for row in found]

    def start_from(self, answer: Any) -> Start:
        """The inverse of `label`."""
        return chosen(answer, getattr(self, "labels", None) or range(1, self.variables + 1))


class SlackBaseline(Modelled):
    """For the baseline that the savings are measured against: by default, slack bits after the variables."""

    @property
    def slack_qubits(self) -> int:
        return self.variables + sum(map(len, slack_sizes(self.model.rows, self.needs_slack)))

    @property
    def baseline_qubits(self) -> int:
        """What the baseline takes when it runs. A mixed model's has cuts, which `slack_qubits` must not count."""
        return self.slack_qubits

    @property
    def needs_slack(self) -> Mask:
        """Rows to which the slack baseline gives slack bits."""
        return ~self.model.rows.equal & ~self.model.rows.packing

    def slack_names(self) -> list[str]:
        """What each of the slack baseline's qubits stands for."""
        slack_bits = self.baseline_qubits - self.variables
        return self.variable_names() + [f"slack bit {bit + 1}" for bit in range(slack_bits)]

    def from_slack(self, shots: Bits) -> Bits:
        """Turn shots of the slack baseline's qubits into shots of the variables."""
        return shots[:, : self.variables]

    def slack_form(self) -> tuple[Model, Vector] | None:
        """Another model in place of that, of equalities alone, with a weight for each row's square."""
        return None
