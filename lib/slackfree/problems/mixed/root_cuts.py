"""The cuts of a mixed model's LP relaxation, and the model over its bits that they give."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, OutOfTime, Vector, digest, time_is_up, within
from slackfree.problems.linear_program import LinearProgram, Status
from slackfree.problems.mixed.completer import Completer
from slackfree.problems.mixed.completion import Completion, Continuous
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import UNBOUNDED
from slackfree.problems.model import Model, Rows
from slackfree.problems.quadratic_program import QuadraticProgram

STEPS = 40
"""The most passes of Benders' method on the relaxation…"""
WORK = 5e5
"""…and fewer for an LP whose coefficients, times the passes, would exceed this."""
PIVOTS = 3e7
"""They also end once the simplex iterations, times the LP's coefficients, come to this."""
CURVED_WORK = 1e8
"""Or once quadratic programs have taken so many multiplications."""
CLASHES = 8
"""The most LPs in search of feasibility cuts, from one point."""
MAX_ROWS = 3
"""The passes end once there are this many feasibility cuts for each bit."""
GLANCE = 1.0
"""Seconds for the LP that shows a model to be unbounded as it is read. Otherwise its first run does."""
PATIENCE = 5.0
"""Seconds to tell an unbounded model from an infeasible one."""
MARGIN = 1e-10
"""The share by which the model's objective is raised, to cover rounding.

It also keeps the model from looking `integral`, which would let a bound be rounded down.
"""


class Relaxation(NamedTuple):
    status: Status
    point: Vector
    """Over the bits, the recourse's variables and the closed forms."""
    multipliers: Vector
    is_hard: bool = False


def check_bounded(model: Model, continuous: Continuous) -> None:
    if continuous.recourse is None or not continuous.recourse.may_be_unbounded:
        return
    with within(GLANCE):
        status = _curved(model, continuous).status if continuous.is_curved else _program(model, continuous).attempt()
    if status == "unbounded":
        _refuse_unless_infeasible(model, continuous)


def _refuse_unless_infeasible(model: Model, continuous: Continuous) -> None:
    """With an unbounded relaxation, the model is unbounded if it has any solution at all."""
    program = _program(model, continuous)
    program.set_costs(np.zeros(program.size[1]))
    program.set_whole(np.arange(len(model.profits)))
    program.set_options(presolve="on")
    with within(PATIENCE):
        status = program.attempt()
    if status == "optimal":
        raise InputError(UNBOUNDED)
    if status != "infeasible":
        raise InputError(f"This model has no solution, or else {UNBOUNDED[0].lower()}{UNBOUNDED[1:]}")


def relaxed(model: Model, continuous: Continuous) -> tuple[Model, Completion]:
    """`model` lacks the continuous variables. The result counts their cost as the relaxation's multipliers price it.

    That is never too much, so every bound of the new model is one of the mixed model, and its best is at least as
    sharp as the LP's. If the time runs out, the result has fewer cuts, and may not be `certified`.
    """
    closed, recourse, bits = continuous.closed, continuous.recourse, len(model.profits)
    rows = model.rows + recourse.evident_cuts() if recourse else model.rows
    relaxation = _relaxation(replace(model, rows=rows), continuous)
    if relaxation.status in ("stopped", "failed"):
        return _uncertified(replace(model, rows=rows), continuous)
    if relaxation.status == "unbounded":
        _refuse_unless_infeasible(model, continuous)
    if relaxation.status != "optimal":
        never = Rows.at_most(sparse.csr_array((1, bits)), np.array([-1.0]))
        return replace(model, rows=rows + never), Completion(closed, None, np.zeros(bits), 0.0, closed)
    cuts, shares = closed, relaxation.multipliers[len(rows) :]
    if recourse:
        values = relaxation.point[bits:][: len(recourse.costs)]
        cuts = recourse.optimality_cuts(shares[: len(recourse.rows)], values) + closed
        if np.isinf(cuts.offsets).any():
            return _uncertified(replace(model, rows=rows), continuous)
        if not relaxation.is_hard:
            rows, cuts = _benders(replace(model, rows=rows), continuous, cuts, relaxation.point[:bits])
        master = _program(replace(model, rows=rows), Continuous(cuts, None))
        shares = master.multipliers[len(rows) :] if master.attempt() == "optimal" else np.zeros(len(cuts))
    return _counting(replace(model, rows=rows), continuous, cuts, shares.clip(min=0))


def _uncertified(model: Model, continuous: Continuous) -> tuple[Model, Completion]:
    closed, recourse = continuous.closed, continuous.recourse
    cuts = recourse.optimality_cuts(np.zeros(len(recourse.rows))) + closed if recourse else closed
    whole, completion = _counting(model, continuous, cuts, np.zeros(len(cuts)))
    return whole, replace(completion, certified=False)


