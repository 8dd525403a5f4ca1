"""The store's orders, which link runs to purchases."""

from dataclasses import asdict, dataclass, replace
from typing import Any

from slackfree.backends.braket import Entry, Ledger
from slackfree.basics import Folder

Order = dict[str, Any]
"""A run's program and purchase, with all that is needed to score its shots in another process."""


def round_of(order: Order) -> int:
    """How many rounds came before the one that it is for."""
    return int(order.get("rounds", {}).get("number", 0))


@dataclass(frozen=True)
class Link:
    """From a run that waits to its purchase."""

    device: str
    purchase: str
    seen: str = ""
    """A digest of the entry, as the run's row last showed it."""


class OrderBook:
    """`orders/` has each run's order, and `waiting/` a link for each run that is not settled.

    `recipes/` names a run for each way to arrive at a program, so that a quote foresees a shared purchase untrained.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder, self.ledger = folder, Ledger(folder)

    def get(self, run_id: str) -> Order | None:
        order: Order | None = self.ledger.read(f"orders/{run_id}.json")
        # In format 1, a purchase is named by its run.
        return order and {"purchase": run_id, "purchases": [run_id]} | order

    def require(self, run_id: str) -> Order:
        return self.get(run_id) or self.ledger.order(run_id)

    def put(self, run_id: str, order: Order) -> None:
        self.ledger.write(f"orders/{run_id}.json", order)
        if "recipe" in order:
            self.ledger.write(f"recipes/{order['recipe']}.json", run_id)

    def entry(self, run_id: str) -> Entry | None:
        """The purchase that the run last needed, under the run's own id whoever pays for it."""
        entry = self.ledger.find(order["purchase"]) if (order := self.get(run_id)) else None
        return entry and replace(entry, run_id=run_id)

    def twin(self, recipe: str) -> Entry | None:
        run_id = self.ledger.read(f"recipes/{recipe}.json")
        return self.entry(run_id) if run_id else None

    def spent(self, order: Order, but: str = "") -> float:
        """What the run has paid for the tasks of its order's round, failed ones included."""
        entries = {entry.key: entry for key in order["purchases"] if (entry := self.ledger.find(key))}
        return sum(entry.cost_to(order["result"]["run_id"]) for key, entry in entries.items() if key != but)

    def waiting(self) -> dict[str, Link]:
        return {run_id: link for run_id in self.ledger.keys("waiting") if (link := self.link(run_id))}

    def link(self, run_id: str) -> Link | None:
        content = self.ledger.read(f"waiting/{run_id}.json")
        return None if content is None else Link(**content)

    def wait_for(self, run_id: str, link: Link) -> None:
        self.ledger.write(f"waiting/{run_id}.json", asdict(link))

    def settle(self, run_id: str) -> None:
        self.folder.remove(f"waiting/{run_id}.json")

    def pending(self) -> list[str]:
        """The runs that wait, in a store of either format."""
        return sorted({*self.ledger.keys("waiting"), *self.ledger.run_ids("open")})
