"""The steps of the loop. Each follows from its arguments alone, so any process can take the next one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from slackfree.basics import Bits, tally
from slackfree.problems import Problem
from slackfree.rounds.progress import Progress, Round, RoundSummary, Witness
from slackfree.rounds.walk import Walk
from slackfree.train import CONTROLS, Trained, control_shots


@dataclass(eq=False)
class Steps(ABC):
    """`SingleRound` and `Search` differ in how they choose cores, and in what they keep of the shots."""

    problem: Problem
    seed: int
    shots: int

    @abstractmethod
    def begin(self) -> Progress: ...

    @abstractmethod
    def finished(self, progress: Progress) -> bool: ...

    def proved(self, progress: Progress) -> bool:
        """Whether the bound leaves no room for a better point."""
        return False

    @abstractmethod
    def plan(self, progress: Progress) -> Round:
        """Choose the next cores, and build their circuit."""

    def advance(
        self, progress: Progress, planned: Round, shots: Bits, seconds: float = 0.0, unloaded: float | None = None
    ) -> Progress:
        """Accept the round's shots, and give each control the same round, with as many shots of its own coins."""
        trained = planned.trained
        walk = self._accept(planned.walk, trained, shots)

        controls = []
        for control, its_walk in zip(CONTROLS, progress.controls, strict=True):
            random = self.random_for(progress.number)
            its_walk, cores = self._cores_for_control(its_walk, planned, progress.number, random)
            coins = control_shots(control, cores.warm, cores.held, len(shots), random)
            controls.append(self._accept(its_walk, cores, coins))

        summary = RoundSummary(
            qubits=trained.qubits,
            cores=len(trained.parts) or 1,
            shots=self.shots,
            moved=not np.array_equal(walk.point, progress.walk.point),
            broken_rows=self._broken_rows(walk),
            value=walk.value,
            controls=tuple(control.value for control in controls),
            seen=self._best_of_training(progress, trained),
            training_samples=trained.fit.evaluations if trained.fit else 0,
            seconds_train=trained.seconds,
            seconds_sample=seconds,
            held_share=trained.held.kept_share(shots) if trained.held else None,
            unloaded_share=unloaded,
        )
        witness = progress.witness
        if walk.best is None or walk.value > progress.walk.value:
            witness = Witness(trained, *tally(shots))
        return Progress(walk, tuple(controls), progress.start, (*progress.history, summary), witness)

    @abstractmethod
    def random_for(self, number: int) -> np.random.Generator: ...

    @abstractmethod
    def _cores_for_control(
        self, walk: Walk, planned: Round, number: int, random: np.random.Generator
    ) -> tuple[Walk, Trained]: ...

    @abstractmethod
    def _accept(self, walk: Walk, trained: Trained, shots: Bits) -> Walk: ...

    def _broken_rows(self, walk: Walk) -> int:
        return 0

    def _best_of_training(self, progress: Progress, trained: Trained) -> float:
        before = progress.history[-1].seen if progress.history else -np.inf
        if trained.fit is None or trained.fit.seen is None:
            return before
        point = trained.qubit_map.lift(self.problem, trained.fit.seen[None])
        return max(before, float(self.problem.feasible_values(point)[0]))
