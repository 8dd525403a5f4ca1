"""Pricing a grid before any of it is trained."""

from __future__ import annotations

import warnings
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from tempfile import TemporaryDirectory

from slackfree.backends.paid import IN_FLIGHT, Billing, Budget, Entry, PaidBackend
from slackfree.basics import InputError, Notice, Spending, digest
from slackfree.duals import Dual
from slackfree.orders.approval import Quote, bought_anew
from slackfree.orders.recognition import EarlierRuns, fingerprint_of
from slackfree.orders.storage import Orders
from slackfree.orders.warning import noise_warning, untrained_circuit
from slackfree.pipeline import Run, dual_of, rounds_of
from slackfree.rounds import DeviceTraining, Search
from slackfree.store import Store
from slackfree.train import narrow

MOST_ROUNDS = 1_000_000
FEW_ROUNDS = 5
"""If both the rounds and the circuits are left to the cap, it is spread over this many rounds."""


def quote_for(runs: Iterable[Run], store: Store, spending: Spending) -> Quote:
    """A run that is too wide, that has no qubit left, or that shares a purchase, costs nothing."""
    pricing = _Pricing(store, spending)
    for run in runs:
        if run.backend.paid:
            pricing.add(run)
    pricing.check_seconds_can_be_capped()
    pricing.widen()
    pricing.share_out()
    pricing.warn()
    return pricing.quote


def quote_on_devices(runs: Iterable[Run], spending: Spending) -> Quote:
    """What the runs on emulations would cost on their devices. No store is asked."""
    on_devices = [replace(run, backend=run.backend.stands_for) for run in runs if run.backend.stands_for]
    with TemporaryDirectory() as empty:
        return quote_for(on_devices, Store(empty), spending)


