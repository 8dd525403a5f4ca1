"""Pricing a grid before any of it runs, and approving it against the cap."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from slackfree.backends.braket import Entry, Ledger
from slackfree.basics import InputError, Spending
from slackfree.duals import Dual
from slackfree.pipeline import Run, dual_of
from slackfree.store import Store
from slackfree.train import narrow


@dataclass
class Quote:
    """Only the entries in `new` are ever submitted, so the cap holds however the work is spread."""

    new: dict[str, Entry] = field(default_factory=dict)
    titles: dict[str, str] = field(default_factory=dict)
    bought: dict[str, Entry] = field(default_factory=dict)
    """Runs that the ledger already has. They are neither trained nor paid for again."""

    @property
    def cost(self) -> float:
        return round(sum(entry.cost for entry in self.new.values()), 9)

    def describe(self) -> str:
        shots = sum(entry.shots for entry in self.new.values())
        return f"{len(self.new):,} new task{'s' * (len(self.new) != 1)}, {shots:,} shots, USD {self.cost:,.2f}"

    def approve(self, spending: Spending) -> Quote:
        """Refuse what is over the cap, and settle where the results will go."""
        if not self.new:
            return self
        if spending.max_cost is None:
            raise InputError(f"This would buy {self.describe()}; allow it with --max-cost, or list it with --dry-run.")
        if self.cost > spending.max_cost:
            raise InputError(f"This would buy {self.describe()}, which is over --max-cost {spending.max_cost:g}.")
        from slackfree.backends.braket.service import ServiceError, service_for

        try:
            buckets = {e.device: spending.bucket or service_for(e.device).default_bucket() for e in self.new.values()}
        except ServiceError as error:
            raise InputError(str(error)) from None
        return replace(self, new={key: replace(entry, bucket=buckets[entry.device]) for key, entry in self.new.items()})


def quote_for(runs: Iterable[Run], store: Store, spending: Spending) -> Quote:
    """A run that is too wide, or that has no qubit left, needs no task and costs nothing."""
    quote, ledger = Quote(), Ledger(store.folder)
    duals: dict[str | None, Dual | None] = {}
    for run in (run for run in runs if run.backend.paid):
        from slackfree.backends.braket.device import Device

        assert isinstance(run.backend, Device)
        entry = ledger.get(run.id)
        if entry and entry.state != "refused" and not (entry.state == "failed" and spending.retry_failed):
            quote.bought[run.id] = entry
            continue
        run.backend.check_for_sale(run.settings.shots)
        if run.settings.qubits and run.dual_id not in duals:
            duals[run.dual_id] = dual_of(run)
        _, qubits, limit = narrow(run.problem, duals.get(run.dual_id), run.settings, run.width)
        if qubits and not limit:
            new = Entry(
                run.id,
                run.backend.arn,
                run.settings.shots,
                run.backend.cost(run.settings.shots, spending.task_fee),
                "",
            )
            if entry:
                earlier = entry.earlier_arns + ([entry.arn] if entry.arn else [])
                new = replace(new, purchase=entry.purchase + 1, earlier_arns=earlier)
            quote.new[run.id], quote.titles[run.id] = new, run.title
    return quote
