"""One core's annealing from the search's own point. A mixed model that is solved whole takes several such passes."""

from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits, Settings, time_is_up
from slackfree.circuits import Groups
from slackfree.encode import CurrentPoint, Phase
from slackfree.problems import CoreCost, Cuts, ElasticCost, TrueCost
from slackfree.problems.recipe import GENERAL
from slackfree.train.annealing.annealer import Annealer
from slackfree.train.annealing.compound import CompoundAnnealer
from slackfree.train.annealing.feedback import Feedback
from slackfree.train.annealing.routes import RouteAnnealer
from slackfree.train.annealing.running import Visit
from slackfree.train.contract import Annealed, Task


@dataclass(frozen=True)
class Effort:
    work: float = 3e5
    """Multiplications for each qubit: about 30 ms for 100 of them…"""
    mixed_work: float = 8e5
    """…and where LPs are among them."""
    heat: tuple[float, float] = (0.05, 1.0)
    """Each cooling draws its first heat from this range, in small uphill steps."""
    least_odds: float = 0.05
    """A move begins at a qubit with the warm start's chance of flipping it, and this much more."""
    distance: tuple[float, float] = (0.03, 0.25)
    """An escaping search first wanders until this share of the core has changed."""


@dataclass(frozen=True)
class Afresh:
    """Some rounds begin with heat-bath annealing from the warm start, which reaches points that no move leads to."""

    chance: float = 0.3
    steps: int = 32
    """For 100 qubits or more."""
    work: float = 0.3
    """The share of their usual work that compound moves then get."""


@dataclass(frozen=True)
class Passes:
    """Over a mixed model that has no rounds."""

    most: int = 60
    idle: int = 12
    """In a row that bring nothing better."""
    price: float = 100.0
    """Of a bit of distance from a completion, in mean stakes."""
    growth: float = 1.5
    """Of that price and the rows' weights, after each pass that ends infeasible."""
    reheating: float = 2.5
    """After each idle pass the next begins so many times hotter, as in a few bits every other shot is far uphill…"""
    small: int = 30
    """…with at most so many qubits. More would not cool down again within one pass's work."""


EFFORT, AFRESH, PASSES = Effort(), Afresh(), Passes()


@dataclass(frozen=True, eq=False)
class Nearby:
    shot: Bits
    """The one to go on from."""
    feasible: Visit | None
    evaluations: int
    cuts: Cuts | None = None

    @property
    def annealed(self) -> Annealed:
        return Annealed(self.evaluations, self.feasible.shot if self.feasible else None)


def allows_compound_moves(settings: Settings) -> bool:
    """Counted steps, another encoding and fixed weights all ask for the heat-bath annealer alone."""
    return settings.encoding == "hinge" and settings.uses_feedback and settings.steps is None


def anneal_by_moves(task: Task) -> Nearby | None:
    """None where the task is one for the heat-bath annealer, or where passes over a mixed model find nothing."""
    random = task.random()
    if task.current:
        return _Pass(task, task.current, random).run()
    if task.energy.is_explicit or not allows_compound_moves(task.settings):
        return None
    return _in_passes(task, random)


