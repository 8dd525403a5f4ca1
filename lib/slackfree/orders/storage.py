"""The store's orders, which link runs to purchases."""

from dataclasses import asdict, dataclass, field, replace

from slackfree.backends.paid import Entry, Ledger, leading
from slackfree.basics import Folder
from slackfree.orders.order import Order


@dataclass(frozen=True)
class Link:
    """From a run that waits to its purchases."""

    device: str
    purchase: str
    seen: str = ""
    """A digest of the entry, as the run's row last showed it."""
    further: list[str] = field(default_factory=list)
    """The purchases of the round's other circuits."""


class Orders:
    """`orders/` has each run's latest order, and `waiting/` a link for each run that is not settled.

    `recipes/` names a run for each fingerprint, so that a quote foresees a shared purchase before any training.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder, self.ledger = folder, Ledger(folder)

    def get(self, run_id: str) -> Order | None:
        content = self.ledger.read(f"orders/{run_id}.json")
        return Order.from_json(content) if content else None

    def require(self, run_id: str) -> Order:
        return Order.from_json(self.ledger.require(f"orders/{run_id}.json"))

    def put(self, order: Order) -> None:
        self.ledger.write(f"orders/{order.run_id}.json", order.to_json())
        if order.fingerprint:
            self.ledger.write(f"recipes/{order.fingerprint}.json", order.run_id)

    def entry(self, run_id: str) -> Entry | None:
        """The leading purchase of the run's last round, under the run's own id whoever pays for it."""
        order = self.get(run_id)
        entries = list(filter(None, map(self.ledger.find, order.keys))) if order else []
        return replace(leading(entries), run_id=run_id) if entries else None

    def entry_with(self, fingerprint: str) -> Entry | None:
        run_id = self.ledger.read(f"recipes/{fingerprint}.json")
        return self.entry(run_id) if run_id else None

    def spent(self, order: Order, but: str = "") -> float:
        """What the run has paid for the tasks of its order's round, failed ones included if they are billed."""
        return sum(entry.cost_to(order.run_id) for entry in self.purchases(order) if entry.key != but)

    def purchases(self, order: Order) -> list[Entry]:
        return list({entry.key: entry for key in order.purchases if (entry := self.ledger.find(key))}.values())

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
