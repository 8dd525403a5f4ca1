"""Running a dual method, and the value that it hands to the next stage."""

import time
from dataclasses import dataclass

import numpy as np

from slackfree.basics import METHODS, DualSettings, Vector
from slackfree.duals.oracle import Oracle
from slackfree.problems import Problem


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


def optimise(problem: Problem, settings: DualSettings) -> Dual:
    started = time.perf_counter()
    problem = settings.formulate(problem)
    model = problem.model
    oracle = Oracle(problem, settings.calls, settings.seed)
    if oracle.size:
        METHODS.load(settings.method)(oracle)
    if not oracle.trace:
        oracle.evaluate(oracle.best_at)
    gains = oracle.subproblem.gains(oracle.profits(oracle.best_at))
    _sharpen_incumbent(oracle, gains)

    multipliers = oracle.scale * oracle.best_at / model.rows.norms
    rounding = model.tolerance + float(np.abs(multipliers) @ model.rows.tolerance)
    trace = oracle.scale * np.array(oracle.trace if oracle.subproblem.exact else []) + rounding
    bound = float(trace[-1]) if len(trace) else None
    incumbent = None if oracle.solution is None else float(model.values(oracle.solution[None])[0])
    closed = False
    if bound is not None and incumbent is not None:
        room = bound - incumbent
        closed = room < 1 if model.integral else room <= 2 * rounding + 1e-9 * abs(bound)
    return Dual(
        multipliers=problem.centred(multipliers),
        augmentation=oracle.augmentation / 2 * oracle.scale / model.rows.norms**2,
        gains=gains,
        bound=bound,
        incumbent=incumbent,
        closed=closed,
        trace=trace,
        calls=len(oracle.trace),
        seconds=time.perf_counter() - started,
    )


def _sharpen_incumbent(oracle: Oracle, gains: Vector) -> None:
    """Repair noisy roundings of the reduced costs: a better incumbent lets more variables be fixed."""
    sizes = np.abs(gains[np.isfinite(gains)])
    spread = 0.2 * float(np.median(sizes)) if len(sizes) else 0.0
    count = int(np.clip(1_000_000 // max(len(gains), 1), 1, 200))
    noise = np.random.default_rng(0).logistic(size=(count, len(gains))) * np.linspace(0, spread, count)[:, None]
    oracle.offer((gains + noise > 0).astype(np.uint8))
    if oracle.solution is not None:
        oracle.offer(oracle.problem.improve(oracle.solution)[None])
