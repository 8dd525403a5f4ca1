"""Taking up the purchases of an older store.

In format 1 each belonged to one run. No entry moves and no token in doubt changes, so a task is never without its
record. Every step can be done twice, and a purchase's action is written last, so a migration that is cut short goes on
at the next command.
"""

from dataclasses import replace

from slackfree.backends.paid import UNSENT, Entry, purchase_key
from slackfree.backends.paid.buyer import Buyer
from slackfree.orders.order import Order
from slackfree.orders.restating import awaiting_usage
from slackfree.orders.storage import Link, Orders
from slackfree.store import Store


def migrate(store: Store, buyer: Buyer) -> None:
    orders, ledger = Orders(store.folder), buyer.ledger
    left = (set(ledger.keys("orders")) & set(ledger.keys())) - set(ledger.keys("programs"))
    if not left:
        return
    # From here on, the first release refuses the store.
    store.create()
    entries, unsettled = [entry for key in left if (entry := ledger.find(key))], set(ledger.keys("open"))
    # Where runs bought the same program, the purchase that is furthest along serves from now on.
    rank = ("completed", "sent", "sending", UNSENT, "failed", "refused")
    for found in sorted(entries, key=lambda entry: (rank.index(entry.state), entry.key)):
        with buyer.lock(found.device):
            if ledger.read(f"programs/{found.key}.json") is None:
                _take_up(orders, ledger.find(found.key) or found, found.key in unsettled)


def to_collect(store: Store) -> list[str]:
    orders = Orders(store.folder)
    unscored = [order.run_id for order, _ in stranded(store)]
    return sorted({*orders.pending(), *unscored, *awaiting_usage(orders.ledger)})


def stranded(store: Store) -> list[tuple[Order, Entry]]:
    """Searches of formats 2 and 3 that failed with a paid round unscored, as a changed device made them."""
    orders, found = Orders(store.folder), []
    for row in store.runs.read(["run_id", "status"]).to_pylist():
        order = orders.get(row["run_id"]) if row["status"] == "failed" else None
        if order is None or order.continuation is None or order.continuation.device or orders.link(order.run_id):
            continue
        entry = orders.ledger.find(order.purchase)
        if entry and entry.state == "completed":
            found.append((order, entry))
    return found


def _take_up(orders: Orders, entry: Entry, unsettled: bool) -> None:
    ledger, run_id, order = orders.ledger, entry.key, orders.require(entry.key)
    key = purchase_key(entry.device, order.action, entry.shots, (order.record.result.seed, 0))
    first = ledger.find(key)
    if first is None:
        first = entry
        ledger.alias(key, first)
    untried = entry.state == UNSENT and entry.task.first_try is None
    if untried and first.key != entry.key:
        order = replace(order, purchase=first.key, purchases=(run_id, first.key))
        orders.put(order)
        entry = replace(entry, state="refused", reason="Another run has the same purchase.")
    elif untried:
        entry = replace(entry, stem=key)
    elif entry.state == UNSENT:
        entry = replace(entry, state="sending")
    if unsettled:
        orders.wait_for(run_id, Link(entry.device, order.purchase))
    ledger.put(entry)
    ledger.keep_action(run_id, order.action)
