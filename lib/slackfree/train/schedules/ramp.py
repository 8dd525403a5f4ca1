"""The ramp: warm-started QAOA on a fixed schedule. No shot is drawn, and no state simulated, to set its angles."""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from slackfree.basics import Bits, Vector
from slackfree.circuits import Conserving, Groups, Ramp
from slackfree.circuits.groups import literal_counts
from slackfree.encode import Energy, Qubo
from slackfree.problems import Model, Rows

GAMMA, BETA = 1.8, 1.0
"""The schedule's largest angles. The QUBO is scaled so that a typical flip of the warm start changes it by one."""
CROWD = 0.8
"""A qubit and those that exclude it start with about this many ones among them."""
CONFLICT = 1.5
"""A pair that exclude each other costs at least this many times what their row's best variable earns."""
STAY = 0.4
"""How far the warm start leans towards a round's current point."""
DOUBT = 0.03
FAINT = 0.05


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
    warm = np.where(rivals > 0, np.minimum(warm, CROWD / (1 + rivals)), warm)
    if point is not None:
        warm = warm + STAY * (point - warm) * (not energy.model.rows.packing.all())
    return np.asarray(warm.clip(DOUBT, 1 - DOUBT))


def ramp_for(energy: Energy, groups: Groups, warm: Vector, layers: int) -> Ramp:
    """At layer `l` of `L`, with `s = (l + ½) / L`, the phase angle rises as `s` and the mixer's falls as `1 - s`."""
    means = Conserving.of(warm, groups).engine.means[0]
    energy = energy.with_rows(~groups.held(energy.model.rows))
    qubo = _within(groups, energy.to_qubo() if not energy.hinges.any() else _nearest_qubo(energy, means))
    couplings, variances = qubo.pairs + qubo.pairs.T, means * (1 - means)
    fields = qubo.linear + couplings @ means
    # A held row's own mean field only shifts the phase of every state alike.
    group = np.repeat(np.arange(len(groups.counts)), np.diff(groups.starts))[np.argsort(groups.order)]
    level = np.bincount(group, variances * fields * groups.signs) / np.bincount(group, variances).clip(1e-12)
    fields = fields - groups.bound * groups.signs * level[group]
    scale = (
        float(np.sqrt(variances @ (fields**2 + couplings.power(2) @ variances) / max(variances.sum(), 1e-12))) or 1.0
    )
    # A coupling that hardly turns the phase is not worth its gates, and acts by its mean.
    faint = qubo.pairs.multiply(abs(qubo.pairs) > FAINT * scale) - qubo.pairs
    pairs = sparse.csr_array((qubo.pairs + faint) / scale)
    pairs.eliminate_zeros()
    along = (np.arange(layers) + 0.5) / max(layers, 1)
    angles = np.column_stack([GAMMA * along, BETA * (1 - along)])
    linear = (qubo.linear - (faint + faint.T) @ means) / scale
    return Ramp(Qubo(0.0, linear, pairs), 2 * np.arcsin(np.sqrt(warm)), angles, groups)


def _nearest_qubo(energy: Energy, means: Vector) -> Qubo:
    """Each hinge as a parabola in its residual `r`.

    "At most one" has an exact form, a product for each pair. Any other gets its least-squares fit over the warm
    start's shots, whose `r` is close to normal: the slope `Φ(μ/σ)` and the curvature `φ(μ/σ) / σ` about the mean.
    """
    model, rows, hinges = energy.model, energy.model.rows, energy.hinges
    mean, spread = rows.matrix @ means - rows.limits, np.sqrt(rows.matrix.power(2) @ (means * (1 - means))) + 1e-12
    sides = 1.0 + rows.equal
    squares = sides * np.exp(-((mean / spread) ** 2) / 2) / np.sqrt(8 * np.pi) / spread
    slopes = sides * ndtr(mean / spread) - rows.equal - 2 * squares * mean
    exclusive = (literal_counts(rows) == 1) & ~rows.equal
    fitted = hinges * ~exclusive * (rows.equal | (rows.highest > rows.limits))
    smooth = Energy.of(model, energy.prices + fitted * slopes, squares=energy.squares + fitted * squares).to_qubo()
    signs = rows.matrix[exclusive].sign()
    counted = Rows.at_most(signs, 1 + np.asarray(signs.minimum(0).sum(axis=1)))
    earns = np.asarray(abs(signs).multiply(model.stakes).max(axis=1).toarray()).ravel() if signs.nnz else 0.0
    half = np.maximum((hinges * rows.mean_coefficients)[exclusive], CONFLICT * earns) / 2
    exact = Energy.of(Model.linear(0 * model.profits, counted), half, squares=half).to_qubo()
    return Qubo(0.0, smooth.linear + exact.linear, smooth.pairs + exact.pairs)


def _within(groups: Groups, qubo: Qubo) -> Qubo:
    """The same on the points that keep the held rows, without the couplings that those rows settle."""
    sizes, place = np.diff(groups.starts), np.argsort(groups.order)
    group = np.repeat(np.arange(len(sizes)), sizes)[place]
    terms, count, rest = qubo.pairs.tocoo(), groups.counts[group], groups.flipped
    u, v = terms.row, terms.col
    # The two literals are never both 1, so `(x_u - rest_u)(x_v - rest_v) = 0`.
    settled = (count[u] == 0) | (count[v] == 0) | ((group[u] == group[v]) & (count[u] == 1))
    moved = terms.data * settled
    linear = qubo.linear + np.bincount(u, moved * rest[v], len(rest)) + np.bincount(v, moved * rest[u], len(rest))
    return Qubo(0.0, linear, sparse.csr_array((terms.data[~settled], (u[~settled], v[~settled])), terms.shape))
