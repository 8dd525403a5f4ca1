"""One run on a paid backend, without Prefect."""

import os

from slackfree.backends.braket import FixedLimits
from slackfree.basics import Spending
from slackfree.orders.desk import Desk
from slackfree.orders.order import write_order
from slackfree.orders.quote import quote_for
from slackfree.pipeline import Result, Run, compute
from slackfree.store import FINAL, Store


def buy(run: Run, spending: Spending, location: str | os.PathLike[str]) -> Result:
    store = Store(location)
    stored = [result for result in store.results([run.id]) if result.status in FINAL]
    quote = quote_for([] if stored else [run], store, spending)
    if spending.dry_run:
        return run.result("pending", note=f"Dry run: {quote.describe()}.", cost_usd=quote.cost)
    if stored:
        return stored[0]
    quote, desk = quote.approve(spending), Desk(store, FixedLimits(spending.rate, spending.in_flight))
    store.create()
    if run.id in quote.bought:
        desk.reopen(quote.bought[run.id])
    else:
        trained, record = compute(run)
        if record.result.status == "pending":
            desk.submit(quote.new[run.id], write_order(run, trained, record))
        else:
            store.add([record])
    if spending.wait:
        desk.wait([run.id], lambda records: None)
    else:
        desk.advance([run.id])
    return store.results([run.id])[0]
