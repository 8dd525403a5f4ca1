"""One run on a paid backend, without Prefect."""

import os

from slackfree.backends.braket import FixedLimits
from slackfree.basics import Spending
from slackfree.orders.desk import Desk
from slackfree.orders.order import write_order
from slackfree.orders.quote import quote_for
from slackfree.pipeline import Result, Run, compute
from slackfree.store import Store, is_final


def buy(run: Run, spending: Spending, location: str | os.PathLike[str]) -> Result:
    store = Store(location)
    stored = _finished(store, run.id)
    quote = quote_for([] if stored else [run], store, spending)
    if spending.dry_run:
        return run.result("pending", note=f"Dry run: {quote.describe()}.", cost_usd=quote.cost)
    run_id = quote.kept.get(run.id, run.id)
    if stored := stored or _finished(store, run_id):
        return stored
    quote, desk = quote.approve(spending), Desk(store, FixedLimits(spending.rate, spending.in_flight))
    if run_id in quote.bought:
        desk.reopen(quote.bought[run_id])
    else:
        trained, record = compute(run)
        if record.result.status == "pending":
            desk.submit(quote.new[run_id], write_order(run, trained, record))
        else:
            store.add([record])
    if spending.wait:
        desk.wait([run_id], lambda records: None)
    else:
        desk.advance([run_id])
    return store.results([run_id])[0]


def _finished(store: Store, run_id: str) -> Result | None:
    return next((result for result in store.results([run_id]) if is_final(result.status, result.backend)), None)
