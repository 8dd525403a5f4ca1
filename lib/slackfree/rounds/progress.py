"""All that a run carries from one round to the next. It can be serialised, so a run can wait in a store."""

from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, Indices
from slackfree.rounds.walk import Walk
from slackfree.train import Trained


@dataclass(frozen=True, eq=False)
class Round:
    """A circuit that is ready for its shots."""

    trained: Trained
    walk: Walk
    """As the choice of cores left it."""
    seed: int
    """For a simulator's shots."""
    dived: float | None = None
    """The best value that a dive found while it chose the cores, if any ran."""
    seeks_runners_up: bool | None = None


def draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(2**62))


@dataclass(frozen=True)
class RoundSummary:
    """One finished round. Values are the best so far, in the model's sense, and -inf before any feasible point."""

    qubits: int
    cores: int
    shots: int
    moved: bool
    broken_rows: int
    value: float
    controls: tuple[float, ...]
    seen: float
    """The best point that training saw."""
    training_samples: int
    seconds_train: float
    seconds_sample: float
    held_share: float | None
    unloaded_share: float | None
    annealing_samples: int = 0
    annealed: float = -np.inf
    """The best point that annealing saw."""
    seconds_score: float = 0.0
    """Accepting the shots, and the controls' round."""
    dived: float | None = None
    """The best point that a dive found while it chose a core, once any has run."""


@dataclass(frozen=True, eq=False)
class Witness:
    """The round that gave the best point, or else came nearest to one. Its circuit and counts are stored."""

    trained: Trained
    shots: Bits
    counts: Indices


@dataclass(frozen=True, eq=False)
class Progress:
    walk: Walk
    controls: tuple[Walk, ...]
    """The same loop, fed by each control: the two kinds of coins, and then any twin."""
    start: float = -np.inf
    """The value of the first point."""
    history: tuple[RoundSummary, ...] = ()
    witness: Witness | None = None
    solutions: Bits | None = None
    """The best distinct feasible shots, if the user has asked for them."""
    fruitless: int | None = None
    """Rounds that have looked for runners-up since the last new one."""

    @property
    def number(self) -> int:
        return len(self.history)
