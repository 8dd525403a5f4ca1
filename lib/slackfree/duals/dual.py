"""Running a dual method, and the value that it hands to the next stage."""

import time
from dataclasses import dataclass, field

import numpy as np

from slackfree.basics import METHODS, DualSettings, Indices, Matrix, Vector, seconds_left, time_is_up, within
from slackfree.duals.oracle import Oracle
from slackfree.duals.quadratic import relaxations
from slackfree.problems import Problem

SHARPENING = 0.25
"""Of the time that is left, the search for an incumbent takes at most this. Each of its points may cost an LP."""


@dataclass(frozen=True, eq=False)
class Dual:
    """Values are in the model's sense, a maximisation, and in the user's units."""

    multipliers: Vector
    augmentation: Vector
    """The weight of each row's squared residual in the method's own Lagrangian."""
    gains: Vector
    """Reduced costs: what the Lagrangian gains with each variable at 1 rather than 0."""
    bound: float | None
    incumbent: float | None
    """The value of a heuristic solution. The solution itself goes no further."""
    closed: bool
    trace: Vector
    """The best bound after each oracle call."""
    calls: int
    seconds: float
    times: Vector = field(default_factory=lambda: np.empty(0))
    """The seconds at which each call of the trace ended."""
    path_calls: Indices | None = None
    path: Matrix | None = None
    """The multipliers that the method tried at those calls. The last row is the ones that were kept."""


def optimise(problem: Problem, settings: DualSettings) -> Dual:
    """Price the constraints.

    Run the method on each of the problem's relaxations, of which most have one, and keep the best bound.

    Args:
        problem: What to price.
        settings: The method and its effort, from `Settings.dual`.

    Returns:
        The multipliers, the reduced costs and the bound.
    """
    with within(settings.seconds):
        return _optimise(problem, settings)


def _optimise(problem: Problem, settings: DualSettings) -> Dual:
    started = time.perf_counter()
    problem = settings.formulate(problem)
    oracles = []
    for relaxation in relaxations(problem):
        oracles.append(_run(Oracle(problem, settings.calls, settings.seed, relaxation), settings))
        if time_is_up():
            break
    oracle = min(oracles, key=lambda each: each.scale * each.best)
    model, rows, relaxation, heuristic = problem.model, oracle.model.rows, oracle.relaxation, oracle.heuristic
    gains = relaxation.gains(oracle.profits(oracle.best_at), oracle.best_point)[: problem.variables]
    if oracle.primal is not None:
        # A reduced cost of zero has the sign of its rounding error, so it is made to lean the way the point does.
        leanings = model.tolerance * (oracle.primal[: problem.variables] - 0.5)
        gains = np.where(np.abs(gains) <= 1e-9 * model.stakes.sum() / max(len(gains), 1), leanings, gains)
    for other in oracles:
        if other is not oracle and other.solution is not None:
            heuristic.offer(other.solution[None])
    with within(SHARPENING * seconds_left()):
        heuristic.sharpen(gains)

    multipliers = oracle.scale * oracle.best_at / rows.norms
    rounding = oracle.model.tolerance + float(np.abs(multipliers) @ rows.tolerance)
    certified = relaxation.exact and (problem.completion is None or problem.completion.certified)
    trace = oracle.scale * np.array(oracle.trace if certified else []) + rounding
    if len(trace) and heuristic.solution is not None and problem.refutes(trace[-1], heuristic.value):
        # It would otherwise fix variables by a false proof.
        trace = trace[:0]
    bound = float(trace[-1]) if len(trace) else None
    incumbent = None if heuristic.solution is None else heuristic.value
    path_calls, tried = oracle.path.ending_in(oracle.best_at)
    path = np.array([problem.centred(row[: len(model.rows)]) for row in oracle.scale * tried / rows.norms])
    return Dual(
        multipliers=path[-1],
        path_calls=path_calls,
        path=path,
        augmentation=(oracle.augmentation / 2 * oracle.scale / rows.norms**2)[: len(model.rows)],
        gains=gains,
        bound=bound,
        incumbent=incumbent,
        closed=problem.proves(bound, heuristic.value),
        trace=trace,
        calls=len(oracle.trace),
        seconds=time.perf_counter() - started,
        times=np.array(oracle.times[: len(trace)]) - started,
    )


def _run(oracle: Oracle, settings: DualSettings) -> Oracle:
    if oracle.size:
        METHODS.load(settings.method)(oracle)
        if not oracle.trace and settings.method not in METHODS.built_in:
            raise METHODS.broken(settings.method, "never called oracle.evaluate, which is how it gives its multipliers")
    if not oracle.trace:
        oracle.evaluate(oracle.best_at)
    return oracle
