"""The cuts of a mixed model's LP relaxation, and the model over its bits that they give."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from slackfree.basics import InputError, OutOfTime, Vector, digest, time_is_up, within
from slackfree.problems.linear_program import LinearProgram, unit_of
from slackfree.problems.mixed.completion import Completion, Continuous
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.mixed.recourse import UNBOUNDED, Completer, Recourse
from slackfree.problems.model import Model, Rows

STEPS = 40
"""The most passes of Benders' method on the relaxation…"""
WORK = 5e5
"""…and fewer for an LP whose coefficients, times the passes, would exceed this."""
PIVOTS = 3e7
"""They also end once the simplex iterations, times the LP's coefficients, come to this."""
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


def check_bounded(model: Model, continuous: Continuous) -> None:
    if continuous.recourse is None or not continuous.recourse.may_be_unbounded:
        return
    with within(GLANCE):
        status = _program(model, continuous).attempt()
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
    program = _program(replace(model, rows=rows), continuous)
    try:
        outcome = program.solve()
    except OutOfTime:
        cuts = recourse.optimality_cuts(np.zeros(len(recourse.rows))) + closed if recourse else closed
        whole, completion = _counting(replace(model, rows=rows), continuous, cuts, np.zeros(len(cuts)))
        return whole, replace(completion, certified=False)
    if outcome == "unbounded":
        _refuse_unless_infeasible(model, continuous)
    if outcome != "optimal":
        never = Rows.at_most(sparse.csr_array((1, bits)), np.array([-1.0]))
        return replace(model, rows=rows + never), Completion(closed, None, np.zeros(bits), 0.0, closed)
    cuts = closed
    if recourse:
        first = recourse.optimality_cuts(program.multipliers[len(rows) :][: len(recourse.rows)])
        cuts = first + closed
        if not program.is_hard:
            rows, cuts = _benders(replace(model, rows=rows), recourse, cuts, program.point[:bits])
        program = _program(replace(model, rows=rows), Continuous(cuts, None))
    is_solved = recourse is None or program.attempt() == "optimal"
    shares = program.multipliers[len(rows) :].clip(min=0) if is_solved else np.zeros(len(cuts))
    return _counting(replace(model, rows=rows), continuous, cuts, shares)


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
    """Products count by their slope at the middle of the cube."""
    costs, rows, lower, upper = continuous.columns()
    profits, bits = model.profits + (model.pairs.sum(axis=0) + model.pairs.sum(axis=1)) / 2, len(model.profits)
    own = replace(model.rows, matrix=model.rows.matrix @ sparse.eye_array(bits, bits + len(costs), format="csr"))
    return LinearProgram(
        np.append(-profits, costs), own + rows, np.pad(lower, (bits, 0)), np.append(np.ones(bits), upper)
    )


def _benders(model: Model, recourse: Recourse, cuts: PiecewiseLinear, optimum: Vector) -> tuple[Rows, PiecewiseLinear]:
    """Cut at the optimum of the cuts so far, until it has a completion and they count its whole cost."""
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
                    found = recourse.optimality_cuts(completed.multipliers)
                    costs = found.terms(point[None])[0]
                    cuts += found[
                        costs
                        > cuts.by_group(point[None])[0, : len(found)] + 1e-7 * (unit_of(recourse.costs) + np.abs(costs))
                    ]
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
        if completer.iterations * recourse.rows.matrix.nnz > PIVOTS:
            break
        if len(rows) + len(cuts) == known or len(rows) > len(model.rows) + MAX_ROWS * len(optimum):
            break
    return rows, cuts.pruned()
