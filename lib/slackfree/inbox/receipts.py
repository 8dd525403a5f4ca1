"""What a store remembers of each file of an inbox."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field

from slackfree.basics import digest
from slackfree.store import Store

ANSWER, ERROR = ".json", ".error.txt"
"""What is added to a model's name."""


@dataclass(frozen=True)
class Receipt:
    """It is written before the file's runs begin, so a crash never leads to other runs, or to buying them twice."""

    version: str
    options: str
    """A hash of them."""
    content: str = ""
    """A hash of its problems."""
    run_ids: list[list[str]] = field(default_factory=list)
    """For each of its problems."""
    error: str | None = None
    """Why it has no runs."""
    last_answer: str | None = None
    """The solution that it had before it changed, as JSON."""
    is_due: bool = True
    """Its answer or its error is yet to be written."""
    has_failed: bool = False
    """A run did, and is tried again."""


@dataclass
class Receipts:
    folder: str
    answers: str
    by_name: dict[str, Receipt] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return f"inbox/{digest(self.folder, self.answers)}.json"

    @classmethod
    def read(cls, store: Store, folder: str, answers: str) -> "Receipts":
        empty = cls(folder, answers)
        return _parsed(store, empty.key) or empty

    @classmethod
    def all_in(cls, store: Store) -> list["Receipts"]:
        return [found for key in store.folder.names("inbox") if (found := _parsed(store, key))]


@contextmanager
def editing(store: Store, folder: str, answers: str) -> Iterator[dict[str, Receipt]]:
    """One process at a time."""
    with store.folder.lock("inbox"):
        receipts = Receipts.read(store, folder, answers)
        before = dict(receipts.by_name)
        try:
            yield receipts.by_name
        finally:
            if receipts.by_name != before:
                store.folder.write(receipts.key, json.dumps(asdict(receipts)).encode())


def _parsed(store: Store, key: str) -> Receipts | None:
    """Without its receipts an inbox reads its files again, and finds their runs stored."""
    with suppress(ValueError, TypeError, KeyError, AttributeError):
        content = json.loads((store.folder.read(key) or (b"", ""))[0])
        by_name = {name: Receipt(**fields) for name, fields in content["by_name"].items()}
        return Receipts(content["folder"], content["answers"], by_name)
    return None
