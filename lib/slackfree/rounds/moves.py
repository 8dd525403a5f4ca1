"""What a round's shots do to a walk: they may give a new best point, and the strategy may move to one of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slackfree.basics import FREE, Bits, Indices, InputError, tally
from slackfree.strategy import Candidates, Landscape, Strategy, Walk
from slackfree.strategy.landscape import Judged, lifted
from slackfree.strategy.walk import ShotCounts
from slackfree.train import Trained


class Sampled(NamedTuple):
    trained: Trained
    shots: Bits

    @property
    def variables(self) -> Indices:
        return np.flatnonzero(self.trained.reduction.fixing == FREE)

    def by_core(self) -> list["Sampled"]:
        """Each of the circuit's cores with its own shots. The others stay `beside` it, since they ran with it."""
        cores, shots = self.trained.cores, self.trained.split(self.shots)
        return [
            Sampled(replace(core, beside=cores[:place] + cores[place + 1 :]), shots[place])
            for place, core in enumerate(cores)
        ]

    def parts(self) -> list[tuple[Indices, Bits]]:
        """Each one's variables, and its columns of the shots."""
        variables = self.variables
        parts = [np.sort(part) for part in self.trained.parts] or [np.arange(len(variables))]
        return [(variables[columns], self.shots[:, columns]) for columns in parts]


@dataclass(frozen=True, eq=False)
class Moves:
    """In one round of one walk."""

    landscape: Landscape
    strategy: Strategy
    number: int
    random: np.random.Generator

    def take(self, planned: Walk, cores: Sequence[Sampled]) -> tuple[Walk, Sampled]:
        """The walk after the round, and the core that gave its new best point, or else the first.

        Each core's shots are merged in turn, and the most promising core goes first. A shot counts as a move: it
        changes the variables on which it differs from the point that it was planned at, all of them or none.

        A lone core may lead through infeasible points, since many rounds are left to come back in. Where a round has
        many cores there are few rounds, so a feasible shot beats every other, and broken rows grow dear sooner.
        """
        walk = planned.with_own_memory()
        if len(cores) > 1:
            cores = sorted(cores, key=lambda sampled: self._promise(planned, sampled))
        credited = cores[0]
        for sampled in cores:
            fit, value = sampled.trained.fit, walk.value
            walk = walk.with_cuts(fit.cuts if fit else None)
            for core, shots in sampled.parts():
                moved = np.where(shots == planned.point[core], walk.point[core], shots)
                walk = self._move(walk, core, moved, feasible_first=len(cores) > 1)
            if walk.value > value:
                credited = sampled

        point = self.landscape.windows.centred(walk.point, np.flatnonzero(walk.point != planned.point))
        if walk.returns_to is not None and walk.value == planned.value:
            point = walk.returns_to
        walk = replace(walk, point=point, returns_to=None)
        freed = np.unique(np.concatenate([sampled.variables for sampled in cores]))
        doublings = len(cores).bit_length() if self.landscape.broken(point).any() else 1
        for _ in range(doublings):
            walk = replace(walk, weights=self.strategy.weights.after(self.landscape, walk, freed))
        return walk, credited

    def _promise(self, walk: Walk, sampled: Sampled) -> float:
        """The change in energy that its best shots would bring by themselves."""
        judged = [self.landscape.judge(walk, core, *tally(shots)) for core, shots in sampled.parts()]
        lowest = [(float(each.energies.min()), each.current_energy) for each in judged]
        return sum(energy - current for energy, current in lowest if energy < current)

    def _move(self, walk: Walk, core: Indices, measured: Bits, feasible_first: bool) -> Walk:
        landscape, (shots, counts) = self.landscape, tally(measured)
        judged = landscape.judge(walk, core, shots, counts)
        walk = self._with_best(walk, core, judged, shots, counts).with_cuts(judged.cuts)
        if feasible_first:
            judged = _feasible_first(judged, not landscape.broken(walk.point).any())

        tie = landscape.problem.precision.tie(10 * landscape.model.tolerance + 1e-12 * abs(judged.energies.min()))
        # The rule gets a copy of the shots, so that it cannot make up a point.
        verdict = self.strategy.accept(
            Candidates(
                shots.copy(),
                judged.energies,
                judged.current_energy,
                tie,
                self.number,
                self.random,
                landscape,
                walk,
                core,
            )
        )
        if verdict is None:
            return walk
        if isinstance(verdict, str) and verdict == "best":
            return walk if walk.best is None else replace(walk, point=walk.best)
        if isinstance(verdict, bool) or not isinstance(verdict, int | np.integer) or not 0 <= verdict < len(shots):
            raise InputError(f'An acceptance rule must return the index of a shot, None or "best", not {verdict!r}.')
        return replace(walk, point=lifted(walk.point, core, shots[verdict]))

    def _with_best(self, walk: Walk, core: Indices, judged: Judged, shots: Bits, counts: Indices) -> Walk:
        """Shots were sifted on the core alone, so a new best is checked on the original problem."""
        landscape, values = self.landscape, judged.values.copy()
        feasible, at_best = walk.counts.feasible + judged.feasible, walk.counts.at_best
        rounding = landscape.problem.precision.tie(landscape.roundings * landscape.model.tolerance)

        for index in np.argsort(-values, kind="stable"):
            if values[index] <= walk.value + rounding:
                break
            whole = lifted(walk.point, core, shots[[index]])
            (values[index],) = landscape.problem.feasible_values(whole)
            if values[index] == -np.inf:
                feasible -= int(counts[index])
            elif values[index] > walk.value + rounding:
                walk = replace(walk, best=landscape.windows.centred(whole[0], core), value=float(values[index]))
                at_best = 0

        at_best += int(counts[np.isfinite(values) & (values >= walk.value - rounding)].sum())
        return replace(walk, counts=ShotCounts(walk.counts.seen + int(counts.sum()), feasible, at_best))


def _feasible_first(judged: Judged, point_is_feasible: bool) -> Judged:
    """If the point or any shot is feasible, whatever is not has infinite energy."""
    is_feasible = np.isfinite(judged.values)
    if not point_is_feasible and not is_feasible.any():
        return judged
    current = judged.current_energy if point_is_feasible else np.inf
    return replace(judged, energies=np.where(is_feasible, judged.energies, np.inf), current_energy=current)
