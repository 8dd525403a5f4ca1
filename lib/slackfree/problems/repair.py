"""Greedy repairs for problems that are only rows."""

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Unpacked, Vector, unpacked
from slackfree.basics.jit import kernel
from slackfree.problems.model import Model


def drop_and_add(model: Model, shots: Bits) -> Bits:
    """For non-negative rows: drop the least efficient offenders, then add the most efficient that fit.

    Efficiency is profit over the summed shares of the limits that a variable uses.
    """
    rows = model.rows
    usage = rows.matrix.T @ (1 / np.maximum(rows.limits, 1e-100))
    order = np.argsort(-model.profits / np.maximum(usage, 1e-100), kind="stable")
    repaired = shots.copy()
    _drop_and_add(repaired, order, model.profits, unpacked(rows.matrix.tocsc()), rows.limits + rows.tolerance)
    return repaired


@kernel
def _drop_and_add(shots: Bits, order: Indices, profits: Vector, columns: Unpacked, limits: Vector) -> None:
    starts, row, weight = columns
    for x in shots:
        room = limits.copy()
        for i in np.flatnonzero(x):
            for k in range(starts[i], starts[i + 1]):
                room[row[k]] -= weight[k]
        for i in order[::-1]:
            offends = profits[i] < 0
            for k in range(starts[i], starts[i + 1]):
                offends |= room[row[k]] < 0
            if x[i] and offends:
                x[i] = 0
                for k in range(starts[i], starts[i + 1]):
                    room[row[k]] += weight[k]
        for i in order:
            fits = profits[i] > 0
            for k in range(starts[i], starts[i + 1]):
                fits &= room[row[k]] >= weight[k]
            if fits and not x[i]:
                x[i] = 1
                for k in range(starts[i], starts[i + 1]):
                    room[row[k]] -= weight[k]


def by_flips(model: Model, shots: Bits) -> Bits:
    """For any rows: flip whichever bit removes the most violation, and at equal violation gains the most.

    It stops where no single flip helps, which may be short of feasibility.
    """
    rows = model.rows
    repaired = shots.copy()
    couplings = model.pairs + model.pairs.T
    residuals = np.ascontiguousarray((rows.matrix @ shots.T).T - rows.limits)
    slopes = np.ascontiguousarray(model.profits + (couplings @ shots.T).T)
    row_facts = (rows.equal, rows.tolerance, 1 / rows.norms)
    columns, partners = unpacked(rows.matrix.tocsc()), unpacked(couplings.tocsc())
    members = unpacked(rows.matrix.tocsr())
    for x, residual, slope in zip(repaired, residuals, slopes, strict=True):
        _descend(x, residual, slope, columns, members, partners, row_facts)
    return repaired


@kernel
def _descend(
    x: Bits,
    residuals: Vector,
    slopes: Vector,
    columns: Unpacked,
    rows: Unpacked,
    couplings: Unpacked,
    row_facts: tuple[Mask, Vector, Vector],
) -> None:
    starts, row, weight = columns
    reliefs = np.full(len(x), np.nan)
    for _ in range(4 * len(x)):
        best, best_relief, best_gain = -1, 0.0, 0.0
        for i in range(len(x)):
            step = 1.0 - 2.0 * x[i]
            if np.isnan(reliefs[i]):
                reliefs[i] = _relief(i, step, residuals, columns, row_facts)
            if reliefs[i] > best_relief or (reliefs[i] == best_relief and step * slopes[i] > best_gain):
                best, best_relief, best_gain = i, reliefs[i], step * slopes[i]
        if best < 0:
            return
        step = 1.0 - 2.0 * x[best]
        x[best] ^= 1
        for k in range(starts[best], starts[best + 1]):
            residuals[row[k]] += step * weight[k]
            # Only the bits that share a row with this one need a new look.
            for place in range(rows[0][row[k]], rows[0][row[k] + 1]):
                reliefs[rows[1][place]] = np.nan
        for k in range(couplings[0][best], couplings[0][best + 1]):
            slopes[couplings[1][k]] += step * couplings[2][k]


@kernel
def _relief(i: int, step: float, residuals: Vector, columns: Unpacked, row_facts: tuple[Mask, Vector, Vector]) -> float:
    """The scaled violation that flipping bit `i` would remove."""
    (starts, row, weight), (equal, tolerance, scale), relief = columns, row_facts, 0.0
    for k in range(starts[i], starts[i + 1]):
        j = row[k]
        before, after = residuals[j], residuals[j] + step * weight[k]
        if equal[j]:
            before, after = abs(before), abs(after)
        relief += scale[j] * (max(before, tolerance[j]) - max(after, tolerance[j]))
    return relief
