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
    for x, residual, slope in zip(repaired, residuals, slopes, strict=True):
        _descend(x, residual, slope, columns, partners, row_facts)
    return repaired


@kernel
def _descend(
    x: Bits,
    residuals: Vector,
    slopes: Vector,
    columns: Unpacked,
    couplings: Unpacked,
    row_facts: tuple[Mask, Vector, Vector],
) -> None:
    starts, row, weight = columns
    equal, tolerance, scale = row_facts
    for _ in range(4 * len(x)):
        best, best_relief, best_gain = -1, 0.0, 0.0
        for i in range(len(x)):
            step, relief = 1.0 - 2.0 * x[i], 0.0
            for k in range(starts[i], starts[i + 1]):
                j = row[k]
                before, after = residuals[j], residuals[j] + step * weight[k]
                if equal[j]:
                    before, after = abs(before), abs(after)
                relief += scale[j] * (max(before, tolerance[j]) - max(after, tolerance[j]))
            if relief > best_relief or (relief == best_relief and step * slopes[i] > best_gain):
                best, best_relief, best_gain = i, relief, step * slopes[i]
        if best < 0:
            return
        step = 1.0 - 2.0 * x[best]
        x[best] ^= 1
        for k in range(starts[best], starts[best + 1]):
            residuals[row[k]] += step * weight[k]
        for k in range(couplings[0][best], couplings[0][best + 1]):
            slopes[couplings[1][k]] += step * couplings[2][k]
