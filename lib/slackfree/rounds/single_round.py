"""The loop's simplest case: one core that holds all that the reduction leaves. A baseline always takes it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits
from slackfree.rounds.progress import Progress, Round
from slackfree.rounds.steps import Steps
from slackfree.rounds.walk import Walk
from slackfree.train import CONTROLS, Trained

COINS = 4
"""Sets the controls' random numbers apart from the other streams of the same seed."""


@dataclass(eq=False)
class SingleRound(Steps):
    train: Callable[[], Trained]

    def begin(self) -> Progress:
        nowhere = Walk(np.empty(0, dtype=np.uint8), np.empty(0), 0.0)
        return Progress(nowhere, (nowhere,) * len(CONTROLS))

    def finished(self, progress: Progress) -> bool:
        return progress.number > 0

    def plan(self, progress: Progress) -> Round:
        return Round(self.train(), progress.walk, self.seed)

    def random_for(self, number: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, COINS])

    def _cores_for_control(
        self, walk: Walk, planned: Round, number: int, random: np.random.Generator
    ) -> tuple[Walk, Trained]:
        return walk, planned.trained

    def _accept(self, walk: Walk, trained: Trained, shots: Bits) -> Walk:
        return replace(walk, sample=shots)
