"""The store's record of every QPU task: first the intent, then the ARN, then the outcome."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from slackfree.basics import Folder, RunError

State = Literal["held", "sending", "sent", "completed", "failed", "refused"]
OPEN: tuple[State, ...] = ("held", "sending", "sent")


@dataclass(frozen=True)
class Entry:
    """`held`: approved, waiting for room. `sending`: a create may have gone out. `sent`: the ARN is known.

    `failed` tasks were bought and FAILED or CANCELLED. `refused` ones never existed, and cost nothing.
    """

    run_id: str
    device: str
    shots: int
    cost: float
    bucket: str
    state: State = "held"
    purchase: int = 1
    """Counts up each time the user asks to buy the run again."""
    first_try: float | None = None
    last_try: float | None = None
    arn: str | None = None
    directory: str | None = None
    """Where in the bucket the result goes. It outlives the task's own record."""
    reason: str | None = None
    earlier_arns: list[str] = field(default_factory=list)

    @property
    def token(self) -> str:
        return f"{self.run_id}-{self.purchase}"


class Ledger:
    """`ledger/` has a small entry for each run, and `orders/` its program and all that scoring needs.

    `open/` has an empty marker for each entry that may need work, so that nobody reads the whole ledger.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def run_ids(self, directory: str = "ledger") -> list[str]:
        return [name.partition("/")[2].removesuffix(".json") for name in self.folder.names(directory)]

    def get(self, run_id: str) -> Entry | None:
        content = self._read(f"ledger/{run_id}.json")
        return None if content is None else Entry(**content)

    def put(self, entry: Entry) -> Entry:
        self.folder.write(f"ledger/{entry.run_id}.json", json.dumps(asdict(entry)).encode())
        return entry

    def open(self, entry: Entry, order: dict[str, Any] | None = None) -> Entry:
        if order is not None:
            self.folder.write(f"orders/{entry.run_id}.json", json.dumps(order).encode())
        self.folder.write(f"open/{entry.run_id}", b"")
        return self.put(entry)

    def close(self, run_id: str) -> None:
        self.folder.remove(f"open/{run_id}")

    def open_entries(self) -> list[Entry]:
        return [entry for run_id in self.run_ids("open") if (entry := self.get(run_id))]

    def order(self, run_id: str) -> Any:
        if (order := self._read(f"orders/{run_id}.json")) is None:
            raise RunError(f"{self.folder.location}/orders/{run_id}.json is missing, so its task cannot be scored.")
        return order

    def _read(self, key: str) -> Any:
        found = self.folder.read(key)
        try:
            return None if found is None else json.loads(found[0])
        except ValueError:
            # Setting this aside, as for a table, could buy the task again.
            raise RunError(
                f"{self.folder.location}/{key} is damaged; restore it, or look for the task in the Braket "
                "console before you delete it."
            ) from None
