"""The first point: the rounded relaxation, or the user's own."""

import re
from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, InputError, Vector, seconds_left, time_is_up, within
from slackfree.basics.clock import note_cut_short
from slackfree.reduce import Reduction
from slackfree.reduce.propagate import Propagator
from slackfree.rounds.landscape import MOST_COEFFICIENTS, Landscape
from slackfree.rounds.relaxation import WHOLE, Relaxed, relax
from slackfree.rounds.walk import Walk


@dataclass(frozen=True)
class Start:
    steepness: float = 1e3
    """The LP breaks a row only at this multiple of its weight, so it has a solution even if the model has none."""
    half: float = 0.01
    """A value this close to a half decides nothing."""
    cores: int = 20
    """Rounds could not visit more undecided variables than this many cores hold."""
    lean: float = 0.8
    """In a dive, a fraction above 1 less this rounds up."""
    whole_time: float = 0.5
    """The most that the first point takes of the time that is left. A hard relaxation would leave none for shots."""
    time: float = 0.4
    """The most that a dive takes of what is left of that."""
    released: int = 3
    """At first, the guiding LP may change one of the point's ones for each so many qubits."""


START = Start()
AS_BITS = "bits:"
"""In the settings, a start is this and then a 0, a 1 or, where it is open, a - for each bit."""


def as_text(fixing: Fixing) -> str:
    return AS_BITS + "".join("01-"[value] for value in fixing.tolist())


def given_start(text: str, variables: int) -> Fixing:
    if not re.fullmatch(f"{AS_BITS}[01-]{{{variables}}}", text):
        raise InputError(f"The start's bits are not those of this model, which has {variables:,}.")
    return np.array(["-01".index(mark) - 1 for mark in text.removeprefix(AS_BITS)], dtype=np.int8)


def first_walk(landscape: Landscape, reduction: Reduction, budget: int, start: str | None = None) -> Walk:
    with within(START.whole_time * seconds_left()):
        if start:
            point = _filled(landscape, reduction, budget, given_start(start, landscape.problem.variables))
        else:
            point = _rounded(landscape, reduction, budget)
        if time_is_up():
            note_cut_short("the first point's linear programs")
    if not start and not reduction.by_guess and not landscape.connected:
        # What is proved overrules the rounding, but for a tour, which would fall apart.
        point = np.where(reduction.fixing == FREE, point, reduction.fixing)
    return Walk(point.astype(np.uint8), landscape.first_weights, budget / START.released)


def _filled(landscape: Landscape, reduction: Reduction, budget: int, start: Fixing) -> Bits:
    """What the start leaves open follows from the rows, or else from the rounded relaxation of the rest."""
    propagator = Propagator(landscape.rows, start)
    fixing = propagator.fixing if propagator.settle() else start
    if (fixing != FREE).all():
        return fixing.astype(np.uint8)
    # An integer's bits are rounded together, so one that the rows have only narrowed stays open as a whole.
    rest = _dived(landscape, start)
    if rest is None:
        rest = _rounded(landscape, reduction, budget)
        return np.where(fixing == FREE, rest, fixing).astype(np.uint8)
    return rest


def _rounded(landscape: Landscape, reduction: Reduction, budget: int) -> Bits:
    """With too many halves, it is rounded as for a single core: in order of reduced cost, and with propagation."""
    if landscape.connected:
        return landscape.problem.rounded(landscape.model.profits - landscape.columns.T @ landscape.dual.multipliers)
    if (landscape.kind == "general" or landscape.problem.windows) and (dived := _dived(landscape)) is not None:
        return dived
    relaxed = _relaxation(landscape)
    if relaxed is None or (np.abs(relaxed.values - 0.5) < START.half).sum() > START.cores * budget:
        return whole_point(landscape, reduction.fixing == 1)
    return whole_point(landscape, relaxed.values)


def _dived(landscape: Landscape, fixing: Fixing | None = None) -> Bits | None:
    """Rounded a few at a time, so that the rest make up for them, and a small fraction that carries a flow stays."""
    if landscape.root is None:
        return None
    fixing = Reduction.none(landscape.problem).fixing if fixing is None else fixing
    diver = landscape.diver((fixing == 1).astype(np.uint8), np.flatnonzero(fixing == FREE))
    if diver.relax() is None:
        return None
    with within(START.time * seconds_left()):
        values = diver.dive(np.random.default_rng(0), np.full(len(fixing), START.lean))
    return whole_point(landscape, diver.pool.lifted(values))


def whole_point(landscape: Landscape, values: Vector) -> Bits:
    """Halves round down, so a graph starts from the empty set. An integer is rounded as one number."""
    point = (values > 0.5 + WHOLE).astype(np.uint8)
    if windows := landscape.problem.windows:
        for integer, value in enumerate(windows.values(values).round().tolist()):
            bits, digits = windows.written(integer, int(value))
            point[bits] = digits
    return point


def _relaxation(landscape: Landscape) -> Relaxed | None:
    if landscape.rows.matrix.nnz > MOST_COEFFICIENTS:
        return None
    weights = START.steepness * landscape.first_weights[:-1]
    profits = landscape.profits(np.full(landscape.problem.variables, 0.5))
    return relax(profits, landscape.rows, weights + landscape.prices, weights - landscape.prices)
