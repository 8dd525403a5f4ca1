"""The ramp: warm-started QAOA on a fixed schedule. No shot is drawn, and no state simulated, to set its angles."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from slackfree.basics import Bits, Indices, Mask, Vector
from slackfree.circuits import Conserving, Groups, Ramp
from slackfree.circuits.groups import literal_counts
from slackfree.encode import Energy, Qubo
from slackfree.problems import Model, Rows


@dataclass(frozen=True)
class WarmStart:
    crowd: float = 0.8
    """A qubit and those that exclude it start with about this many ones among them."""
    stay: float = 0.4
    """How far it leans towards a round's current point."""
    doubt: float = 0.03
    """No chance comes nearer than this to 0 or 1, where the mixer could not move it."""


@dataclass(frozen=True)
class Schedule:
    """The QUBO is scaled so that a typical flip of the warm start changes it by one."""

    gamma: float = 1.8
    beta: float = 1.0
    """The largest angles."""
    conflict: float = 1.5
    """A pair that exclude each other costs at least this many times what their row's best variable earns."""
    faint: float = 0.05
    """A weaker coupling hardly turns the phase, so it gets no gates, and acts by its mean."""


WARM_START, SCHEDULE = WarmStart(), Schedule()


def held_equalities(energy: Energy) -> Groups:
    """The ramp's mixer keeps "exactly k" rows. "At most one" is left to its phase."""
    return Groups.of(energy.model.rows, optional=False)


def warm_start(energy: Energy, groups: Groups, warm: Vector, point: Bits | None = None) -> Vector:
    """The dual's chances, thinned where qubits exclude each other, and drawn towards a round's current point.

    Where all rows say "at most one", thinned coins are nearly feasible anyway, and the point would only hold them back.
    """
    rows = energy.model.rows[~groups.held(energy.model.rows)]
    exclusive = rows.matrix[rows.packing].astype(bool).astype(np.float64)
    rivals = exclusive.T @ (exclusive.sum(axis=1) - 1)
    warm = np.where(rivals > 0, np.minimum(warm, WARM_START.crowd / (1 + rivals)), warm)
    if point is not None and not energy.model.rows.packing.all():
        warm = warm + WARM_START.stay * (point - warm)
    return np.asarray(warm.clip(WARM_START.doubt, 1 - WARM_START.doubt))


def ramp_for(energy: Energy, groups: Groups, warm: Vector, layers: int) -> Ramp:
    """At layer `l` of `L`, with `s = (l + ½) / L`, the phase angle rises as `s` and the mixer's falls as `1 - s`."""
    means = Conserving.of(warm, groups).engine.means[0]
    energy = energy.with_rows(~groups.held(energy.model.rows))
    qubo = _nearest_qubo(energy, means) if energy.hinges.any() else energy.to_qubo()
    qubo = _within(groups, qubo)
    phase = _scaled_and_thinned(qubo, _typical_flip(qubo, groups, means), means)

    shares = (np.arange(layers) + 0.5) / max(layers, 1)
    angles = np.column_stack([SCHEDULE.gamma * shares, SCHEDULE.beta * (1 - shares)])
    return Ramp(phase, 2 * np.arcsin(np.sqrt(warm)), angles, groups)


def _typical_flip(qubo: Qubo, groups: Groups, means: Vector) -> float:
    """The root-mean-square change from one flip of a shot of the warm start. Unsure qubits count most."""
    couplings, variances = qubo.pairs + qubo.pairs.T, means * (1 - means)
    fields = qubo.linear + couplings @ means

    # A held row's own mean field only shifts the phase of every state alike.
    group = _group_of(groups)
    level = np.bincount(group, variances * fields * groups.signs) / np.bincount(group, variances).clip(1e-12)
    fields = np.where(groups.bound, fields - groups.signs * level[group], fields)

    squares = fields**2 + couplings.power(2) @ variances
    return float(np.sqrt(variances @ squares / max(variances.sum(), 1e-12))) or 1.0


