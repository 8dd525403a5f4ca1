"""General programs: bounded integers become bits, and continuous variables and implied integers follow from them."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from slackfree.basics import Bits, Mask, Sparse, Vector
from slackfree.basics.clock import note_cut_short
from slackfree.problems import checks
from slackfree.problems.explaining import Standing, Start
from slackfree.problems.fleet import Fleet
from slackfree.problems.integers import slack_sizes
from slackfree.problems.mixed.completion import Completion
from slackfree.problems.mixed.root_cuts import check_bounded
from slackfree.problems.model import Model
from slackfree.problems.precision import Precision
from slackfree.problems.program.explanation import clash_of, least_violating, prices_by_row, solution_of, standing_at
from slackfree.problems.program.presolve import Presolved, presolve
from slackfree.problems.program.rewriting import bounded
from slackfree.problems.program.starting import start_for
from slackfree.problems.program.statement import Statement
from slackfree.problems.windows import Windows


@dataclass(frozen=True, eq=False, repr=False)
class BinaryProgram(Statement):
    """Optimise `constant + objective·x + xᵀ quadratic x` with `row_lower <= matrix @ x <= row_upper`.

    Each `x[i]` is an integer from `lower[i]` to `upper[i]`, by default 0 or 1, unless it is `continuous` or is fixed
    to any value by equal bounds. Bounds may be single numbers, and an infinite one is derived from the rows and the
    objective.

    Args:
        objective: A cost for each variable.
        matrix: A row for each constraint, as an array or a SciPy matrix.
        quadratic: Among continuous variables it must be convex for a minimum, and concave for a maximum.
        maximise: By default the objective is minimised.
        names: Of the variables, for the solution.
        continuous: True for each variable that may take any value between its bounds.
        row_products: Each `(row, i, j, weight)` adds `weight·x[i]·x[j]` to a row.
        indicators: Each `(row, i, value)` makes a row bind only where the binary `x[i]` has that value.
        sos: A row for each set of variables of which at most one is other than zero.
        sos2: A row for each set of which at most two neighbours are. It numbers the members from 1.

    Raises:
        InputError: The shapes do not agree, a number is not finite, or no bound can be derived for an integer.
    """

    kind: ClassVar[str] = "binary"

    def __post_init__(self) -> None:
        super().__post_init__()
        lower, upper = bounded(self)
        checks.settle(self, lower=lower, upper=upper)
        # A derived bound may have fixed a variable, and a copy must equal its original.
        if self.continuous is not None:
            self._settle_continuous(self.continuous)
        if any(part is not None for part in (self.continuous, self.row_products, self.indicators, self.sos, self.sos2)):
            # What cannot be rewritten is refused now, while a reader can still name its line.
            presolved = self._presolved
            if self.continuous is not None and presolved.continuous:
                check_bounded(presolved.own, presolved.continuous)

    @cached_property
    def _presolved(self) -> Presolved:
        return presolve(self)

    @cached_property
    def model(self) -> Model:
        return self._presolved.relaxed[0]

    @property
    def variables(self) -> int:
        return len(self._presolved.names)

    @property
    def completion(self) -> Completion | None:
        return self._presolved.relaxed[1]

    @property
    def is_mixed(self) -> bool:
        return self._presolved.continuous is not None

    @property
    def fleet(self) -> Fleet | None:
        return self._presolved.fleet

    def modelled_in_time(self) -> Self:
        presolved = self._presolved.in_time()
        if presolved is self._presolved:
            return self
        note_cut_short("the model's first linear programs")
        hurried = copy(self)
        vars(hurried)["_presolved"] = presolved
        return hurried

    @property
    def windows(self) -> Windows | None:
        return self._presolved.expanded.windows

    def in_bits(self) -> Self:
        expanded = self._presolved.expanded
        has_shortcuts = not self.is_literal and (len(expanded.products) or self.sos is not None or self.fleet)
        return self._other_form("bits") if expanded.implied.any() or self.windows or has_shortcuts else self

    def with_windows(self) -> Self:
        expanded = self._presolved.expanded
        # A product of bits would not follow its factors when their window moves.
        is_multiplied = self.row_products is not None and len(expanded.products)
        suitable = self.form is None and (expanded.spans > 1).any() and not is_multiplied
        return self._other_form("windows") if suitable else self

    def _other_form(self, form: str) -> Self:
        forms: dict[str, Self] = vars(self).setdefault("_forms", {})
        if form not in forms:
            forms[form] = replace(self, form=form)
        return forms[form]

    @cached_property
    def model_id(self) -> str:
        """It is the same in every form."""
        expanded = self._presolved.expanded
        has_other_forms = (expanded.implied | (expanded.spans > 1)).any()
        if self.continuous is not None and (has_other_forms or expanded.curvature.nnz or self._presolved.is_hurried):
            return self.content_id
        return self.in_bits().model.fingerprint

    @property
    def has_whole_values(self) -> bool:
        if not self.completion:
            return super().has_whole_values
        expanded = self._presolved.expanded
        return self.continuous is None and expanded.model.integral and not (expanded.curvature.data % 2).any()

    @cached_property
    def precision(self) -> Precision:
        """By the author's own costs, which the model may have summed or priced."""
        return Precision.of(np.append(self.objective, self.quadratic.data), self.model.tolerance)

    @cached_property
    def slack_qubits(self) -> int:
        """Of the user's own model: bits for every integer, and slack for each inequality among integers alone."""
        presolved = self.in_bits()._presolved
        rows, bits = presolved.own.rows, len(presolved.names)
        if presolved.continuous:
            rows, binary = presolved.expanded.model.rows, presolved.expanded.binary
            rows = rows[np.diff(rows.matrix[:, binary:].indptr) == 0]
        return bits + sum(map(len, slack_sizes(rows, ~rows.equal & ~rows.packing)))

    @property
    def baseline_qubits(self) -> int:
        return self.variables + sum(map(len, slack_sizes(self.model.rows, self.needs_slack)))

    def describe(self) -> dict[str, Any]:
        facts, expanded = super().describe(), self._presolved.expanded
        # What rewriting added is not the user's.
        facts["size"] = len(self.labels or self.names)
        implied = np.flatnonzero((expanded.implied | expanded.is_product)[: facts["size"]])
        facts["constraints"] = self.constraints if self.own_rows is None else self.own_rows
        if self.continuous is not None and (self._presolved.continuous or self.fleet):
            facts["continuous"] = int(self.is_continuous.sum())
        facts["implied_integers"] = len(implied)
        if len(implied):
            facts["implied_names"] = [self.names[index] for index in implied]
        return facts

    def values(self, shots: Bits) -> Vector:
        """With the best continuous values. Where there are none, it is -inf."""
        if self.completion is None:
            return super().values(shots)
        values, sound = np.full(len(shots), -np.inf), super().feasible(shots)
        values[sound] = self._presolved.own.values(shots[sound]) - self.completion.costs(shots[sound])
        return self.precision.without_dust(values)

    def feasible(self, shots: Bits) -> Mask:
        return np.isfinite(self.values(shots)) if self.completion else super().feasible(shots)

    def repair(self, shots: Bits) -> Bits:
        """The flips go by the model, which lacks some costs and the loads, so a shot that they make worse is kept."""
        repaired = super().repair(shots)
        if self.completion is None and self.fleet is None:
            return repaired
        return np.where((self.feasible_values(shots) > self.feasible_values(repaired))[:, None], shots, repaired)

    def variable_names(self) -> list[str]:
        return list(self._presolved.names)

    def label(self, solution: Bits) -> Any:
        return solution_of(self, self._presolved.variables(solution))

    @cached_property
    def decision_digits(self) -> Sparse:
        expanded, shown = self._presolved.expanded, len(self.labels or self.names)
        if self.continuous is not None and self.is_continuous[:shown].any():
            # A further switch may decide a continuous variable that is shown.
            shown = self.size
        bits = len(expanded.names)
        unit, code_bits = sparse.eye_array(bits, self.variables), sum(each.codes.shape[1] for each in expanded.coded)
        return sparse.vstack([expanded.digits[:shown, :bits] @ unit, unit.tocsr()[bits - code_bits :]], format="csr")

    def constraint_names(self) -> list[str]:
        return list(self.row_names)

    def standing(self, point: Bits) -> Standing:
        values, completed = self._presolved.variables(point), self.is_continuous | self._presolved.expanded.implied
        if self.feasible(point[None])[0]:
            standing = standing_at(self, values)
            return replace(standing, broken=np.zeros_like(standing.broken), other_faults={})
        standing = standing_at(self, least_violating(self, values, completed) if completed.any() else values)
        if standing.broken.any() or standing.other_faults:
            return standing
        return replace(standing, other_faults={"the further bits that stand for products and sets": 1.0})

    def shadow_prices(self, multipliers: Vector) -> Vector | None:
        """Where variables are completed, the run's multipliers are on cuts, so those of the program's own LP serve."""
        expanded = self._presolved.expanded
        completes = self.continuous is not None or expanded.implied.any() or (expanded.products and not self.is_literal)
        return prices_by_row(self, None if completes else multipliers)

    def clash(self) -> list[str] | None:
        return clash_of(self)

    def start_from(self, answer: Any) -> Start:
        return start_for(self, self._presolved.expanded, self.variables, answer)
