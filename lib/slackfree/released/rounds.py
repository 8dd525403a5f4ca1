"""The records of a search, with the fields that they had."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from slackfree import strategy
from slackfree.orders.earlier_rounds import IN_ORDER, progress_from, summary_from, walk_from
from slackfree.released.former import former
from slackfree.rounds import SearchProgress

Walk = former(strategy.Walk, walk_from)
Entry = former(strategy.RoundSummary, summary_from)
Progress = former(SearchProgress, progress_from)


@dataclass(frozen=True, eq=False)
class Core(strategy.Core):
    released: float = 0.0


def _values_in_order(summary: strategy.RoundSummary) -> tuple[Any, ...]:
    return tuple(summary.control_values[name] for name in IN_ORDER if name in summary.control_values)


unused = property(lambda record: 0.0)
hits = property(lambda walk: walk.counts.at_best)
feasible = property(lambda walk: walk.counts.feasible)
shots = property(lambda walk: walk.counts.seen)
control_walks = property(lambda progress: tuple(progress.control_walks.values()))
witness = property(lambda progress: progress.best_round)
control_values = property(_values_in_order)
seen = property(lambda summary: summary.control_values.get("training", -np.inf))
restless = property(lambda current: current.escaping)
