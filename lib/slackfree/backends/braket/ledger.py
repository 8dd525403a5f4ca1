"""The store's record of every purchase: first the intent, then the ARN, then the outcome."""

import json
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from slackfree.backends.braket.action import Action
from slackfree.basics import Folder, RunError

State = Literal["held", "sending", "sent", "completed", "failed", "refused"]
UNSENT: State = "held"
"""Approved, and waiting for room. This is its name in the store."""
OPEN: tuple[State, ...] = (UNSENT, "sending", "sent")


@dataclass(frozen=True)
class Entry:
    """One purchase. It starts `UNSENT`. `sending`: a create may have gone through. `sent`: the ARN is known.

    `failed` tasks were bought and FAILED or CANCELLED, or were withdrawn. `refused` ones never existed.
    """

    run_id: str
    """Whoever asked first, and so is charged. To the ledger it is only a label."""
    device: str
    shots: int
    cost: float
    bucket: str
    state: State = UNSENT
    purchase: int = 1
    """Counts up each time the user asks to buy a failed task again."""
    first_try: float | None = None
    """Of the creates that may have gone through."""
    last_try: float | None = None
    """When the last of those ended, if anyone saw it end."""
    arn: str | None = None
    directory: str | None = None
    """Where in the bucket the result goes. It outlives the task's own record."""
    reason: str | None = None
    earlier_arns: list[str] = field(default_factory=list)

    key: str = ""
    """Its name in the ledger: `purchase_key`, or in an entry of format 1, the run's id."""
    stem: str = ""
    """The token's, where it is not the key."""
    earlier_costs: dict[str, float] = field(default_factory=dict)
    budget: str = ""
    cap: float | None = None
    """The most that all entries of this budget may cost. Without one, this entry's cost may not rise."""
    retry: bool = False
    """Whether the budget's owner asked for failed tasks to be bought again."""
    fee: float = 0.30
    qubits: int = 0
    usd_a_minute: float | None = None
    region: str = ""
    rebuffed: float | None = None
    """When a create was turned down while an earlier one was in doubt."""
    asked_again: bool = False
    """Whether the user has asked for it since, which alone allows another create."""
    misses: int = 0
    """Fetches that found no result."""
    stuck: bool = False
    """Waiting is unlikely to help. Later commands still look."""

    @property
    def token(self) -> str:
        return f"{self.stem or self.key or self.run_id}-{self.purchase}"

    def cost_to(self, payer: str) -> float:
        return self.earlier_costs.get(payer, 0.0) + (self.cost if self.arn and payer == self.run_id else 0.0)

    def stands(self, retry_failed: bool) -> bool:
        """Whether it answers a request for the same purchase, so that nothing is bought."""
        return self.state != "refused" and not (self.state == "failed" and retry_failed)


class Ledger:
    """`ledger/` has a small entry for each purchase, `programs/` its action, and `budgets/` what each has promised.

    `open/` has an empty marker for each entry that may need work, so that nobody reads the whole ledger.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder

    def keys(self, directory: str = "ledger") -> list[str]:
        return [name.partition("/")[2].removesuffix(".json") for name in self.folder.names(directory)]

    def find(self, key: str) -> Entry | None:
        if (content := self.read(f"ledger/{key}.json")) is None:
            return None
        if "same_as" in content:
            return self.find(content["same_as"])
        earlier = {content["run_id"]: content["cost"] * len(content["earlier_arns"])}
        return Entry(**{"key": key, "earlier_costs": earlier} | content)

    def put(self, entry: Entry) -> Entry:
        key = entry.key or entry.run_id
        self.write(f"ledger/{key}.json", asdict(entry) | {"key": key})
        if entry.state not in OPEN:
            self.close(key)
        return entry

    def alias(self, key: str, entry: Entry) -> None:
        self.write(f"ledger/{key}.json", {"same_as": entry.key})

    def open(self, entry: Entry) -> Entry:
        self.folder.write(f"open/{entry.key or entry.run_id}", b"")
        return self.put(entry)

    def close(self, key: str) -> None:
        self.folder.remove(f"open/{key}")

    def open_entries(self) -> list[Entry]:
        return [entry for key in self.keys("open") if (entry := self.find(key))]

    def action(self, entry: Entry) -> Action:
        action: Action = self.require(f"programs/{entry.key}.json")
        return action

    def keep_action(self, key: str, action: Action) -> None:
        self.write(f"programs/{key}.json", action)

    def charge(self, entry: Entry, cost: float, regardless: bool = False) -> bool:
        """Set the entry's share of its budget, unless that would break the cap."""
        if entry.cap is None:
            return cost <= entry.cost + 1e-9
        name = f"budgets/{entry.budget}.json"
        with self.folder.lock("budgets"):
            shares = self.read(name) or {}
            changed = shares | {entry.token: cost}
            falls = cost <= shares.get(entry.token, 0.0)
            if (allowed := regardless or falls or sum(changed.values()) <= entry.cap + 1e-9) and changed != shares:
                self.write(name, changed)
            return allowed

    def read(self, name: str) -> Any:
        found = self.folder.read(name)
        try:
            return None if found is None else json.loads(found[0])
        except ValueError:
            # Setting this aside, as for a table, could buy the task again.
            raise RunError(
                f"{self.folder.location}/{name} is damaged; restore it, or look for the task in the Braket "
                "console before you delete it."
            ) from None

    def require(self, name: str) -> Any:
        if (content := self.read(name)) is None:
            raise RunError(f"{self.folder.location}/{name} is missing, and a paid task needs it; restore it.")
        return content

    def write(self, name: str, content: Any) -> None:
        self.folder.write(name, json.dumps(content).encode())

    # The first release's views, by the run that is charged.

    def run_ids(self, directory: str = "ledger") -> list[str]:
        return sorted({entry.run_id for key in self.keys(directory) if (entry := self.find(key))})

    def get(self, run_id: str) -> Entry | None:
        return next((entry for key in self.keys() if (entry := self.find(key)) and entry.run_id == run_id), None)

    def order(self, run_id: str) -> Any:
        return self.require(f"orders/{run_id}.json")
