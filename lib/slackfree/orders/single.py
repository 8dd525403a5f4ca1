"""One run on a paid backend, without Prefect."""

import os

from slackfree.backends.braket import FixedLimits
from slackfree.basics import Spending
from slackfree.orders.approval import Quote
from slackfree.orders.book import Order
from slackfree.orders.desk import Desk
from slackfree.orders.order import write_order
from slackfree.orders.planned import plan_round
from slackfree.orders.quote import quote_for
from slackfree.orders.rounds import opening, progress_of
from slackfree.pipeline import Record, Result, Run, Show, compute, dual_of, reference_for
from slackfree.store import Store, is_final


def buy(run: Run, spending: Spending, location: str | os.PathLike[str], show: Show = lambda line: None) -> Result:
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
    elif isinstance(outcome := _first_order(run, quote, desk.book.get(run_id), show), Record):
        store.add([outcome])
    else:
        desk.submit(quote.new[run_id], outcome)

    def report(records: list[Record]) -> None:
        for result in (record.result for record in records if record.result.run_id == run_id):
            stage = f"Round {(result.rounds or 0) + 1:,}, waiting" if run.in_rounds else "Waiting"
            best = [] if result.raw_objective is None else [f"best {result.raw_objective:.10g}"]
            show(", ".join([f"{stage} for the device", *best]))

    if spending.wait:
        show("Waiting for the device")
        desk.wait([run_id], report)
    else:
        desk.advance([run_id])
    return store.results([run_id])[0]


def _first_order(run: Run, quote: Quote, stored: Order | None, show: Show) -> Order | Record:
    """A run that needs no shots has its record at once."""
    if run.id not in quote.rounds:
        trained, record = compute(run, show)
        return write_order(run, trained, record) if record.result.status == "pending" else record
    show("Training")
    dual = dual_of(run)
    planned = dual and plan_round(run, dual, progress_of(stored))
    assert dual and planned
    return opening(run, dual, reference_for(run), planned, quote.rounds[run.id], stored)


def _finished(store: Store, run_id: str) -> Result | None:
    return next((result for result in store.results([run_id]) if is_final(result.status, result.backend)), None)
