"""An optimiser that calls its loss, turned into one that is asked for its next step and told that step's losses."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Self

import numpy as np

from slackfree.basics import Matrix, Vector
from slackfree.train.variational.optimizers import Energies


@dataclass(frozen=True, eq=False)
class Step:
    """A row of angles for each of its circuits. Once the optimiser has ended, the one row is its answer."""

    angles: Matrix
    is_last: bool = False


class _Abandoned(BaseException):
    pass


class Paused:
    """The optimiser runs in a thread, which waits inside the loss. It must be closed, since SciPy holds a lock there.

    No step has more circuits than the first, or than `circuits` if that is more. A larger one is taken in parts.
    """

    def __init__(self, optimise: Callable[[Energies], Vector], circuits: int) -> None:
        self.circuits, self._is_first = circuits, True
        self._asked: SimpleQueue[Step | BaseException] = SimpleQueue()
        self._told: SimpleQueue[Vector | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, args=(optimise,), daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        try:
            self._wait()
        except BaseException:
            self._told.put(None)
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._told.put(None)

    def tell(self, losses: Vector) -> None:
        """Those of `step`, which then is the next."""
        self._told.put(losses)
        self._wait()

    def _wait(self) -> None:
        asked = self._asked.get()
        if isinstance(asked, BaseException):
            raise asked
        self.step = asked

    def _run(self, optimise: Callable[[Energies], Vector]) -> None:
        try:
            with suppress(_Abandoned):
                self._asked.put(Step(optimise(self._energies)[None], is_last=True))
        except BaseException as error:
            self._asked.put(error)

    def _energies(self, points: Matrix) -> Vector:
        if self._is_first:
            self.circuits, self._is_first = max(self.circuits, len(points)), False
        parts = []
        for start in range(0, len(points), self.circuits):
            self._asked.put(Step(points[start : start + self.circuits]))
            if (losses := self._told.get()) is None:
                raise _Abandoned
            parts.append(losses)
        return np.concatenate(parts)
