"""The first release's `qpu` package, in which an order was a dictionary and a program its OpenQASM source."""

from dataclasses import replace
from functools import cache
from typing import Any

from slackfree.backends.braket import action, service
from slackfree.backends.paid import Entry, Limits, program, provider_of
from slackfree.orders import paid_loop
from slackfree.orders.order import Order
from slackfree.orders.processor import OrderProcessor
from slackfree.pipeline import Record, Run
from slackfree.problems import saved
from slackfree.released import ledger
from slackfree.released.order_book import OrderBook, OrderDict
from slackfree.rounds import Measurement
from slackfree.train import Trained


class Desk(OrderProcessor):
    @property
    def book(self) -> OrderBook:
        return OrderBook(self.store.folder)

    @property
    def limits(self) -> Limits:
        return self.buyer.limits

    def submit(self, new: Entry, order: OrderDict | Order) -> Record:
        if isinstance(order, Order):
            return super().submit(new, order)
        record = super().submit(new, Order.from_json(order))
        if any(entry.state == "completed" for entry in self.waiting([new.run_id])):
            # A purchase that was already there was scored at once.
            return next(each for each in reversed(self.advance([new.run_id])) if each.result.run_id == new.run_id)
        return record


class Ledger(ledger.Ledger):
    def open(self, entry: Entry, order: OrderDict | None = None) -> Entry:
        if order is not None:
            self.write(f"orders/{entry.run_id}.json", order)
        return super().open(entry)

    def close(self, run_id: str) -> None:
        entry = self.get(run_id)
        super().close(entry.key if entry else run_id)


class Service(service.Service):
    def create(self, device: str, program: Any, shots: int, bucket: str, token: str, reservation: str = "") -> str:
        return super().create(device, action.openqasm(program), shots, bucket, token, reservation)


@cache
def service_for(device: str) -> Service:
    return Service(service.service_for(device).region)


class Program(program.Program):
    def __init__(self, source: str, measured: list[int], depth: int, two_qubit_gates: int) -> None:
        super().__init__(action.openqasm(source), measured, depth, two_qubit_gates)


def write_order(run: Run, trained: Trained, record: Record) -> OrderDict:
    return paid_loop.write_order(run, trained, record).to_json()


def unscored(order: OrderDict, entry: Entry) -> Record:
    return paid_loop.unscored(Order.from_json(order), entry, entry.cost_to(entry.run_id))


def scored(order: OrderDict, entry: Entry, result: Any, seconds: float) -> Record:
    single = replace(Order.from_json(order), continuation=None)
    shots = Measurement(
        provider_of(entry.device).read(result, single.action, single.measured, entry.shots).bits, seconds
    )
    return paid_loop.score_single_round(
        single, saved.from_json(single.problem), entry, entry.cost_to(entry.run_id), shots
    )
