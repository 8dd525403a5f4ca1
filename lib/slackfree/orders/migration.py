"""Taking up the purchases of a store of format 1, where each belonged to one run.

No entry moves and no token in doubt changes, so a task is never without its record. Every step can be done twice,
and a purchase's action is written last, so a migration that is cut short goes on at the next command.
"""

from dataclasses import replace

from slackfree.backends.braket import Entry
from slackfree.backends.braket.action import openqasm, purchase_key
from slackfree.backends.braket.buyer import Buyer
from slackfree.orders.book import Link, OrderBook
from slackfree.store import Store


def migrate(store: Store, buyer: Buyer) -> None:
    book, ledger = OrderBook(store.folder), buyer.ledger
    left = (set(ledger.keys("orders")) & set(ledger.keys())) - set(ledger.keys("programs"))
    if not left:
        return
    # From here on, the first release refuses the store.
    store.create()
    entries, unsettled = [entry for key in left if (entry := ledger.find(key))], set(ledger.keys("open"))
    # Where runs bought the same program, the purchase that is furthest along serves from now on.
    rank = ("completed", "sent", "sending", "held", "failed", "refused")
    for found in sorted(entries, key=lambda entry: (rank.index(entry.state), entry.key)):
        with buyer.lock(found.device):
            if ledger.read(f"programs/{found.key}.json") is None:
                _take_up(book, ledger.find(found.key) or found, found.key in unsettled)


def _take_up(book: OrderBook, entry: Entry, unsettled: bool) -> None:
    ledger, run_id, order = book.ledger, entry.key, book.require(entry.key)
    action = openqasm(order["program"])
    key = purchase_key(entry.device, action, entry.shots, (order["result"]["seed"], 0))
    if (first := ledger.find(key)) is None:
        ledger.alias(key, first := entry)
    untried = entry.state == "held" and entry.first_try is None
    if untried and first.key != entry.key:
        order |= {"purchase": first.key, "purchases": [run_id, first.key]}
        book.put(run_id, order)
        entry = replace(entry, state="refused", reason="Another run has the same purchase.")
    elif untried:
        entry = replace(entry, stem=key)
    elif entry.state == "held":
        entry = replace(entry, state="sending")
    if unsettled:
        book.wait_for(run_id, Link(entry.device, order["purchase"]))
    ledger.put(entry)
    ledger.keep_action(run_id, action)
