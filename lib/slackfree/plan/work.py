"""What a plan still needs, given what its store already holds."""

from collections.abc import Iterator

from slackfree.basics import Spending
from slackfree.orders import quote_for
from slackfree.pipeline import Run
from slackfree.plan.plan import Plan
from slackfree.store import Store


class Work:
    """Building it changes nothing in the store, and refuses a grid that costs more than allowed."""

    def __init__(self, plan: Plan, store: Store, spending: Spending) -> None:
        self.plan, self.store, self.spending = plan, store, spending
        self.suites = plan.suites_by_run()
        finished = store.finished()
        self.unfinished = {key: suites for key, suites in self.suites.items() if key not in finished}
        self.adopted = {
            key: s for key, s in self.suites.items() if key in finished and not set(s) <= set(finished[key])
        }
        """Finished runs that this plan adds to further suites."""
        self.paid = any(backend.paid for backend in plan.backends.values())
        self.quote = quote_for(plan.only(self.unfinished) if self.paid else [], store, spending)
        if not spending.dry_run:
            self.quote = self.quote.approve(spending)

    def to_compute(self) -> Iterator[Run]:
        return self.plan.only({key: s for key, s in self.unfinished.items() if key not in self.quote.bought})

    def listing(self) -> str:
        """What a dry run prints."""
        quote, cap = self.quote, self.spending.max_cost
        lines = [
            f"{quote.titles[key]}: {e.shots:,} shots on {e.device}, USD {e.cost:.3f}" for key, e in quote.new.items()
        ]
        over = f", which is over --max-cost {cap:g}" if cap is not None and quote.cost > cap else ""
        stored = len(self.suites) - len(self.unfinished)
        lines.append(f"{len(self.suites):,} runs, {stored:,} already stored. Would buy {quote.describe()}{over}.")
        return "\n".join(lines)