def _scaled_and_thinned(qubo: Qubo, scale: float, means: Vector) -> Qubo:
    strong = qubo.pairs.multiply(abs(qubo.pairs) > SCHEDULE.faint * scale)
    faint = qubo.pairs - strong
    pairs = sparse.csr_array((qubo.pairs - faint) / scale)
    pairs.eliminate_zeros()
    return Qubo(0.0, (qubo.linear + (faint + faint.T) @ means) / scale, pairs)


def _nearest_qubo(energy: Energy, means: Vector) -> Qubo:
    rows = energy.model.rows
    exclusive = (literal_counts(rows) == 1) & ~rows.equal
    fitted = _fitted_parabolas(energy, np.where(rows.breakable & ~exclusive, energy.hinges, 0.0), means)
    conflicts = _conflicts(energy, exclusive)
    return Qubo(0.0, fitted.linear + conflicts.linear, fitted.pairs + conflicts.pairs)


def _fitted_parabolas(energy: Energy, hinges: Vector, means: Vector) -> Qubo:
    """The energy, with these hinges each replaced by its least-squares parabola over the warm start's shots.

    Their residual is close to normal, so the fit has the slope `Φ(μ/σ)` and the curvature `φ(μ/σ) / σ` at the mean.
    """
    rows = energy.model.rows
    mean = rows.matrix @ means - rows.limits
    spread = np.sqrt(rows.matrix.power(2) @ (means * (1 - means))) + 1e-12
    # An equality pays `|r| = 2 max(0, r) - r`.
    sides = np.where(rows.equal, 2.0, 1.0)
    squares = sides * np.exp(-((mean / spread) ** 2) / 2) / np.sqrt(8 * np.pi) / spread
    slopes = sides * ndtr(mean / spread) - (sides - 1) - 2 * squares * mean
    return Energy.of(energy.model, energy.prices + hinges * slopes, squares=energy.squares + hinges * squares).to_qubo()


def _conflicts(energy: Energy, exclusive: Mask) -> Qubo:
    """A row that says "at most one" has an exact form, a product for each pair of its literals."""
    model = energy.model
    signs = model.rows.matrix[exclusive].sign()
    counted = Rows.at_most(signs, 1 + np.asarray(signs.minimum(0).sum(axis=1)))
    earnings = np.asarray(abs(signs).multiply(model.stakes).max(axis=1).toarray()).ravel() if signs.nnz else 0.0
    weights = np.maximum((energy.hinges * model.rows.mean_coefficients)[exclusive], SCHEDULE.conflict * earnings)
    # With `r = count - 1`, there are `(r + r²) / 2` pairs.
    return Energy.of(Model.linear(np.zeros(energy.qubits), counted), weights / 2, squares=weights / 2).to_qubo()


def _group_of(groups: Groups) -> Indices:
    """For each qubit."""
    return np.repeat(np.arange(len(groups.counts)), np.diff(groups.starts))[np.argsort(groups.order)]


def _within(groups: Groups, qubo: Qubo) -> Qubo:
    """The same on the points that keep the held rows, without the couplings that those rows settle."""
    group = _group_of(groups)
    terms, count, rest = qubo.pairs.tocoo(), groups.counts[group], groups.flipped
    u, v = terms.row, terms.col
    # The two literals are never both 1, so `(x_u - rest_u)(x_v - rest_v) = 0`.
    settled = (count[u] == 0) | (count[v] == 0) | ((group[u] == group[v]) & (count[u] == 1))
    moved = np.where(settled, terms.data, 0.0)
    linear = qubo.linear + np.bincount(u, moved * rest[v], len(rest)) + np.bincount(v, moved * rest[u], len(rest))
    return Qubo(0.0, linear, sparse.csr_array((terms.data[~settled], (u[~settled], v[~settled])), terms.shape))
