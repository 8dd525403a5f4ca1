"""Finding an inbox's new and changed models, and the runs that they need."""

import json
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from slackfree.basics import InputError, Notice, Reading, Spending, digest, printable, sentence
from slackfree.formats import read_all
from slackfree.inbox.delivery import Delivery, deliver
from slackfree.inbox.receipts import ANSWER, ERROR, Receipt, Receipts, editing
from slackfree.inbox.trays import Directory, open_tray, opened
from slackfree.plan import Grid, Instance, Runs, Work
from slackfree.problems import Problem
from slackfree.store import Store

SETTLE_SECONDS = 2.0
"""A file must have been left alone for so long."""
UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".swp", "~")
"""Endings that programs give a file until it is whole."""


class Inbox:
    """Nothing in `folder` is ever changed."""

    def __init__(
        self, folder: str, answers: str, store: Store, grid: Grid, reading: Reading, from_last_answer: bool = False
    ) -> None:
        self.models, self.answers, self.store = open_tray(folder), open_tray(answers), store
        self.grid, self.reading, self.from_last_answer = grid, reading, from_last_answer
        self._own_places = {"--answers": self.answers.location, "--store": open_tray(store.folder.location).location}
        self._check_places(folder)
        self.runs = Runs(alone=True)
        self.variants = self.runs.open(grid)
        self.options = digest([each.identity for each in self.variants], grid.seeds, reading.model_dump())
        self.receipts = Receipts.read(store, self.models.location, self.answers.location)
        self.stamps = {name: stamp for name, stamp in self.models.stamps().items() if self._is_model(name)}
        self.written = set(self.answers.stamps())
        self.waiting: list[str] = []
        """The files that are still being written, once `take_in` has looked."""

    @property
    def to_do(self) -> list[str]:
        return sorted(name for name in self.stamps if not self._is_answered(name))

    def take_in(self, spending: Spending, settle_seconds: float = SETTLE_SECONDS) -> Work:
        """Read the files that are ready, and price all their runs against the one cap."""
        read = {name: self._read(name) for name in self._settled(self.to_do, settle_seconds)}
        now = self.models.stamps() if read else {}
        read = {name: found for name, found in read.items() if now.get(name) == self.stamps[name]}
        self.waiting = [name for name in self.to_do if name not in read]
        self.runs.instances = [instance for _, instances in read.values() for instance in instances]
        work = Work(self.runs, self.store, spending)
        if not spending.dry_run:
            self._note({name: receipt for name, (receipt, _) in read.items()}, work.quote.kept)
        return work

    def deliver(self) -> Delivery:
        return deliver(self.store, self.receipts) if self.store.folder.exists() else Delivery()

    def _check_places(self, folder: str) -> None:
        if isinstance(self.models, Directory) and not self.models.root.is_dir():
            raise InputError(f"{folder}: there is no such folder.")
        if isinstance(self.answers, Directory) and self.answers.root.is_file():
            raise InputError(f"{self.answers.location}: this is a file, and the answers need a folder.")
        for flag, place in self._own_places.items():
            if place == self.models.location:
                raise InputError(f"{flag} must be another folder than the inbox, or its files would count as models.")
        if self.from_last_answer and dict(self.grid)["start"]:
            raise InputError("--from-last-answer gives each file its own start, so leave out --start.")

    def _is_model(self, name: str) -> bool:
        parts, inbox = name.split("/"), f"{self.models.location}/"
        if any(part.startswith((".", "~$")) for part in parts) or parts[-1].lower().endswith(UNFINISHED):
            return False
        inside = tuple(f"{place}/" for place in self._own_places.values() if place.startswith(inbox))
        return not parts[-1].upper().startswith("README") and not (inbox + name).startswith(inside)

    def _is_answered(self, name: str) -> bool:
        receipt = self.receipts.by_name.get(name)
        if receipt is None or receipt.is_due or receipt.has_failed:
            return False
        is_unchanged = (receipt.version, receipt.options) == (self.stamps[name].version, self.options)
        return is_unchanged and not self.written.isdisjoint((name + ANSWER, name + ERROR))

    def _settled(self, names: list[str], seconds: float) -> list[str]:
        """It waits until the newest is old enough. Those that have changed meanwhile, or are open, wait for longer."""
        times = [modified for name in names if (modified := self.stamps[name].modified) is not None]
        if not times:
            return names
        time.sleep(min(max(max(times) + seconds - time.time(), 0), seconds))
        now, busy = self.models.stamps(), self.models.open_for_writing()
        return [name for name in names if now.get(name) == self.stamps[name] and name not in busy]

    def _read(self, name: str) -> tuple[Receipt, list[Instance]]:
        earlier, source = self.receipts.by_name.get(name), printable(f"{self.models.location}/{name}")
        receipt = Receipt(self.stamps[name].version, self.options)
        receipt = replace(receipt, last_answer=self._last_answer(name) or (earlier.last_answer if earlier else None))
        with opened(self.models, name) as path:
            try:
                problems = read_all(path, **self.reading.model_dump())
                receipt = replace(receipt, content=digest([problem.fingerprint for problem in problems]))
                if earlier and (earlier.content, earlier.options) == (receipt.content, receipt.options):
                    # The same model must lead to the same runs, and not start from their own answer.
                    receipt = replace(receipt, last_answer=earlier.last_answer)
                start = receipt.last_answer if self.from_last_answer and len(problems) == 1 else None
                instances = [self._instance(problem, source, start) for problem in problems]
                run_ids = [[run.id for run in self.runs.of(instance)] for instance in instances]
            except Exception as error:
                return replace(receipt, error=sentence(error).replace(str(path), source)), []
        return replace(receipt, run_ids=run_ids), instances

    def _instance(self, problem: Problem, source: str, start: str | None) -> Instance:
        if start:
            try:
                grid = self.grid.model_copy(update={"start": [start]})
                instance = Instance(problem, grid, grid.variants(), source=source)
                next(self.runs.of(instance))
                return instance
            except InputError as error:
                text = f"{Path(source).name} starts afresh, since its last answer does not serve: {error}"
                warnings.warn(text, Notice, stacklevel=2)
        return Instance(problem, self.grid, self.variants, source=source)

    def _last_answer(self, name: str) -> str | None:
        if name + ANSWER in self.written:
            with opened(self.answers, name + ANSWER) as path, suppress(OSError, ValueError, KeyError, TypeError):
                solution = json.loads(path.read_bytes())["solution"]
                return None if solution is None else json.dumps(solution)
        return None

    def _note(self, new: dict[str, Receipt], kept: dict[str, str]) -> None:
        """`kept` has the stored paid runs of an earlier version that stand for new ones."""
        if not new:
            return
        self.store.create()
        with editing(self.store, self.models.location, self.answers.location) as receipts:
            for name in [name for name, receipt in receipts.items() if name not in self.stamps and not receipt.is_due]:
                del receipts[name]
            for name, receipt in new.items():
                run_ids = [[kept.get(run_id, run_id) for run_id in own] for own in receipt.run_ids]
                receipts[name] = replace(receipt, run_ids=run_ids)
        # Until the new one comes, an old answer would pass for it.
        for name, receipt in new.items():
            earlier = self.receipts.by_name.get(name)
            if not earlier or earlier.content != receipt.content:
                for stale in self.written.intersection((name + ANSWER, name + ERROR)):
                    self.answers.remove(stale)
