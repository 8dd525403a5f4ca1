"""What a plan still needs, given what its store already holds."""

from collections.abc import Iterator

from slackfree.basics import InputError, Spending
from slackfree.orders import quote_for
from slackfree.orders.quote import quote_on_devices
from slackfree.pipeline import Run
from slackfree.plan.runs import Runs
from slackfree.store import Store


class Work:
    """Building it changes nothing in the store, and refuses a grid that costs more than allowed."""

    def __init__(self, plan: Runs, store: Store, spending: Spending) -> None:
        self.plan, self.store, self.spending = plan, store, spending
        self.suites, finished = plan.suites_by_run(), store.finished()
        for backend in plan.backends.values():
            backend.check_caps(spending)
        self.paid = any(backend.paid for backend in plan.backends.values())
        unfinished = {key: suites for key, suites in self.suites.items() if key not in finished}
        self.quote = quote_for(plan.only(unfinished) if self.paid else [], store, spending)
        for new, old in self.quote.kept.items():
            self.suites[old] = tuple(sorted({*self.suites.pop(new), *self.suites.get(old, ())}))
        still_too_wide = store.results(list(self.quote.too_wide)) if self.quote.too_wide else []
        finished |= {result.run_id: result.suites for result in still_too_wide if result.status == "qubit_limit"}
        self.quote.bought = {key: entry for key, entry in self.quote.bought.items() if key not in finished}
        self.unfinished = {key: suites for key, suites in self.suites.items() if key not in finished}
        self.adopted = {
            key: s for key, s in self.suites.items() if key in finished and not set(s) <= set(finished[key])
        }
        """Finished runs that this plan adds to further suites."""
        if not spending.dry_run:
            self.quote = self.quote.approve(spending)

    def to_compute(self) -> Iterator[Run]:
        runs = self.plan.only({key: s for key, s in self.unfinished.items() if key not in self.quote.bought})
        return map(self.quote.settled, runs)

    def listing(self) -> str:
        """What a dry run prints."""
        quote, over = self.quote, self.quote.excess(self.spending)
        stored = len(self.suites) - len(self.unfinished)
        total = f"{len(self.suites):,} runs, {stored:,} already stored. Would buy {quote.describe()}{over}."
        return "\n".join([*quote.lines(), *quote.allowances(), total, *self._on_devices()])

    def _on_devices(self) -> list[str]:
        if not any(backend.stands_for for backend in self.plan.backends.values()):
            return []
        try:
            quote = quote_on_devices(self.plan.only(self.suites), self.spending)
        except InputError as refusal:
            return [f"Their devices would refuse the emulated runs: {refusal}"]
        return [*quote.advice, f"On their devices, the emulated runs would buy {quote.describe()}."]
