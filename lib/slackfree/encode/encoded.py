"""Building the energy and the warm start, and leading shots back to the problem's variables."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import BASELINES, ENCODINGS, FREE, Bits, Fixing, Mask, Settings, Vector
from slackfree.basics.registry import kind_of
from slackfree.duals import Dual
from slackfree.encode.encodings import with_own_penalty
from slackfree.encode.energy import Energy
from slackfree.encode.priced import Priced
from slackfree.problems import Cuts, Model, Problem, Rows
from slackfree.problems.fleet import Fleet
from slackfree.problems.recipe import GENERAL, MIXED, Recipe

PROHIBITIVE = 10.0
"""A flip that loses so many times the whole objective is made by no good answer."""
CANCELLED = 1e-6
"""Stakes below this share of the author's smallest cost are what rounding has left of costs that cancel."""


@dataclass(frozen=True, eq=False)
class QubitMap:
    """Qubit `i` is the `i`-th free variable, or else the slack baseline's `i`-th qubit."""

    fixing: Fixing
    slack: bool = False

    def lift(self, problem: Problem, shots: Bits) -> Bits:
        """From shots of the qubits to shots of all the variables."""
        if self.slack:
            return problem.from_slack(shots)
        lifted = np.tile((self.fixing == 1).astype(np.uint8), (len(shots), 1))
        lifted[:, self.fixing == FREE] = shots
        return lifted


@dataclass(frozen=True, eq=False)
class CurrentPoint:
    """Where a search stands, as the solver of one core is shown it. It comes from the first point and from shots."""

    point: Bits
    """On the core."""
    energy: Energy
    """With the weights that the rounds have arrived at."""
    record: float
    """The value that a shot must pass to be a new best. It is infinite if the core cannot give a feasible point."""
    price: float = 0.0
    """In a mixed model, what each bit of distance from a completion costs."""
    cuts: Cuts | None = None
    escaping: bool = False
    """Whether the search is stuck, and will take another point even if it is worse."""
    fleet: tuple[Fleet, Fixing] | None = None
    """With the other variables' values, since routes run on beyond the core."""


@dataclass(frozen=True, eq=False)
class Encoded:
    """A core as qubits."""

    energy: Energy
    qubit_map: QubitMap
    warm: Vector
    """The chance of 1 for each qubit before training. Without a dual it is a half."""
    unit: float
    """The scale of temperatures and weights."""
    ranking: Energy | None = None
    """In a round, the weighted energy that its shots will be judged by."""
    current: CurrentPoint | None = None
    """Where annealing is to start from the search's own point."""
    whole: Model | None = None
    """The problem's model with the rows that the energy was made from, if they are not its own."""


def encode(
    problem: Problem, dual: Dual | None, fixing: Fixing, settings: Settings, whole: Model | None = None
) -> Encoded:
    """Turn the free variables into an energy on qubits.

    Args:
        problem: What to encode.
        dual: Its multipliers, or None for a baseline.
        fixing: From a `Reduction`.
        settings: They name the encoding.
        whole: The problem's model with its rows in another form.

    Returns:
        The energy, the warm start, and the way from qubits back to variables.
    """
    problem = settings.dual.formulate(problem)
    if dual is None:
        energy = BASELINES.load(settings.method)(problem, settings.penalty)
        unit = 0.1 * float(np.mean(problem.model.stakes)) if problem.variables else 0.0
        return Encoded(energy, QubitMap(fixing, settings.method == "slack"), np.full(energy.qubits, 0.5), unit or 1.0)
    model, gains, recipe = (whole or problem.model).restricted(fixing), dual.gains[fixing == FREE], recipe_for(problem)
    unit, joins = unit_for(problem, model, gains, dual), problem.connectivity(fixing)

    def price(rows: Rows, multipliers: Vector, augmentation: Vector) -> Priced:
        live = rows.breakable
        live_model = replace(model, rows=rows[live])
        return Priced(live_model, multipliers[live], augmentation[live], joins, unit, recipe, settings.penalty)

    priced = price(model.rows, dual.multipliers, dual.augmentation)
    if hidden := problem.hidden_rows(dual.multipliers, fixing):
        rows, multipliers = hidden
        priced = replace(priced, complete=price(model.rows + rows, multipliers, np.zeros(len(multipliers))))
    return Encoded(_energy(priced, settings), QubitMap(fixing), warm_chances(gains, unit, recipe), unit, whole=whole)


def _energy(priced: Priced, settings: Settings) -> Energy:
    name, variables = settings.encoding, len(priced.model.profits)
    if settings.has_own_penalty:
        return with_own_penalty(name, priced)
    energy = ENCODINGS.load(name)(priced)
    if not isinstance(energy, Energy):
        raise ENCODINGS.broken(name, f"must return an Energy, and what it returned is {kind_of(energy)}")
    if energy.qubits != variables:
        raise ENCODINGS.broken(name, f"returned an energy of {energy.qubits:,} qubits for {variables:,} variables")
    return energy


def warm_chances(gains: Vector, unit: float, recipe: Recipe) -> Vector:
    """No qubit starts certain: at a pole its gradient is zero, so training could never move it."""
    doubt = min(0.05, 1 / max(len(gains), 1))
    return np.asarray(np.clip(0.5 + 0.5 * np.tanh(gains / (2 * recipe.softness * unit)), doubt, 1 - doubt))


def recipe_for(problem: Problem) -> Recipe:
    return MIXED if problem.recipe is GENERAL and problem.completion else problem.recipe


def unit_for(problem: Problem, model: Model, gains: Vector, dual: Dual) -> float:
    """The scale of temperatures and weights, for the problem's model or a part of it.

    A prohibitive cost, such as that of a forbidden road, has no say in it. All the others would seem to be zero.
    """
    prohibitive = _are_prohibitive(problem, gains, dual)
    if prohibitive.any() and not prohibitive.all():
        model = model.restricted(np.where(prohibitive, gains > 0, FREE).astype(np.int8))
        gains = gains[~prohibitive]
    return typical_gain(model, gains, recipe_for(problem).flat_unit, typical_stake(problem, model))


def _are_prohibitive(problem: Problem, gains: Vector, dual: Dual) -> Mask:
    if dual.bound is None or dual.incumbent is None:
        return np.zeros(len(gains), dtype=bool)
    worth = max(abs(dual.bound), abs(dual.incumbent), problem.precision.grain)
    return np.isfinite(gains) & (np.abs(gains) > PROHIBITIVE * worth)


def typical_stake(problem: Problem, model: Model) -> float:
    """How much a flip may change the objective, in the problem's model or a part of it.

    At the kink of an absolute value the relaxation's cuts cancel, and the model counts no cost at all, though
    every flip has one. The author's smallest cost then stands in.
    """
    counted = float(model.stakes.mean()) if len(model.stakes) else 0.0
    if problem.completion and counted < CANCELLED * problem.precision.grain:
        return problem.precision.grain
    return counted


def typical_gain(model: Model, gains: Vector, flat_unit: float, stake: float | None = None) -> float:
    """The mean reduced cost of the least decided variables: two for each row, and twenty more.

    Where the dual decides nothing, as on most graphs, a share of the objective's coefficients stands in.
    """
    sizes = np.sort(np.abs(gains[np.isfinite(gains)]))[: 2 * len(model.rows) + 20]
    if not len(sizes):
        return 1.0
    if stake is None:
        stake = float(model.stakes.mean())
    flat = np.mean(sizes < 0.01 * stake)
    return float(sizes.mean() + flat_unit * flat * stake) or 1.0
