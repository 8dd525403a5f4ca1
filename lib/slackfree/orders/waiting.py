"""The runs that wait: the purchases that each is linked to, and a row that shows how those stand."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import replace

from slackfree.backends.paid import OPEN, Entry, leading
from slackfree.backends.paid.buyer import Buyer
from slackfree.basics import digest
from slackfree.orders.order import Order
from slackfree.orders.paid_loop import unscored
from slackfree.orders.storage import Link, Orders
from slackfree.pipeline import Record
from slackfree.store import Store


class WaitingRuns:
    """An order, its link and its row change under one lock, so any number of processes may share a store."""

    def __init__(self, store: Store, buyer: Buyer) -> None:
        self.store, self.orders, self.buyer, self.ledger = store, Orders(store.folder), buyer, buyer.ledger

    def lock(self, device: str) -> AbstractContextManager[object]:
        return self.store.folder.lock(f"orders-{digest(device)[:12]}")

    def link(self, order: Order, device: str) -> Link:
        link = Link(device, order.purchase, further=list(order.further_purchases))
        self.orders.wait_for(order.run_id, link)
        return link

    def rounds(self, run_ids: Collection[str] | None = None) -> dict[str, list[Entry]]:
        """For each run that waits, the purchase of each circuit of its round."""
        links = {key: link for key, link in self.orders.waiting().items() if run_ids is None or key in run_ids}
        return {run_id: self.entries(run_id, link) for run_id, link in links.items()}

    def entries(self, run_id: str, link: Link) -> list[Entry]:
        """A process that was killed may have placed an order, and not yet entered all its purchases."""
        linked = self.ledger.find_all([link.purchase, *link.further])
        if linked and leading(linked).state in OPEN:
            return linked
        # Nor need it have moved the link on from the round before.
        order = self.orders.require(run_id)
        return self.ledger.find_all(order.keys) or self.buyer.buy_all(order.wanted(), send=False)

    def update_rows(self) -> list[Record]:
        """Of all the runs whose shots have not come yet."""
        records = []
        for device in sorted({link.device for link in self.orders.waiting().values()}):
            with self.lock(device):
                links = {run_id: link for run_id, link in self.orders.waiting().items() if link.device == device}
                records += self.rewrite(links, unless_completed=True)
        return records

    def rewrite(self, links: dict[str, Link], unless_completed: bool = False) -> list[Record]:
        """Rewrite the rows whose purchases have changed, and settle those that have failed. This needs the lock."""
        records, new_links = [], []
        for run_id, link in links.items():
            first, *further = entries = self.entries(run_id, link)
            entry = leading(entries)
            seen = digest(entry.to_json())
            if unless_completed and entry.state == "completed":
                continue
            if entry.state not in OPEN or seen != link.seen:
                records.append(self.unscored(self.orders.require(run_id), entry))
                new_links.append(Link(entry.device, first.key, seen, [each.key for each in further]))
        self.store.add(records)
        for record, link in zip(records, new_links, strict=True):
            if record.result.status == "pending":
                self.orders.wait_for(record.result.run_id, link)
            else:
                self.orders.settle(record.result.run_id)
        return records

    def unscored(self, order: Order, entry: Entry) -> Record:
        cost = self.orders.spent(order, but=entry.key) + entry.cost_to(order.run_id)
        return self.with_usage(unscored(order, entry, cost), order, entry)

    def with_usage(self, record: Record, order: Order, entry: Entry) -> Record:
        """With what the order's round adds to the run's seconds, and to the price of its failed tasks."""
        before, purchases = order.record.result, self.orders.purchases(order)
        failed = (before.failed_cost_usd or 0.0) + sum(each.unbilled_to(order.run_id) for each in purchases)
        seconds = (before.qpu_seconds or 0.0) + sum(each.seconds_to(order.run_id) for each in purchases)
        result = replace(record.result, failed_cost_usd=failed or None, qpu_seconds=seconds or None)
        return replace(record, result=replace(result, reservation=entry.billing.reservation or None))
