"""What a command would buy, and its approval against the cap."""

from __future__ import annotations

import uuid
import warnings
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import ceil

from slackfree.backends.paid import AccountLimit, Budget, Charge, Entry, ServiceError, Tariff, provider_of
from slackfree.basics import InputError, Notice, Spending, counted
from slackfree.basics.errors import OverBudget
from slackfree.orders.caps import Caps
from slackfree.pipeline import Run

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
    """Runs that the ledger already has. A search that goes on from a failed round is also `new`."""
    tasks: dict[str, int] = field(default_factory=dict)
    """How many rounds each new run may buy: none if it shares another's."""
    circuits: dict[str, int] = field(default_factory=dict)
    """In each of those rounds."""
    widest: dict[str, int] = field(default_factory=dict)
    """For each run that takes as many circuits as the cap allows, the most that its device does."""
    warnings: list[str] = field(default_factory=list)
    """In a dry run, of circuits whose shots would be noise."""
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
    tariffs: dict[str, Tariff] = field(default_factory=dict)

    @property
    def advice(self) -> list[str]:
        """A line if money would go to shots that have nothing left to find, and one for each kind that is noise."""
        is_read_back = any(self.tasks[key] for key in self.trained)
        return [TRAINED_ALREADY, *self.warnings] if is_read_back else self.warnings

    def settled(self, run: Run) -> Run:
        """With as many circuits as the cap allows, if it leaves that open."""
        return replace(run, circuits=self.circuits[run.id]) if run.id in self.widest else run

    @property
    def groups(self) -> list[list[str]]:
        """The runs that pay, by the tasks that they can share."""
        groups: dict[object, list[str]] = {}
        for key, terms in self.new.items():
            if self.tasks[key]:
                groups.setdefault(terms.kind_of_task if self.tariffs[key].most_circuits > 1 else key, []).append(key)
        return list(groups.values())

    def _all_circuits(self, keys: Iterable[str]) -> int:
        return sum(self.tasks[key] * self.circuits[key] for key in keys)

    def _tasks_of(self, group: list[str]) -> int:
        """A run's rounds follow one another, so they cannot share a task. A round is split only if none holds it."""
        most, rounds = self.tariffs[group[0]].most_circuits, [self.tasks[key] for key in group]
        apart = sum(self.tasks[key] * ceil(self.circuits[key] / most) for key in group)
        runs_a_task = most // max(self.circuits[key] for key in group)
        return min(ceil(len(group) / runs_a_task) * max(rounds), apart) if runs_a_task else apart

    def _charge_of(self, group: list[str]) -> Charge:
        return self.tariffs[group[0]].of(self._all_circuits(group), self._tasks_of(group))

    @property
    def charge(self) -> Charge:
        return sum(map(self._charge_of, self.groups), Charge())

    @property
    def likely_charge(self) -> Charge:
        """Where time is billed, by the provider's own estimate and not by the jobs' caps."""
        return replace(self, tariffs={key: tariff.likely for key, tariff in self.tariffs.items()}).charge

    @property
    def cost(self) -> float:
        return round(self.charge.usd, 9)

    @property
    def cost_of_a_round(self) -> float:
        return self.with_more_rounds(1).cost - self.cost

    def with_more_rounds(self, more: int) -> Quote:
        """For each run that takes as many as the cap allows."""
        rounds = self.rounds | {key: self.rounds[key] + more for key in self.open_ended}
        tasks = self.tasks | {key: self.tasks[key] + more for key in self.open_ended if self.tasks[key]}
        return replace(self, rounds=rounds, tasks=tasks)

    def with_circuits(self, count: int) -> Quote:
        """For each run that takes as many as the cap allows."""
        return replace(self, circuits=self.circuits | {key: min(count, most) for key, most in self.widest.items()})

    def caps(self, spending: Spending) -> Caps | None:
        return Caps.of(spending, [self.tariffs[group[0]] for group in self.groups])

    def describe(self) -> str:
        tasks, circuits = sum(map(self._tasks_of, self.groups)), self._all_circuits(self.tasks)
        shots = sum(self.new[key].shots * self._all_circuits([key]) for key in self.tasks)
        most = "at most " if any(count > 1 for count in self.tasks.values()) else ""
        holding = f" holding {circuits:,} circuits" if circuits > tasks else ""
        text = f"{most}{counted(tasks, 'new task')}{holding}, {shots:,} shots, {self._price()}"
        if any(self.circuits[group[0]] > self.tariffs[group[0]].most_circuits == 1 for group in self.groups):
            text += " (the device takes no sets, so each circuit is a task with its own fee)"
        if chosen := sorted({self.circuits[key] for key in self.widest}):
            text += f" (--circuits auto takes {' or '.join(map(str, chosen))} in a round)"
        if self.open_ended:
            text += f" (--rounds auto goes on as far as the cap allows, at USD {self.cost_of_a_round:,.2f} a round)"
        return text

    def _price(self) -> str:
        cost, paying = f"USD {self.cost:,.2f}", [self.new[group[0]] for group in self.groups]
        if seconds := self.charge.seconds:
            plan, likely = "" if self.cost else " on a free plan", self.likely_charge.seconds
            return f"up to {seconds:,.1f} seconds of QPU time, {cost}{plan} (IBM's estimate is {likely:,.1f} s)"
        if any(terms.billing.usd_a_minute is not None for terms in paying):
            return f"{cost} by an upper estimate of the simulator's minutes"
        return cost + (" beyond the reservation" if any(terms.billing.reservation for terms in paying) else "")

    def lines(self) -> list[str]:
        """A run's line has its circuits' share of its group's fees."""
        each: dict[str, float] = {}
        for group in self.groups:
            each |= dict.fromkeys(group, self._charge_of(group).usd / self._all_circuits(group))
        return [*(self._line(key, each.get(key, 0.0)) for key in self.new), *self.advice]

    def _line(self, key: str, usd_each: float) -> str:
        terms, tasks = self.new[key], self.tasks[key]
        rounds = f"up to {tasks:,} rounds of " if tasks > 1 else ""
        rounds += f"{self.circuits[key]:,} circuits of " if self.circuits[key] > 1 else ""
        cost = f"USD {usd_each * self._all_circuits([key]):.3f}" if tasks else "shared with another run"
        return f"{self.titles[key]}: {rounds}{terms.shots:,} shots on {terms.device}, {cost}"

    def allowances(self) -> list[str]:
        """What is left of the accounts' own limits, where they may be read."""
        return list(dict.fromkeys(limit.sentence for limit in _limits(self.new.values()).values()))

    def _check_allowances(self) -> None:
        """A quote is an upper bound, so one that passes what is left may yet fit."""
        paying = [self.new[group[0]] for group in self.groups]
        limits, charges = _limits(paying), dict[AccountLimit, Charge]()
        for terms, group in zip(paying, self.groups, strict=True):
            if limit := limits.get(terms.device):
                charges[limit] = charges.get(limit, Charge()) + self._charge_of(group)
        for limit, charge in charges.items():
            if limit.used_up:
                raise InputError(limit.sentence)
            if charge.usd > limit.left.usd or charge.seconds > limit.left.seconds:
                warnings.warn(f"{limit.sentence} This command may need more than that.", Notice, stacklevel=4)

    def excess(self, spending: Spending) -> str:
        """A clause that names the cap which it would break, if any."""
        caps, charge = self.caps(spending), self.charge
        if caps is None or caps.allow(charge):
            return ""
        if spending.max_seconds is not None and charge.seconds > spending.max_seconds:
            return f", which is over --max-seconds {spending.max_seconds:g}"
        if charge.usd <= caps.usd:
            return (
                f", which is over the {caps.seconds:.1f} s that --max-cost {caps.usd:g} would buy; give --max-seconds"
            )
        return f", which is over --max-cost {caps.usd:g}"

    def approve(self, spending: Spending) -> Quote:
        """Refuse what is over a cap or an allowance, open the budget, and settle where the results will go."""
        if self.renewed and not spending.rebuy:
            raise InputError(
                f"{bought_anew(self.renewed)}, as a file has changed or is now read otherwise; add --rebuy."
            )
        if (caps := self.caps(spending)) is None:
            is_timed = all(self.tariffs[group[0]].circuit.seconds for group in self.groups)
            flags = "--max-seconds or --max-cost" if is_timed else "--max-cost"
            raise OverBudget(f"This would buy {self.describe()}; allow it with {flags}, or list it with --dry-run.")
        if excess := self.excess(spending):
            raise OverBudget(f"This would buy {self.describe()}{excess}.")
        self._check_allowances()

        budget, buckets = uuid.uuid4().hex, self._buckets(spending)
        paid_from = Budget(budget, caps.usd, caps.seconds, spending.retry_failed)
        new = {
            key: replace(terms.with_billing(bucket=buckets.get(terms.device, "")), paid_from=paid_from)
            for key, terms in self.new.items()
        }
        in_company = {key for group in self.groups if len(group) > 1 for key in group}
        wide = {key for key, count in self.circuits.items() if min(count, self.tariffs[key].most_circuits) > 1}
        for key in in_company | wide:
            # The task's own charge is added when the set is sent.
            tariff = self.tariffs[key]
            new[key] = new[key].costing(tariff.circuit).with_sharing(together=tariff.most_circuits)
        return replace(self, new=new)

    def _buckets(self, spending: Spending) -> dict[str, str]:
        may_buy = {
            terms.device: terms for key, terms in self.new.items() if self.tasks[key] or spending.max_cost is not None
        }
        try:
            return {device: provider_of(device).approved(terms).billing.bucket for device, terms in may_buy.items()}
        except ServiceError as error:
            raise InputError(str(error)) from None


def _limits(purchases: Iterable[Entry]) -> dict[str, AccountLimit]:
    """By device, for the accounts that have a limit and may read it."""
    limits = {}
    for device, terms in {terms.device: terms for terms in purchases}.items():
        with suppress(ServiceError):
            if limit := provider_of(device).allowance(terms):
                limits[device] = limit
    return limits


def bought_anew(count: int) -> str:
    return f"{counted(count, 'stored paid run')} of an earlier version would be bought anew"
