"""Rules for the first point: the rounded relaxation, or the user's own."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slackfree.basics import FREE, Bits, Fixing, InputError, seconds_left, within
from slackfree.problems import Windows
from slackfree.reduce import Reduction
from slackfree.reduce.propagate import Propagator
from slackfree.strategy.diving import Diver, Pool
from slackfree.strategy.landscape import MOST_COEFFICIENTS, Landscape

Start = Callable[[Landscape], Bits]
AS_BITS = "bits:"
"""In the settings, a start is this and then a 0, a 1 or, where it is open, a - for each bit."""


def as_text(fixing: Fixing) -> str:
    return AS_BITS + "".join("01-"[value] for value in fixing.tolist())


def given_start(text: str, variables: int) -> Fixing:
    if not re.fullmatch(f"{AS_BITS}[01-]{{{variables}}}", text):
        raise InputError(f"The start's bits are not those of this model, which has {variables:,}.")
    return np.array(["-01".index(mark) - 1 for mark in text.removeprefix(AS_BITS)], dtype=np.int8)


def by_the_problem(landscape: Landscape) -> Bits:
    """For a problem that no LP describes, and that rounds its priced profits itself."""
    return landscape.problem.rounded(landscape.model.profits - landscape.columns.T @ landscape.dual.multipliers)


@dataclass(frozen=True, eq=False)
class Rounded:
    """The LP's values, rounded at once. Failing that, the reduction's guesses: by reduced cost, with propagation."""

    reduction: Reduction
    budget: int
    half: float = 0.01
    """A value this close to a half decides nothing."""
    cores: int = 20
    """Rounds could not visit more undecided variables than this many cores hold."""

    def __call__(self, landscape: Landscape) -> Bits:
        count, relaxed = landscape.problem.variables, None
        if landscape.rows.matrix.nnz <= MOST_COEFFICIENTS:
            everything = Pool(np.arange(count), np.zeros(count, dtype=np.uint8), landscape.windows)
            relaxed = Diver(everything, landscape.profits(np.full(count, 0.5)), landscape.rows).relax()
        if relaxed is None or (np.abs(relaxed.values - 0.5) < self.half).sum() > self.cores * self.budget:
            return landscape.windows.rounded(self.reduction.fixing == 1)
        return landscape.windows.rounded(relaxed.values)


@dataclass(frozen=True)
class Dived:
    """Rounded a few at a time, so that the rest make up for them, and a small fraction that carries a flow stays."""

    otherwise: Start
    """For a model whose LP is too large, or has no solution."""
    lean: float = 0.8
    """A fraction above 1 less this rounds up."""
    time: float = 0.4
    """The most that the dive takes of the time that is left."""

    def __call__(self, landscape: Landscape) -> Bits:
        point = self.within(landscape, Reduction.none(landscape.problem).fixing)
        return self.otherwise(landscape) if point is None else point

    def within(self, landscape: Landscape, fixing: Fixing) -> Bits | None:
        if landscape.root is None:
            return None
        diver = landscape.diver((fixing == 1).astype(np.uint8), np.flatnonzero(fixing == FREE))
        return self._by(diver)

    def _by(self, diver: Diver) -> Bits | None:
        if diver.relax() is None:
            return None
        with within(self.time * seconds_left()):
            values = diver.dive(np.random.default_rng(0), np.full(len(diver.pool.point), self.lean))
        return diver.pool.windows.rounded(diver.pool.lifted(values))


@dataclass(frozen=True)
class DivedWithProducts(Dived):
    """The products in the rows are rounded too. Left as fractions, they would hide a broken row until the last step."""

    def __call__(self, landscape: Landscape) -> Bits:
        literal = landscape.problem.in_bits()
        places, own = {name: k for k, name in enumerate(literal.variable_names())}, landscape.problem.variable_names()
        if literal.is_mixed or not places.keys() >= set(own) or literal.model.rows.matrix.nnz > MOST_COEFFICIENTS:
            return self.otherwise(landscape)
        count = literal.variables
        everything = Pool(np.arange(count), np.zeros(count, dtype=np.uint8), Windows.none(count))
        point = self._by(Diver(everything, literal.model.profits, literal.model.rows))
        return self.otherwise(landscape) if point is None else point[[places[name] for name in own]]


@dataclass(frozen=True, eq=False)
class WithinProofs:
    """What is proved overrules the rounding."""

    start: Start
    proved: Fixing

    def __call__(self, landscape: Landscape) -> Bits:
        return np.where(self.proved == FREE, self.start(landscape), self.proved).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class Given:
    """The user's start. What it leaves open follows from the rows, or else from the rounded relaxation of the rest."""

    start: Fixing
    dived: Dived | None
    rounded: Start

    def __call__(self, landscape: Landscape) -> Bits:
        propagator = Propagator(landscape.rows, self.start)
        fixing = propagator.fixing if propagator.settle() else self.start
        if (fixing != FREE).all():
            return fixing.astype(np.uint8)
        # An integer's bits are rounded together, so one that the rows have only narrowed stays open as a whole.
        if self.dived and (point := self.dived.within(landscape, self.start)) is not None:
            return point
        return np.where(fixing == FREE, (self.dived or self.rounded)(landscape), fixing).astype(np.uint8)
