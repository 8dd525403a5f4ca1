"""The loop's simplest case: one core that holds all that the reduction leaves. A baseline always takes it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from slackfree.basics import Bits
from slackfree.rounds.cores.contract import Choice
from slackfree.rounds.progress import Progress, Round
from slackfree.rounds.steps import Steps
from slackfree.rounds.walk import Walk
from slackfree.train import CONTROLS, Trained
from slackfree.train.schedules.twin import Twin

COINS = 4
"""Sets the controls' random numbers apart from the other streams of the same seed."""


@dataclass(eq=False)
class SingleRound(Steps):
    train: Callable[[], Trained]
    twin: Twin | None = None
    """For shots whose circuit is no longer at hand."""
    controls: bool = True

    def begin(self) -> Progress:
        nowhere = Walk(np.empty(0, dtype=np.uint8), np.empty(0), 0.0)
        return Progress(nowhere, (nowhere,) * len(CONTROLS) if self.controls else ())

    def finished(self, progress: Progress) -> bool:
        return progress.number > 0

    def plan(self, progress: Progress) -> Round:
        return Round(self.train(), progress.walk, self.seed)

    def random_for(self, number: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, COINS])

    def _has_twin(self, planned: Round) -> bool:
        return self._twin(planned) is not None

    def _twin(self, planned: Round) -> Twin | None:
        fit = planned.trained.fit
        return fit.twin if fit else self.twin

    def _choice_for_control(self, walk: Walk, planned: Round, number: int, random: np.random.Generator) -> Choice:
        twin = self._twin(planned)
        return Choice(walk, planned.trained, self.train, (lambda: twin) if twin else None)

    def _accept(self, walk: Walk, trained: Trained, shots: Bits) -> Walk:
        return replace(walk, sample=shots)
