"""The strategy that suits each kind of problem. No other part of the search asks what kind it serves."""

from dataclasses import replace

import numpy as np

from slackfree.basics import Settings
from slackfree.duals import Dual
from slackfree.problems import Problem, Rows
from slackfree.reduce import Reduction
from slackfree.strategy.acceptance import Escape
from slackfree.strategy.landscape import Landscape
from slackfree.strategy.mixed import MixedLandscape
from slackfree.strategy.neighbourhoods import (
    Connected,
    Destroy,
    EjectionChain,
    Exchanges,
    RebuiltDisagreement,
    RebuiltNearby,
    Undecided,
    WholeRoutes,
)
from slackfree.strategy.neighbourhoods.rebuilt import Rebuilt
from slackfree.strategy.rules import Strategy, Training
from slackfree.strategy.start import (
    Dived,
    DivedWithProducts,
    Given,
    Rounded,
    Start,
    WithinProofs,
    by_the_problem,
    given_start,
)
from slackfree.strategy.stopping import Stalled, Stop, never
from slackfree.strategy.weights import FixedWeights, LoadWeights

AT_BEST = 0.35
"""On a linear program the weights lead the walk far from its best shot, whose neighbours would then go unseen."""
ROUTE_ESCAPE = Escape(patience=2, returns_every=20)
"""Where the vehicles are full, a descent ends a little over their capacity, and only a long walk finds a way to fit."""


def landscape_of(problem: Problem, dual: Dual, further: Rows | None = None, reduced: bool = False) -> Landscape:
    return (MixedLandscape if problem.completion else Landscape)(problem, dual, further, reduced)


def strategy_for(landscape: Landscape, reduction: Reduction, budget: int, settings: Settings, paid: bool) -> Strategy:
    """For a solver that searches a core well. A solver's `Cores` may tailor it."""
    problem = landscape.problem
    is_tour = problem.connectivity(np.zeros(problem.variables, dtype=np.int8)) is not None
    start = _start(landscape, reduction, budget, settings, is_tour)
    stop = _stop(problem.variables / budget, settings, paid)

    if problem.fleet:
        neighbourhoods, training = (WholeRoutes(), WholeRoutes(), Destroy()), Training(trusts_start=True)
        return Strategy(start, neighbourhoods, stop, accept=ROUTE_ESCAPE, weights=LoadWeights(), training=training)
    if is_tour:
        # A tour in pieces is hard to join again within a core, so it is always kept whole.
        return Strategy(start, (Destroy(),), stop, training=Training(strict=1.0, trusts_start=True))

    # What a mixed model's dive is worth is not known without another LP, and no LP sees products.
    is_mixed, is_linear = problem.completion is not None, not landscape.model.pairs.nnz
    rebuilt = RebuiltNearby(judges_dives=not is_mixed), RebuiltDisagreement(judges_dives=not is_mixed)
    strategy = Strategy(start, (*rebuilt, Connected()) if is_linear else (Destroy(),), stop)
    if is_mixed:
        # The weights cannot lead out of a local optimum here, since a feasible shot beats every other.
        escape = Escape(patience=Escape.patience_for(problem.variables / budget))
        return replace(strategy, accept=escape, training=Training(trusts_start=True))
    training = Training(trusts_start=bool(settings.start and reduction.by_guess))
    return replace(strategy, at_best=AT_BEST if is_linear else 0.0, training=training)


def for_fixed_schedule(strategy: Strategy, landscape: Landscape) -> Strategy:
    """For a circuit that is not trained. It gains nothing by roaming, by `Connected`, or by rounds at its best shot."""
    strategy, count = replace(strategy, roaming=0.0, at_best=0.0), landscape.problem.variables
    if landscape.model.pairs.nnz:
        return replace(strategy, neighbourhoods=(EjectionChain(), *strategy.neighbourhoods))
    if landscape.kind == "general":
        # It gains nothing by a small core, so it gets all the qubits that the user asked for.
        rebuilt: list[Rebuilt] = [each for each in strategy.neighbourhoods if isinstance(each, Rebuilt)]
        filled = tuple(replace(each, least=count) for each in rebuilt)
        return replace(strategy, neighbourhoods=filled or strategy.neighbourhoods)

    if not isinstance(strategy.start, Given):
        strategy = replace(strategy, start=WithinProofs(strategy.start, landscape.proved))
    # Such rows are easily kept, so nothing is gained by letting the point break one.
    stakes = landscape.model.stakes
    if landscape.kind == "packing":
        # Dropping one variable mends a row.
        return replace(strategy, neighbourhoods=(Exchanges(),), weights=FixedWeights(float(stakes.max())))
    gain = float(stakes.sum() / landscape.rows.steps.min())
    return replace(strategy, neighbourhoods=(Undecided(),), weights=FixedWeights(gain))


def _start(landscape: Landscape, reduction: Reduction, budget: int, settings: Settings, is_tour: bool) -> Start:
    rounded: Start = by_the_problem if is_tour else Rounded(reduction, budget)
    has_relaxation = not is_tour and not landscape.model.pairs.nnz
    dived = Dived(otherwise=rounded) if has_relaxation else None
    if settings.start:
        return Given(given_start(settings.start, landscape.problem.variables), dived, rounded)
    if dived and (landscape.kind == "general" or landscape.problem.windows):
        rounded = dived
        completion = landscape.problem.completion
        if completion and completion.recourse and completion.recourse.determined and not completion.is_curved:
            rounded = DivedWithProducts(otherwise=dived)
    # A tour would fall apart if single edges were overruled.
    return rounded if is_tour or reduction.by_guess else WithinProofs(rounded, reduction.fixing)


def _stop(rounds_a_sweep: float, settings: Settings, paid: bool) -> Stop:
    """Where rounds cost money, a stall ends them even if time is left."""
    if settings.rounds != "auto" or (settings.time_limit is not None and not paid):
        return never
    return Stalled(Stalled.patience_for(rounds_a_sweep), repeats_whole=bool(settings.start or settings.strategy))
