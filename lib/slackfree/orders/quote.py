"""Pricing a grid before any of it runs, and approving it against the cap."""

from __future__ import annotations

import uuid
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from slackfree.backends.braket import Entry
from slackfree.basics import InputError, Notice, Spending
from slackfree.duals import Dual
from slackfree.orders.book import OrderBook
from slackfree.orders.recipe import Elders, recipe_of
from slackfree.pipeline import Run, dual_of
from slackfree.store import Store
from slackfree.train import narrow

if TYPE_CHECKING:
    from slackfree.backends.braket.device import PaidDevice


@dataclass
class Quote:
    """The ledger holds every purchase to the cap as well, so it holds however the work is spread."""

    new: dict[str, Entry] = field(default_factory=dict)
    """The terms of each run that needs shots."""
    titles: dict[str, str] = field(default_factory=dict)
    bought: dict[str, Entry] = field(default_factory=dict)
    """Runs that the ledger already has. They are neither trained nor paid for again."""
    tasks: dict[str, int] = field(default_factory=dict)
    """How many tasks each new run may buy: none if it shares another's."""
    kept: dict[str, str] = field(default_factory=dict)
    """Runs for which a stored run of another version stands, with that one's id."""
    renewed: int = 0
    """New runs that a stored run of another version has paid for once."""
    too_wide: set[str] = field(default_factory=set)

    @property
    def cost(self) -> float:
        return round(sum(self.new[key].cost * count for key, count in self.tasks.items()), 9)

    def describe(self) -> str:
        tasks, shots = sum(self.tasks.values()), sum(self.new[key].shots * count for key, count in self.tasks.items())
        estimated = any(self.new[key].usd_a_minute is not None for key, count in self.tasks.items() if count)
        cost = f"USD {self.cost:,.2f}" + " by an upper estimate of the simulator's minutes" * estimated
        return f"{tasks:,} new task{'s' * (tasks != 1)}, {shots:,} shots, {cost}"

    def lines(self) -> list[str]:
        return [
            f"{self.titles[key]}: {e.shots:,} shots on {e.device}, "
            + (f"USD {e.cost * self.tasks[key]:.3f}" if self.tasks[key] else "shared with another run")
            for key, e in self.new.items()
        ]

    def approve(self, spending: Spending) -> Quote:
        """Refuse what is over the cap, open the budget, and settle where the results will go."""
        cap = spending.max_cost
        if self.renewed and not spending.rebuy:
            raise InputError(f"{_anew(self.renewed)}, as a file has changed or is now read otherwise; add --rebuy.")
        if cap is None and any(self.tasks.values()):
            raise InputError(f"This would buy {self.describe()}; allow it with --max-cost, or list it with --dry-run.")
        if cap is not None and self.cost > cap:
            raise InputError(f"This would buy {self.describe()}, which is over --max-cost {cap:g}.")
        devices = {entry.device for entry in self.new.values()} if cap is not None else set()
        buckets, budget = {device: spending.bucket or _default_bucket(device) for device in devices}, uuid.uuid4().hex
        new = {
            key: replace(entry, bucket=buckets.get(entry.device, ""), budget=budget, cap=cap or 0.0)
            for key, entry in self.new.items()
        }
        return replace(self, new=new)


def _anew(count: int) -> str:
    return f"{count:,} stored paid run{'s' * (count != 1)} of an earlier version would be bought anew"


def _default_bucket(device: str) -> str:
    from slackfree.backends.braket.service import ServiceError, service_for

    try:
        return service_for(device).default_bucket()
    except ServiceError as error:
        raise InputError(str(error)) from None


def quote_for(runs: Iterable[Run], store: Store, spending: Spending) -> Quote:
    """A run that is too wide, that has no qubit left, or that shares a purchase, costs nothing."""
    clerk = _Clerk(store, spending)
    for run in runs:
        if run.backend.paid:
            clerk.add(run)
    clerk.warn()
    return clerk.quote


class _Clerk:
    def __init__(self, store: Store, spending: Spending) -> None:
        self.store, self.spending, self.quote, self.book = store, spending, Quote(), OrderBook(store.folder)
        self.duals: dict[str | None, Dual | None] = {}
        self.recipes: set[str] = set()
        self.devices: set[PaidDevice] = set()

    @cached_property
    def elders(self) -> Elders:
        return Elders(self.store)

    def add(self, run: Run) -> None:
        if entry := self._standing(self.book.entry(run.id)):
            self.quote.bought[run.id] = entry
            return
        elder = self._first_standing(self.elders.of(run))
        if elder and not self.spending.rebuy:
            self.quote.kept[run.id], self.quote.bought[elder.run_id] = elder.run_id, elder
            return
        self._price(run)
        if self.quote.tasks.get(run.id) and (elder or self._first_standing(self.elders.namesake(run))):
            self.quote.renewed += 1

    def warn(self) -> None:
        for device in self.devices:
            device.warn_if_away()
        notices, bucket = [], self.spending.bucket
        if self.devices and bucket and not bucket.startswith("amazon-braket-"):
            notices.append(
                f"Braket's service role writes only to buckets named amazon-braket-*, so unless you have granted it "
                f"{bucket}, tasks will be refused or their results lost."
            )
        if kept := len(self.quote.kept):
            notices.append(f"{_anew(kept)} with --rebuy; without it, the stored rows stand and cost nothing.")
        if self.quote.renewed and (self.spending.rebuy or self.spending.dry_run):
            notices.append(f"{_anew(self.quote.renewed)}, except where the program turns out unchanged.")
        for text in notices:
            warnings.warn(text, Notice, stacklevel=3)

    def _standing(self, entry: Entry | None) -> Entry | None:
        return entry if entry and entry.stands(self.spending.retry_failed) else None

    def _first_standing(self, run_ids: list[str]) -> Entry | None:
        return next(filter(None, (self._standing(self.book.entry(run_id)) for run_id in run_ids)), None)

    def _price(self, run: Run) -> None:
        from slackfree.backends.braket.device import PaidDevice

        device, settings, spending = run.backend, run.settings, self.spending
        assert isinstance(device, PaidDevice)
        if settings.qubits and run.dual_id not in self.duals:
            self.duals[run.dual_id] = dual_of(run)
        reduction, qubits, limit = narrow(run.problem, self.duals.get(run.dual_id), settings, run.width)
        if limit:
            self.quote.too_wide.add(run.id)
        if limit or not qubits:
            return
        recipe = recipe_of(run, reduction.fixing)
        shared = recipe in self.recipes or self._standing(self.book.twin(recipe)) is not None
        if not shared:
            device.check_for_sale(settings.shots)
            self.recipes.add(recipe)
            self.devices.add(device)
        terms = Entry(run.id, device.arn, settings.shots, device.cost(settings.shots, spending.task_fee, qubits), "")
        by_time = device.price.usd if device.price and device.price.by_time else None
        terms = replace(terms, retry=spending.retry_failed, fee=spending.task_fee, qubits=qubits, usd_a_minute=by_time)
        self.quote.new[run.id], self.quote.titles[run.id], self.quote.tasks[run.id] = terms, run.title, int(not shared)