def _relaxation(model: Model, continuous: Continuous) -> Relaxation:
    """Its status is `stopped` or `failed` where it gives no sure cut."""
    try:
        if not continuous.is_curved:
            program = _program(model, continuous)
            return Relaxation(program.solve(), program.point, program.multipliers, program.is_hard)
        relaxation = _curved(model, continuous)
        if relaxation.status in ("optimal", "unbounded"):
            return relaxation
        # Only the simplex method is trusted to prove that nothing is feasible.
        is_infeasible = _program(model, continuous.by_cuts(continuous.closed)).solve() == "infeasible"
        return relaxation._replace(status="infeasible" if is_infeasible else "failed")
    except OutOfTime:
        return Relaxation("stopped", np.empty(0), np.empty(0))


def _counting(model: Model, continuous: Continuous, cuts: PiecewiseLinear, shares: Vector) -> tuple[Model, Completion]:
    """Any mixture of a group's terms lies under their largest, and an LP's multipliers are the best `shares`."""
    shares[cuts.starts] += np.add.reduceat(shares, cuts.starts) == 0
    shares /= np.bincount(cuts.groups, shares)[cuts.groups]
    slope, offset = shares @ cuts.slopes, float(shares @ cuts.offsets)
    size = abs(model.constant) + abs(offset) + float(np.abs(slope).sum() + model.stakes.sum())
    offset -= MARGIN * (continuous.unit + size)
    whole = Model(model.profits - slope, model.rows, model.pairs, model.constant - offset)
    return whole, Completion(continuous.closed, continuous.recourse, slope, offset, cuts)


def _program(model: Model, continuous: Continuous) -> LinearProgram:
    return LinearProgram(*_columns(model, continuous))


def _curved(model: Model, continuous: Continuous) -> Relaxation:
    assert continuous.recourse is not None and continuous.recourse.curvature is not None
    costs, rows, lower, upper = _columns(model, continuous)
    bits = len(model.profits)
    curvature = sparse.block_diag([sparse.csr_array((bits, bits)), continuous.recourse.curvature], format="csr")
    curvature.resize((len(costs), len(costs)))
    return Relaxation(*QuadraticProgram(curvature, costs, rows).solve(lower, upper))


def _columns(model: Model, continuous: Continuous) -> tuple[Vector, Rows, Vector, Vector]:
    """The costs, rows and bounds of the relaxation. Products count by their slope at the middle of the cube."""
    costs, rows, lower, upper = continuous.columns()
    profits, bits = model.profits + (model.pairs.sum(axis=0) + model.pairs.sum(axis=1)) / 2, len(model.profits)
    own = replace(model.rows, matrix=model.rows.matrix @ sparse.eye_array(bits, bits + len(costs), format="csr"))
    return np.append(-profits, costs), own + rows, np.pad(lower, (bits, 0)), np.append(np.ones(bits), upper)


def _benders(
    model: Model, continuous: Continuous, cuts: PiecewiseLinear, optimum: Vector
) -> tuple[Rows, PiecewiseLinear]:
    """Cut at the optimum of the cuts so far, until it has a completion and they count its whole cost."""
    recourse = continuous.recourse
    assert recourse is not None
    unit = Continuous(continuous.closed[np.zeros(len(continuous.closed), dtype=bool)], recourse).unit
    completer, rows, seen = Completer(recourse), model.rows, set[str]()
    for step in range(int(np.clip(WORK / (recourse.rows.matrix.nnz + 1), 3, STEPS))):
        master = _program(replace(model, rows=rows), Continuous(cuts, None))
        if time_is_up() or master.attempt() != "optimal":
            break
        corners = [np.zeros(len(optimum)), np.ones(len(optimum))] if step == 0 else []
        known, at = len(rows) + len(cuts), master.point[: len(optimum)].clip(0, 1)
        # Halfway to the relaxation's optimum, a cut is deeper than at the master's own.
        for point in [*corners, at, (at + optimum) / 2, np.round(at)]:
            for _ in range(CLASHES):
                if not (completed := completer.complete(point)).shortfall:
                    found = recourse.optimality_cuts(completed.multipliers, completed.values)
                    costs, counted = found.terms(point[None])[0], cuts.by_group(point[None])[0, : len(found)]
                    cuts += found[costs > counted + 1e-7 * (unit + np.abs(costs))]
                    break
                more = recourse.feasibility_cuts(completed.multipliers, point)
                keys = [digest(more.matrix[[k]], more.limits[k]) for k in range(len(more))]
                if not (fresh := [key not in seen for key in keys]).count(True):
                    break
                rows += more[np.array(fresh)]
                seen.update(keys)
                # With the bits of these cuts where they help most, the next clash is another one.
                pull = more.matrix.sum(axis=0)
                point = np.where(pull == 0, point, pull < 0)
        is_dear = completer.convex is not None and completer.convex.program.work > CURVED_WORK
        if is_dear or completer.iterations * recourse.rows.matrix.nnz > PIVOTS:
            break
        if len(rows) + len(cuts) == known or len(rows) > len(model.rows) + MAX_ROWS * len(optimum):
            break
    return rows, cuts.pruned()
