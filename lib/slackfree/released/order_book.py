"""The store's orders as dictionaries."""

from typing import Any

from slackfree.backends.paid import Entry, Ledger
from slackfree.basics import Folder
from slackfree.orders.order import Order
from slackfree.orders.storage import Link, Orders

OrderDict = dict[str, Any]


class OrderBook:
    def __init__(self, folder: Folder) -> None:
        self._orders = Orders(folder)
        self.folder, self.ledger = folder, Ledger(folder)

    def get(self, run_id: str) -> OrderDict | None:
        order = self._orders.get(run_id)
        return order.to_json() if order else None

    def require(self, run_id: str) -> OrderDict:
        return self._orders.require(run_id).to_json()

    def put(self, run_id: str, order: OrderDict) -> None:
        self.ledger.write(f"orders/{run_id}.json", order)
        if "recipe" in order:
            self.ledger.write(f"recipes/{order['recipe']}.json", run_id)

    def twin(self, recipe: str) -> Entry | None:
        return self._orders.entry_with(recipe)

    def spent(self, order: OrderDict, but: str = "") -> float:
        return self._orders.spent(Order.from_json(order), but)

    def entry(self, run_id: str) -> Entry | None:
        return self._orders.entry(run_id)

    def waiting(self) -> dict[str, Link]:
        return self._orders.waiting()

    def link(self, run_id: str) -> Link | None:
        return self._orders.link(run_id)

    def wait_for(self, run_id: str, link: Link) -> None:
        self._orders.wait_for(run_id, link)

    def settle(self, run_id: str) -> None:
        self._orders.settle(run_id)

    def pending(self) -> list[str]:
        return self._orders.pending()