class _Pass:
    def __init__(self, task: Task, current: CurrentPoint, random: np.random.Generator, reheating: float = 1.0) -> None:
        self.task, self.current, self.random, self.reheating = task, current, random, reheating
        self.odds = np.abs(task.warm - current.point) + EFFORT.least_odds
        self.heat = float(np.exp(random.uniform(*np.log(EFFORT.heat))))
        self.work = len(self.odds) * (EFFORT.work if task.energy.is_explicit else EFFORT.mixed_work)
        self.escaping = current.escaping
        self.annealers: list[CompoundAnnealer | RouteAnnealer] = []

    def run(self) -> Nearby:
        return self._explicit() if self.task.energy.is_explicit else self._mixed()

    def _explicit(self) -> Nearby:
        """Unless the round is strict, the walk's weights may lead to an infeasible shot. A new best comes first."""
        task, start, evaluations = self.task, self.current.point, 0
        if not task.connectivity and self.random.random() < AFRESH.chance:
            start, evaluations = _afresh(task, self.random)
            self.work *= AFRESH.work
        strict = task.ranking is None
        annealer: CompoundAnnealer | RouteAnnealer | None = RouteAnnealer.at(self.current, self.random)
        if isinstance(annealer, RouteAnnealer):
            self.annealers.append(annealer)
            annealer.cool(self.random)
        else:
            annealer = self._setting_out(start, None)
            annealer.cool(self.heat, self.work, strict)

        feasible, shot = annealer.feasible, annealer.shot if self.escaping else annealer.lowest.shot
        if feasible and (strict or -feasible.energy > self.current.record + task.tie):
            shot = feasible.shot
        return Nearby(shot, feasible, evaluations + self._evaluations)

    def _mixed(self) -> Nearby:
        """First towards a feasible shot, if the point is none, and then only through feasible ones."""
        continuous, start = self.task.energy.continuous, self.current.point
        assert continuous is not None
        completion, fixing = continuous.benders.completion, continuous.benders.fixing
        cost = TrueCost(completion, fixing, self.current.cuts)
        if not self._at(start, cost).is_feasible:
            mender = self._setting_out(start, ElasticCost(completion, fixing, self.current.price))
            mender.cool(self.heat, self.work, until_feasible=True, reheating=self.reheating)
            start = mender.shot
            if not self._at(start, cost).is_feasible:
                return Nearby(mender.lowest.shot, None, self._evaluations)

        annealer = self._setting_out(start, cost)
        if (recourse := completion.recourse) and recourse.determined and (completion.is_curved or recourse.costs.any()):
            annealer.simmer(self.heat, self.work)
        else:
            annealer.cool(self.heat, self.work, strict=True, reheating=self.reheating)
        best = annealer.feasible
        assert best is not None
        return Nearby(best.shot, best, self._evaluations, cost.learnt)

    def _setting_out(self, start: Bits, cost: CoreCost | None) -> CompoundAnnealer:
        if self.escaping:
            distance = self.random.uniform(*EFFORT.distance) * len(start)
            start, self.escaping = self._at(start, cost).wander(distance, self.work), False
        return self._at(start, cost)

    def _at(self, start: Bits, cost: CoreCost | None) -> CompoundAnnealer:
        task, energy = self.task, self.current.energy
        annealer = CompoundAnnealer(energy, start, self.odds, task.unit, cost, self.random, task.widest_tie)
        self.annealers.append(annealer)
        return annealer

    @property
    def _evaluations(self) -> int:
        """Each annealer has also evaluated its start."""
        return sum(1 + annealer.evaluations for annealer in self.annealers)


def _afresh(task: Task, random: np.random.Generator) -> tuple[Bits, int]:
    """The best shot of one short cooling, and its evaluations."""
    rows = task.energy.model.rows
    groups = Groups.of(rows) if rows.equal.any() else Groups.loose(task.energy.qubits)
    priced = (np.diff(rows.matrix.indptr) > 0) & ~groups.held(rows)
    annealer = Annealer(Feedback(replace(task, energy=task.energy.with_rows(priced)), task.restarts), groups, random)
    phase: Phase | None = task.recipe.independent or GENERAL.independent
    assert phase is not None
    annealer.anneal(phase, task.steps(replace(phase, steps=AFRESH.steps)))
    return annealer.best_shots[annealer.energies.argmin()], annealer.evaluations


def _in_passes(task: Task, random: np.random.Generator) -> Nearby | None:
    start, evaluations = _afresh(task, random)
    stake = max(float(task.energy.model.stakes.mean()), task.unit)
    current = CurrentPoint(start, task.energy.explicit, -np.inf, PASSES.price * stake)
    reheating = PASSES.reheating if task.energy.qubits <= PASSES.small else 1.0
    best, idle = None, 0
    for _ in range(PASSES.most):
        found = _Pass(task, current, random, reheating**idle).run()
        evaluations += found.evaluations
        improved = found.feasible and (best is None or found.feasible.energy < best.energy - task.tie)
        if improved:
            best = found.feasible
        idle = 0 if improved else idle + 1
        if idle >= PASSES.idle or time_is_up():
            break

        cuts = found.cuts.after(current.cuts) if found.cuts else current.cuts
        current = replace(current, point=best.shot if best else found.shot, cuts=cuts, escaping=idle > 0)
        if best is None:
            steeper = replace(current.energy, hinges=PASSES.growth * current.energy.hinges)
            current = replace(current, energy=steeper, price=PASSES.growth * current.price)
    return Nearby(best.shot, best, evaluations) if best else None
