"""The steps of the loop. Each follows from its arguments alone, so any process can take the next one."""

import time
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from slackfree.basics import Bits, tally
from slackfree.problems import Problem
from slackfree.rounds.cores.contract import Choice
from slackfree.rounds.progress import Progress, Round, RoundSummary, Witness
from slackfree.rounds.runners_up import with_shots
from slackfree.rounds.walk import Walk
from slackfree.train import CONTROLS, TWIN, Trained, control_shots


@dataclass(eq=False)
class Steps(ABC):
    """`SingleRound` and `Search` differ in how they choose cores, and in what they keep of the shots."""

    problem: Problem
    seed: int
    shots: int
    solutions: int | None = field(default=None, kw_only=True)
    """How many of the best shots to keep."""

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
        started, trained = time.perf_counter(), planned.trained
        walk = self._accept(planned.walk, trained, shots)

        # The twin's walk starts where the warm start's stands.
        names = (*CONTROLS, TWIN) if self._has_twin(planned) else CONTROLS
        walks = zip(names, (*progress.controls, *progress.controls[-1:]), strict=False)
        controls = [self._control_round(name, its, planned, progress.number, len(shots)) for name, its in walks]

        fit, last = trained.fit, progress.history[-1] if progress.history else None
        annealing = fit.annealing if fit else None
        summary = RoundSummary(
            qubits=trained.qubits,
            cores=len(trained.parts) or 1,
            shots=self.shots,
            moved=not np.array_equal(walk.point, progress.walk.point),
            broken_rows=self._broken_rows(walk),
            value=walk.value,
            controls=tuple(control.value for control in controls),
            seen=max(self._value(trained, fit.seen if fit else None), last.seen if last else -np.inf),
            training_samples=fit.evaluations if fit else 0,
            seconds_train=trained.seconds,
            seconds_sample=seconds,
            held_share=trained.held.kept_share(shots) if trained.held else None,
            unloaded_share=unloaded,
            seconds_score=time.perf_counter() - started,
            annealing_samples=annealing.evaluations if annealing else 0,
            annealed=max(
                self._value(trained, annealing.seen if annealing else None), last.annealed if last else -np.inf
            ),
            dived=max((each.dived for each in (planned, last) if each and each.dived is not None), default=None),
        )
        witness, solutions, fruitless = progress.witness, None, progress.fruitless
        nearest = walk.best is None and all(summary.broken_rows <= each.broken_rows for each in progress.history)
        if nearest or walk.value > progress.walk.value:
            witness = Witness(trained, *tally(shots))
        if self.solutions:
            solutions = with_shots(
                progress.solutions, self.solutions, self.problem, trained.qubit_map, shots, walk.best
            )
            if planned.seeks_runners_up and progress.solutions is not None:
                fruitless = 0 if len(solutions) > len(progress.solutions) else (fruitless or 0) + 1
        history = (*progress.history, summary)
        return Progress(walk, tuple(controls), progress.start, history, witness, solutions, fruitless)

    @abstractmethod
    def random_for(self, number: int) -> np.random.Generator: ...

    def _control_round(self, control: str, walk: Walk, planned: Round, number: int, shots: int) -> Walk:
        random = self.random_for(number)
        choice = self._choice_for_control(walk, planned, number, random)
        cores = choice.untrained
        if control != TWIN:
            return self._accept(choice.walk, cores, control_shots(control, cores.warm, cores.held, shots, random))
        if choice.twin is None:
            return choice.walk
        return self._accept(choice.walk, cores, choice.twin().sample(shots, random))

    @abstractmethod
    def _choice_for_control(self, walk: Walk, planned: Round, number: int, random: np.random.Generator) -> Choice: ...

    @abstractmethod
    def _accept(self, walk: Walk, trained: Trained, shots: Bits) -> Walk: ...

    @abstractmethod
    def _has_twin(self, planned: Round) -> bool: ...

    def _broken_rows(self, walk: Walk) -> int:
        return 0

    def _value(self, trained: Trained, shot: Bits | None) -> float:
        if shot is None:
            return -np.inf
        return float(self.problem.feasible_values(trained.qubit_map.lift(self.problem, shot[None]))[0])
