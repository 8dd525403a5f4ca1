"""What a command would buy, and its approval against the cap."""

from __future__ import annotations

import uuid
from dataclasses import dataclass, field, replace

from slackfree.backends.braket import Entry
from slackfree.basics import InputError, Spending, counted

TRAINED_ALREADY = (
    "Classical training will already hold the answer, so these shots only read it back; with --solver ramp they search."
)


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
    rounds: dict[str, int] = field(default_factory=dict)
    """The round at which each run that takes rounds must end, at the latest."""
    open_ended: set[str] = field(default_factory=set)
    """Those of them that take as many as the cap allows."""
    kept: dict[str, str] = field(default_factory=dict)
    """Runs for which a stored run of another version stands, with that one's id."""
    renewed: int = 0
    """New runs that a stored run of another version has paid for once."""
    too_wide: set[str] = field(default_factory=set)
    trained: set[str] = field(default_factory=set)
    """New runs whose circuits are trained on a classical computer."""

    @property
    def advice(self) -> list[str]:
        """One line, if money would go to shots that have nothing left to find."""
        return [TRAINED_ALREADY] if any(self.tasks[key] for key in self.trained) else []

    @property
    def cost(self) -> float:
        return round(sum(self.new[key].cost * count for key, count in self.tasks.items()), 9)

    @property
    def cost_of_a_round(self) -> float:
        return sum(self.new[key].cost for key in self.open_ended if self.tasks[key])

    def describe(self) -> str:
        tasks, shots = sum(self.tasks.values()), sum(self.new[key].shots * count for key, count in self.tasks.items())
        estimated = any(self.new[key].usd_a_minute is not None for key, count in self.tasks.items() if count)
        cost = f"USD {self.cost:,.2f}"
        if estimated:
            cost += " by an upper estimate of the simulator's minutes"
        if self.open_ended:
            cost += f" (--rounds auto goes on as far as --max-cost allows, at USD {self.cost_of_a_round:,.2f} a round)"
        most = "at most " if any(count > 1 for count in self.tasks.values()) else ""
        return f"{most}{counted(tasks, 'new task')}, {shots:,} shots, {cost}"

    def lines(self) -> list[str]:
        return [*map(self._line, self.new), *self.advice]

    def _line(self, key: str) -> str:
        terms, tasks = self.new[key], self.tasks[key]
        rounds = f"up to {tasks:,} rounds of " if tasks > 1 else ""
        cost = f"USD {terms.cost * tasks:.3f}" if tasks else "shared with another run"
        return f"{self.titles[key]}: {rounds}{terms.shots:,} shots on {terms.device}, {cost}"

    def approve(self, spending: Spending) -> Quote:
        """Refuse what is over the cap, open the budget, and settle where the results will go."""
        cap = spending.max_cost
        if self.renewed and not spending.rebuy:
            raise InputError(
                f"{bought_anew(self.renewed)}, as a file has changed or is now read otherwise; add --rebuy."
            )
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


def bought_anew(count: int) -> str:
    return f"{counted(count, 'stored paid run')} of an earlier version would be bought anew"


def _default_bucket(device: str) -> str:
    from slackfree.backends.braket.service import ServiceError, service_for

    try:
        return service_for(device).default_bucket()
    except ServiceError as error:
        raise InputError(str(error)) from None
