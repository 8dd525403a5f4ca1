"""The quadratic energy that the ramp's phase follows, and its twin's temperature."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from slackfree.basics import Vector
from slackfree.circuits import Groups
from slackfree.encode import Qubo
from slackfree.train.schedules.constants import Constants
from slackfree.train.schedules.core_model import CoreModel, Loads, Terms
from slackfree.train.schedules.warm_start import covariance

LOOSE = 2.0
"""An inequality whose mean load is this many standard deviations inside its limit is left out of the square."""
FAINT = 0.01
"""A weaker coupling hardly turns the phase, so it gets no gate on any device."""


def phase_terms(core: CoreModel, means: Vector, constants: Constants) -> Terms:
    """For a warm start with these means, and scaled so that a typical flip of its shots changes the energy by 1."""
    terms = core.objective + constants.conflict * core.conflicts
    if len(core.loads.limits):
        terms += _whitened_square(core.loads, means, constants) + constants.hinge * _parabolas(core.loads, means)
    terms = _within(core.groups, terms)
    return (1 / _typical_flip(terms, core.groups, means)) * terms


def within_budget(core: CoreModel, terms: Terms, means: Vector, couplings: int | None) -> Terms:
    """Keep the couplings that vary most over the warm start's shots, and let the others act by their mean.

    Conflicts are constraints in themselves, so they come first.
    """
    spreads = np.sqrt(means * (1 - means))
    strong = np.triu(np.abs(terms.couplings) > FAINT)
    worth = np.abs(terms.couplings) * np.outer(spreads, spreads)
    order = np.lexsort((-worth[strong], core.conflicts.couplings[strong] == 0))
    kept = np.zeros_like(strong)
    kept.flat[np.flatnonzero(strong)[order[:couplings]]] = True
    kept |= kept.T
    dropped = np.where(kept, 0.0, terms.couplings)
    return Terms(terms.linear + dropped @ means, terms.couplings - dropped)


def as_qubo(terms: Terms) -> Qubo:
    return Qubo(0.0, terms.linear, sparse.csr_array(np.triu(terms.couplings, 1)))


def _residuals(loads: Loads, means: Vector) -> tuple[Vector, Vector]:
    """Their means and standard deviations over the warm start's shots."""
    return loads.matrix @ means - loads.limits, np.sqrt(loads.matrix**2 @ (means * (1 - means))) + 1e-12


def _whitened_square(loads: Loads, means: Vector, constants: Constants) -> Terms:
    """`(r + ε)ᵀ W (r + ε)`, with the rows' prices. `W` is the inverse of their covariance, so that rows which rise and
    fall together are not counted many times over."""
    mean, spread = _residuals(loads, means)
    tight = loads.equal | (mean > -LOOSE * spread)
    if not tight.any():
        return Terms(np.zeros(len(means)), np.zeros((len(means), len(means))))
    matrix, equal = loads.matrix[tight], loads.equal[tight]
    aims = np.where(equal, loads.limits[tight], loads.limits[tight] - constants.margin)
    whitened = constants.whitened * np.linalg.solve(covariance(matrix, means), matrix)
    # An equality's price is part of the objective already.
    prices = np.where(equal, 0.0, constants.price * loads.multipliers[tight])
    return Terms.of_form(prices @ matrix - 2 * aims @ whitened, matrix.T @ whitened)


def _parabolas(loads: Loads, means: Vector) -> Terms:
    """Each hinge's least-squares parabola over the warm start's shots.

    Their residual is close to normal, so the fit has the slope `Φ(μ/σ)` and the curvature `φ(μ/σ) / σ` at the mean.
    """
    mean, spread = _residuals(loads, means)
    # An equality pays `|r| = 2 max(0, r) - r`.
    sides = np.where(loads.equal, 2.0, 1.0)
    squares = loads.hinges * sides * np.exp(-((mean / spread) ** 2) / 2) / np.sqrt(8 * np.pi) / spread
    slopes = loads.hinges * (sides * ndtr(mean / spread) - (sides - 1)) - 2 * squares * (mean + loads.limits)
    return Terms.of_form(slopes @ loads.matrix, loads.matrix.T @ (squares[:, None] * loads.matrix))


def _within(groups: Groups, terms: Terms) -> Terms:
    """The same on the points that keep the held rows, without the couplings that those rows settle."""
    group, count = groups.group_of, groups.counts[groups.group_of]
    # Two such literals are never both 1, so `(x_u - rest_u)(x_v - rest_v) = 0`.
    settled = (count == 0) | (count == 0)[:, None] | ((group == group[:, None]) & (count == 1))
    moved = np.where(settled, terms.couplings, 0.0)
    return Terms(terms.linear + moved @ groups.flipped, terms.couplings - moved)


def _typical_flip(terms: Terms, groups: Groups, means: Vector) -> float:
    """The root-mean-square change from one flip of a shot of the warm start. Unsure qubits count most."""
    variances, group = means * (1 - means), groups.group_of
    fields = terms.linear + terms.couplings @ means

    # A held row's own mean field only shifts the phase of every state alike.
    level = np.bincount(group, variances * fields * groups.signs) / np.bincount(group, variances).clip(1e-12)
    fields = np.where(groups.bound, fields - groups.signs * level[group], fields)

    squares = fields**2 + terms.couplings**2 @ variances
    return float(np.sqrt(variances @ squares / max(variances.sum(), 1e-12))) or 1.0
