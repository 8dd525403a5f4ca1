"""A waiting search of an earlier release, in today's records."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.rounds import Search, SearchProgress
from slackfree.rounds.progress import BestRound, Round, best_by_name
from slackfree.strategy import Landscape, RoundSummary, Walk
from slackfree.strategy.walk import ShotCounts
from slackfree.train import CONTROLS, TWIN

IN_ORDER = (*CONTROLS, TWIN)
"""Earlier releases kept the controls in a tuple."""


def walk_from(
    point: Bits, weights: Vector, released: float, best: Bits | None = None, value: float = -np.inf, hits: int = 0,
    feasible: int = 0, shots: int = 0, **later: Any,
) -> Walk:  # fmt: skip
    """What its rules had learnt is forgotten."""
    return Walk(point, weights, best, value, ShotCounts(shots, feasible, hits), later.get("cuts"), later.get("strayed"))


def summary_from(
    qubits: int, cores: int, shots: int, moved: bool, broken_rows: int, value: float, controls: Sequence[float],
    seen: float, training_samples: int, seconds_train: float, seconds_sample: float, held_share: float | None,
    unloaded_share: float | None, annealed: float = -np.inf, dived: float | None = None, **later: Any,
) -> RoundSummary:  # fmt: skip
    values = dict(zip(IN_ORDER, controls, strict=False))
    if training_samples or seen > -np.inf:
        values["training"] = seen
    if later.get("annealing_samples"):
        values["annealing"] = annealed
    if dived is not None:
        values["dive"] = dived
    return RoundSummary(
        qubits=qubits, cores=cores, shots=shots, moved=moved, broken_rows=broken_rows, value=value,
        control_values=values, training_samples=training_samples, seconds_train=seconds_train,
        seconds_sample=seconds_sample, held_share=held_share, unloaded_share=unloaded_share, **later,
    )  # fmt: skip


def progress_from(
    walk: Walk, controls: Sequence[Walk], start: float = -np.inf, history: Sequence[RoundSummary] = (),
    witness: BestRound | None = None, solutions: Bits | None = None, fruitless: int = 0,
) -> SearchProgress:  # fmt: skip
    so_far, summaries = {"start": start}, []
    for summary in history:
        so_far = best_by_name(so_far, summary.control_values)
        summaries.append(replace(summary, control_values=so_far))
    return SearchProgress(
        walk=walk, control_walks=dict(zip(IN_ORDER, controls, strict=False)), start=start, history=tuple(summaries),
        best_round=witness, solutions=solutions, fruitless=fruitless,
    )  # fmt: skip


FORMER: dict[tuple[str, str], Callable[..., Any]] = {
    ("slackfree.rounds.walk", "Walk"): walk_from,
    ("slackfree.rounds.progress", "Entry"): summary_from,
    ("slackfree.rounds.progress", "Progress"): progress_from,
    ("slackfree.rounds.progress", "Witness"): BestRound,
}
"""By their names in the store."""


def refitted(
    search: Search, progress: SearchProgress, planned: Round, same_model: bool
) -> tuple[SearchProgress, Round]:
    """For today's model, which another release may have scaled or cut otherwise.

    Every point stays. Cuts are forgotten, and the weights of another model start again.
    """
    landscape = search.context.landscape
    first_weights = search.context.strategy.weights.first(landscape)

    def fit(walk: Walk) -> Walk:
        if not same_model or len(walk.weights) != len(first_weights):
            walk = replace(walk, weights=first_weights)
        return _valued_again(landscape, replace(walk, cuts=None))

    trained, walks = planned.trained, progress.control_walks
    if trained.fit:
        trained = replace(trained, fit=replace(trained.fit, cuts=None))
    # Format 2 had no twin, so its walk starts where the warm start's stands.
    walks = {name: fit(walks.get(name) or walks["warm"]) for name in search.controls}
    progress = replace(progress, walk=fit(progress.walk), control_walks=walks)
    return progress, replace(planned, trained=trained, walk=planned.walk and fit(planned.walk))


def _valued_again(landscape: Landscape, walk: Walk) -> Walk:
    """A mixed model's value is that of an LP, and no proof may rest on another release's."""
    if walk.best is None:
        return walk
    (value,) = landscape.problem.feasible_values(walk.best[None])
    return replace(walk, best=walk.best if value > -np.inf else None, value=float(value))
