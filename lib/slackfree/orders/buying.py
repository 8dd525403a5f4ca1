"""One run on a paid backend, without Prefect. This is what `solve` does."""

import os
import warnings
from dataclasses import replace

from slackfree.backends.paid import FixedLimits, Ledger, PaidBackend
from slackfree.basics import InputError, Notice, Spending
from slackfree.orders.approval import Quote
from slackfree.orders.order import Order
from slackfree.orders.paid_loop import first_order
from slackfree.orders.processor import OrderProcessor
from slackfree.orders.quote import quote_for, quote_on_devices
from slackfree.orders.restating import awaiting_usage
from slackfree.pipeline import Record, Result, Run, Show, dual_of, plan_round, reference_for, rounds_of, silent
from slackfree.store import Store, is_final


def buy(run: Run, spending: Spending, location: str | os.PathLike[str], show: Show = silent) -> Result:
    store = Store(location)
    limits = FixedLimits(spending.rate, spending.in_flight)
    if not spending.dry_run and awaiting_usage(Ledger(store.folder)):
        OrderProcessor(store, limits).settle_usage()
    stored = _finished(store, run.id)
    quote = quote_for([] if stored else [run], store, spending)
    if spending.dry_run:
        note = " ".join([f"Dry run: {quote.describe()}.", *quote.advice, *quote.allowances()])
        run = quote.settled(run)
        return run.result("pending", note=note, cost_usd=quote.cost, qpu_seconds=quote.charge.seconds or None)
    run_id = quote.kept.get(run.id, run.id)
    if stored := stored or _finished(store, run_id):
        return stored

    quote = quote.approve(spending)
    for line in quote.advice:
        warnings.warn(line, Notice, stacklevel=2)
    processor = OrderProcessor(store, limits)
    if run_id in quote.bought:
        processor.take_up(run_id, quote)
    else:
        show("Training")
        store.create()
        store.problems.keep(run.problem)
        place(run, quote, processor)

    def report(records: list[Record]) -> None:
        for record in records:
            if record.result.run_id == run_id:
                show(_standing(run, record.result))

    if spending.wait:
        show("Waiting for the device")
        processor.wait([run_id], report)
    else:
        processor.advance([run_id])
    return store.results([run_id])[0]


def dry_run_on_emulation(run: Run, spending: Spending) -> Result:
    """It is free, and says what its device would charge."""
    device = run.backend.stands_for
    assert isinstance(device, PaidBackend)
    try:
        quote = quote_on_devices([run], spending)
    except InputError as refusal:
        return run.result("pending", note=f"Dry run: this emulation is free; its device would refuse: {refusal}")
    price = f"Dry run: this emulation is free; on {device.name} it would buy {quote.describe()}."
    note, seconds = " ".join([price, *quote.advice]), quote.charge.seconds or None
    run = replace(run, circuits=quote.settled(replace(run, backend=device)).circuits)
    result = run.result("pending", note=note, cost_usd=quote.cost, qpu_seconds=seconds)
    return replace(result, device_cost_usd=round(quote.likely_charge.usd, 9))


def place(run: Run, quote: Quote, processor: OrderProcessor) -> None:
    run = quote.settled(run)
    dual = dual_of(run)
    checkpoint = plan_round(rounds_of(run, dual))
    outcome = first_order(run, dual, reference_for(run), checkpoint, quote.rounds.get(run.id))
    if isinstance(outcome, Order):
        processor.submit(quote.new[run.id], outcome)
    else:
        processor.store.add([outcome])


def _standing(run: Run, result: Result) -> str:
    stage = f"Round {(result.rounds or 0) + 1:,}, waiting" if run.in_rounds else "Waiting"
    best = "" if result.raw_objective is None else f", best {result.raw_objective:.10g}"
    return f"{stage} for the device{best}"


def _finished(store: Store, run_id: str) -> Result | None:
    return next((result for result in store.results([run_id]) if is_final(result.status, result.backend)), None)