class _Pricing:
    def __init__(self, store: Store, spending: Spending) -> None:
        self.store, self.spending, self.quote, self.orders = store, spending, Quote(), Orders(store.folder)
        self.duals: dict[str | None, Dual | None] = {}
        self.fingerprints: set[str] = set()
        self.devices: set[PaidBackend] = set()
        self.probed: set[str] = set()

    @cached_property
    def earlier_runs(self) -> EarlierRuns:
        return EarlierRuns(self.store)

    def add(self, run: Run) -> None:
        if entry := self._first_paid([run.id]):
            self._take_up(run, entry)
            return
        earlier = self._first_paid(self.earlier_runs.of(run))
        if earlier and not self.spending.rebuy:
            self.quote.kept[run.id] = earlier.run_id
            self._take_up(run, earlier)
            return
        self._price(run)
        if self.quote.tasks.get(run.id) and (earlier or self._first_paid(self.earlier_runs.namesake(run))):
            self.quote.renewed += 1

    def warn(self) -> None:
        for device in self.devices:
            device.warn_if_away()
            device.warn_if_broken_up()
        notices, bucket = [], self.spending.bucket
        if self.devices and bucket and not bucket.startswith("amazon-braket-"):
            notices.append(
                f"Braket's service role writes only to buckets named amazon-braket-*, so unless you have granted it "
                f"{bucket}, tasks will be refused or their results lost."
            )
        if kept := sum(run_id not in self.quote.new for run_id in self.quote.kept.values()):
            notices.append(f"{bought_anew(kept)} with --rebuy; without it, the stored rows stand and cost nothing.")
        if self.quote.renewed and (self.spending.rebuy or self.spending.dry_run):
            notices.append(f"{bought_anew(self.quote.renewed)}, except where the program turns out unchanged.")
        for text in notices:
            warnings.warn(text, Notice, stacklevel=3)

    def _standing(self, entry: Entry | None) -> Entry | None:
        return entry if entry and entry.stands(self.spending.retry_failed) else None

    def _first_paid(self, run_ids: list[str]) -> Entry | None:
        """The purchase of the first run that stands, or else of one that had rounds before its task failed."""
        entries = [entry for run_id in run_ids if (entry := self.orders.entry(run_id) or self._unentered(run_id))]
        broken_off = (entry for entry in entries if self.orders.require(entry.run_id).number)
        return next(filter(self._standing, entries), None) or next(broken_off, None)

    def _unentered(self, run_id: str) -> Entry | None:
        """A process that was killed may have placed a later round's order, and not yet entered its purchase."""
        order = self.orders.get(run_id)
        return order.terms if order and order.number else None

    def _take_up(self, run: Run, entry: Entry) -> None:
        """A search that broke off pays only for the rounds that it still lacks."""
        self.quote.bought[entry.run_id] = entry
        if not self._standing(entry):
            self._price(replace(run, stored_id=entry.run_id))

    def _price(self, run: Run) -> None:
        device, settings, spending = run.backend, run.settings, self.spending
        assert isinstance(device, PaidBackend)
        if (settings.qubits or run.in_rounds) and run.dual_id not in self.duals:
            self.duals[run.dual_id] = dual_of(run)
        dual, quote = self.duals.get(run.dual_id), self.quote
        stored = self.orders.get(run.id)
        if stored and stored.continuation and stored.number:
            # A search that goes on keeps its circuits, whatever the new cap allows.
            run = replace(run, circuits=stored.continuation.circuits)
        search, circuits = rounds_of(run, dual), 1
        if isinstance(search, Search):
            reduction, qubits = search.context.reduction, min(search.context.budget, run.problem.variables)
            done, circuits = stored.number if stored else 0, search.context.strategy.circuits
            quote.rounds[run.id] = done + 1 if settings.rounds == "auto" else settings.rounds
            tasks = quote.rounds[run.id] - done
        else:
            reduction, qubits, limit = narrow(run.problem, dual, settings, run.width)
            tasks = 1
            if limit:
                quote.too_wide.add(run.id)
            if limit or not qubits:
                return
        if isinstance(search, DeviceTraining):
            quote.rounds[run.id], circuits = search.most_rounds, search.rehearse()
            tasks = search.most_rounds - (stored.number if stored else 0)
        fingerprint = fingerprint_of(run, reduction.fixing)
        billing = Billing(qubits=qubits, options=settings.sampler_options or "")
        terms = device.terms(Entry(run.id, device.arn, settings.shots, billing=billing), spending)
        terms = terms.with_billing(headroom=self._headroom(run, fingerprint))
        tariff = device.require_tariff(terms)
        if circuits > 1 or settings.circuits == "auto":
            tariff = tariff.for_full_chips(device.qubits)
        if self._is_shared(run, fingerprint):
            tasks = 0
        else:
            device.check_for_sale(settings.shots, terms)
            device.check_couplers(settings)
            self.fingerprints.add(fingerprint)
            self.devices.add(device)
            self._probe(run, dual)
        if settings.circuits == "auto" and run.circuits is None and run.id in quote.rounds:
            # Where a device takes no sets, a round has as many tasks as may be under way at once.
            is_set = tariff.most_circuits > 1
            quote.widest[run.id] = tariff.most_circuits if is_set else spending.in_flight or IN_FLIGHT
        if run.solver.trains and settings.steps != 0 and not settings.trains_on_device:
            quote.trained.add(run.id)
        if settings.rounds == "auto" and isinstance(search, Search):
            quote.open_ended.add(run.id)
        terms = terms.costing(tariff.of(1)).with_billing(usd_a_minute=tariff.usd_a_minute)
        terms = replace(terms, paid_from=Budget(retry=spending.retry_failed))
        quote.new[run.id], quote.tariffs[run.id] = terms, tariff
        quote.titles[run.id], quote.tasks[run.id] = run.title, tasks
        quote.circuits[run.id] = circuits

    def _probe(self, run: Run, dual: Dual | None) -> None:
        """A dry run warns of noise as a purchase would. Seeds and multipliers hardly change a circuit's gates."""
        shape = run.settings.training | {"seed": 0, "method": run.settings.is_baseline and run.settings.method}
        name = digest(run.problem.fingerprint, run.settings.backend, shape)
        if not self.spending.dry_run or name in self.probed:
            return
        self.probed.add(name)
        if (trained := untrained_circuit(run, dual or dual_of(run))) and (warning := noise_warning(run, trained)):
            self.quote.warnings.append(warning)

    def _headroom(self, run: Run, fingerprint: str) -> float:
        """A job that was ended at its cap is bought again with a higher one."""
        tried = [*map(self.orders.entry, [run.id, *self.earlier_runs.of(run)]), self.orders.entry_with(fingerprint)]
        return max((entry.next_headroom for entry in tried if entry and not self._standing(entry)), default=1.0)

    def check_seconds_can_be_capped(self) -> None:
        if self.spending.max_seconds is not None and self.quote.groups and not self.quote.charge.seconds:
            raise InputError("--max-seconds can hold only on IBM, which bills by QPU time; give --max-cost instead.")

    def _is_shared(self, run: Run, fingerprint: str) -> bool:
        """A stored run of several rounds serves only if it has taken all that this one will."""
        if fingerprint in self.fingerprints:
            return True
        other = self._standing(self.orders.entry_with(fingerprint))
        if other is None or run.id not in self.quote.rounds:
            return other is not None
        follows_cap = "auto" in (run.settings.rounds, run.settings.circuits)
        cut_short = follows_cap or run.settings.time_limit or self.orders.link(other.run_id)
        waiting = self.orders.require(other.run_id).continuation
        return not cut_short and not (waiting and waiting.cancelled)

    def widen(self) -> None:
        """Runs with `--circuits auto` get equally many in a round: the most that the caps allow, and at least one."""
        quote, caps = self.quote, self.quote.caps(self.spending)

        def too_many(count: int) -> bool:
            return caps is not None and not caps.allow(
                quote.with_circuits(count).with_more_rounds(FEW_ROUNDS - 1).charge
            )

        counts = range(1, max(quote.widest.values(), default=0) + 1)
        self.quote = quote.with_circuits(max(bisect_left(counts, True, key=too_many), 1))

    def share_out(self) -> None:
        """Runs with `--rounds auto` get equally many further rounds, from what the others leave of the caps."""
        quote, caps = self.quote, self.quote.caps(self.spending)
        if caps is None or not quote.open_ended:
            return

        def too_many(more: int) -> bool:
            return not caps.allow(quote.with_more_rounds(more).charge)

        self.quote = quote.with_more_rounds(bisect_left(range(1, MOST_ROUNDS + 1), True, key=too_many))
