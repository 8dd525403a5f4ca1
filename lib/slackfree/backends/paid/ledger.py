"""The store's record of every purchase: first the intent, then the task's id, then the outcome."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from slackfree.backends.paid import sets
from slackfree.backends.paid.entry import OPEN, Entry
from slackfree.backends.paid.program import Action
from slackfree.basics import Folder, RunError

ROUNDING = 1e-9


class Ledger:
    """`ledger/` has a small entry for each purchase, `programs/` its action, and `budgets/` what each has promised.

    `sets/` has an entry for each task that holds several purchases. `open/` has an empty marker for each entry that
    may need work, so that nobody reads the whole ledger.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.announce: Callable[[Entry], None] = lambda entry: None
        """It is told of each task that has been bought, or turned down."""

    def keys(self, directory: str = "ledger") -> list[str]:
        return [name.partition("/")[2].removesuffix(".json") for name in self.folder.names(directory)]

    def find(self, key: str) -> Entry | None:
        if (content := self.read(_file_of(key))) is None:
            return None
        if "same_as" in content:
            return self.find(content["same_as"])
        earlier = {content["run_id"]: content["cost"] * len(content["earlier_arns"])}
        entry = Entry.from_json({"key": key, "earlier_costs": earlier} | content)
        return sets.as_member(entry, self.find(entry.sharing.within)) if entry.sharing.within else entry

    def find_all(self, keys: Iterable[str]) -> list[Entry] | None:
        """None if any is missing."""
        entries = [self.find(key) for key in keys]
        return list(filter(None, entries)) if all(entries) else None

    def task_of(self, entry: Entry) -> Entry:
        """The set that it is in, or else the entry itself."""
        return entry if entry.sharing.place is None else self.stored(entry.sharing.within)

    def stored(self, key: str) -> Entry:
        """As it was put, without what its set says of it."""
        return Entry.from_json(self.require(_file_of(key)))

    def purchases(self) -> list[Entry]:
        """Every one, once. This reads the whole ledger."""
        return list({entry.key: entry for key in self.keys() if (entry := self.find(key))}.values())

    def put(self, entry: Entry) -> Entry:
        key = entry.key or entry.run_id
        self.write(_file_of(key), entry.to_json() | {"key": key})
        if entry.state not in OPEN:
            self.close(key)
            for member in filter(None, map(self.find, entry.sharing.members)):
                if member.state not in OPEN:
                    self.close(member.key)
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

    def actions(self, entry: Entry) -> list[Action]:
        return [self.require(f"programs/{key}.json") for key in entry.sharing.members or [entry.key]]

    def keep_action(self, key: str, action: Action) -> None:
        self.write(f"programs/{key}.json", action)

    def charge(self, entry: Entry, cost: float, regardless: bool = False, seconds: float = 0.0) -> bool:
        """Set the entry's share of its budget, unless that would break a cap. A set takes its members' place."""
        if entry.paid_from.cap is None:
            return cost <= entry.cost + ROUNDING
        accounts = {f"budgets/{entry.paid_from.name}.json": (cost, entry.paid_from.cap)}
        if entry.paid_from.cap_seconds is not None:
            accounts[f"budgets/{entry.paid_from.name}-seconds.json"] = seconds, entry.paid_from.cap_seconds
        with self.folder.lock("budgets"):
            changes = {}
            for name, (amount, cap) in accounts.items():
                shares = self.read(name) or {}
                others = {
                    token: share for token, share in shares.items() if token not in entry.sharing.members.values()
                }
                changed = others | {entry.token: amount}
                falls = amount <= shares.get(entry.token, 0.0)
                if not (regardless or falls or sum(changed.values()) <= cap + ROUNDING):
                    return False
                if changed != shares:
                    changes[name] = changed
            for name, changed in changes.items():
                self.write(name, changed)
            return True

    def read(self, name: str) -> Any:
        found = self.folder.read(name)
        try:
            return None if found is None else json.loads(found[0])
        except ValueError:
            # Setting this aside, as for a table, could buy the task again.
            raise RunError(
                f"{self.folder.location}/{name} is damaged; restore it, or look for the task in the provider's "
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
        return sorted(
            {entry.run_id for key in self.keys(directory) if (entry := self.find(key)) and not entry.sharing.members}
        )

    def get(self, run_id: str) -> Entry | None:
        return next((entry for key in self.keys() if (entry := self.find(key)) and entry.run_id == run_id), None)

    def order(self, run_id: str) -> Any:
        return self.require(f"orders/{run_id}.json")


def _file_of(key: str) -> str:
    return f"{'sets' if key.startswith(sets.PREFIX) else 'ledger'}/{key}.json"
