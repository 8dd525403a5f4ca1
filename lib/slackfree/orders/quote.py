"""Pricing a grid before any of it is trained."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from slackfree.backends.braket import Entry
from slackfree.basics import Notice, Spending
from slackfree.duals import Dual
from slackfree.orders.approval import Quote, bought_anew
from slackfree.orders.recognition import EarlierRuns, fingerprint_of
from slackfree.orders.storage import Orders
from slackfree.pipeline import Run, dual_of, steps_of
from slackfree.rounds import Search
from slackfree.store import Store
from slackfree.train import narrow

if TYPE_CHECKING:
    from slackfree.backends.braket.device import PaidDevice

MOST_ROUNDS = 1_000_000


def quote_for(runs: Iterable[Run], store: Store, spending: Spending) -> Quote:
    """A run that is too wide, that has no qubit left, or that shares a purchase, costs nothing."""
    pricing = _Pricing(store, spending)
    for run in runs:
        if run.backend.paid:
            pricing.add(run)
    pricing.share_out()
    pricing.warn()
    return pricing.quote


class _Pricing:
    def __init__(self, store: Store, spending: Spending) -> None:
        self.store, self.spending, self.quote, self.orders = store, spending, Quote(), Orders(store.folder)
        self.duals: dict[str | None, Dual | None] = {}
        self.fingerprints: set[str] = set()
        self.devices: set[PaidDevice] = set()

    @cached_property
    def earlier_runs(self) -> EarlierRuns:
        return EarlierRuns(self.store)

    def add(self, run: Run) -> None:
        if entry := self._standing(self.orders.entry(run.id)):
            self.quote.bought[run.id] = entry
            return
        earlier = self._first_standing(self.earlier_runs.of(run))
        if earlier and not self.spending.rebuy:
            self.quote.kept[run.id], self.quote.bought[earlier.run_id] = earlier.run_id, earlier
            return
        self._price(run)
        if self.quote.tasks.get(run.id) and (earlier or self._first_standing(self.earlier_runs.namesake(run))):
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
            notices.append(f"{bought_anew(kept)} with --rebuy; without it, the stored rows stand and cost nothing.")
        if self.quote.renewed and (self.spending.rebuy or self.spending.dry_run):
            notices.append(f"{bought_anew(self.quote.renewed)}, except where the program turns out unchanged.")
        for text in notices:
            warnings.warn(text, Notice, stacklevel=3)

    def _standing(self, entry: Entry | None) -> Entry | None:
        return entry if entry and entry.stands(self.spending.retry_failed) else None

    def _first_standing(self, run_ids: list[str]) -> Entry | None:
        return next(filter(None, (self._standing(self.orders.entry(run_id)) for run_id in run_ids)), None)

    def _price(self, run: Run) -> None:
        from slackfree.backends.braket.device import PaidDevice

        device, settings, spending = run.backend, run.settings, self.spending
        assert isinstance(device, PaidDevice)
        if (settings.qubits or run.in_rounds) and run.dual_id not in self.duals:
            self.duals[run.dual_id] = dual_of(run)
        dual, quote = self.duals.get(run.dual_id), self.quote
        steps = steps_of(run, dual)
        if isinstance(steps, Search):
            reduction, qubits = steps.context.reduction, min(steps.context.budget, run.problem.variables)
            stored = self.orders.get(run.id)
            done = stored.number if stored else 0
            quote.rounds[run.id] = done + 1 if settings.rounds == "auto" else settings.rounds
            tasks = quote.rounds[run.id] - done
        else:
            reduction, qubits, limit = narrow(run.problem, dual, settings, run.width)
            tasks = 1
            if limit:
                quote.too_wide.add(run.id)
            if limit or not qubits:
                return
        fingerprint = fingerprint_of(run, reduction.fixing)
        if self._is_shared(run, fingerprint):
            tasks = 0
        else:
            device.check_for_sale(settings.shots)
            self.fingerprints.add(fingerprint)
            self.devices.add(device)
        if run.solver.trains and settings.steps != 0:
            quote.trained.add(run.id)
        if settings.rounds == "auto" and run.id in quote.rounds:
            quote.open_ended.add(run.id)
        terms = Entry(run.id, device.arn, settings.shots, device.cost(settings.shots, spending.task_fee, qubits), "")
        by_time = device.price.usd if device.price and device.price.by_time else None
        terms = replace(terms, retry=spending.retry_failed, fee=spending.task_fee, qubits=qubits, usd_a_minute=by_time)
        quote.new[run.id], quote.titles[run.id], quote.tasks[run.id] = terms, run.title, tasks

    def _is_shared(self, run: Run, fingerprint: str) -> bool:
        """A stored run of several rounds serves only if it has taken all that this one will."""
        if fingerprint in self.fingerprints:
            return True
        other = self._standing(self.orders.entry_with(fingerprint))
        if other is None or run.id not in self.quote.rounds:
            return other is not None
        cut_short = run.settings.rounds == "auto" or run.settings.time_limit or self.orders.link(other.run_id)
        waiting = self.orders.require(other.run_id).continuation
        return not cut_short and not (waiting and waiting.cancelled)

    def share_out(self) -> None:
        """Runs with `--rounds auto` get equally many further rounds, from what the others leave of the cap."""
        quote, cap = self.quote, self.spending.max_cost
        if cap is None or cap < quote.cost or not quote.open_ended:
            return
        each = quote.cost_of_a_round
        more = min(int((cap - quote.cost) / each + 1e-9), MOST_ROUNDS) if each else MOST_ROUNDS
        for run_id in quote.open_ended:
            quote.rounds[run_id] += more
            quote.tasks[run_id] += more if quote.tasks[run_id] else 0
