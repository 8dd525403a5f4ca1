"""The ledger's records: a purchase, the task that carries it, and the budget that pays for it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal, Self

from slackfree.backends.paid.tariff import Charge

State = Literal["held", "sending", "sent", "completed", "failed", "refused"]
UNSENT: State = "held"
"""Approved, and waiting for room. This is its name in the store."""
OPEN: tuple[State, ...] = (UNSENT, "sending", "sent")
CAP_GROWTH = 2.0
"""Each job that hits its cap is billed. By doubling, all of those together cost less than the cap that suffices."""


@dataclass(frozen=True)
class Task:
    """What is known of the provider's task or job."""

    arn: str | None = None
    """The task's ARN, or the job's id."""
    first_try: float | None = None
    """Of the creates that may have gone through."""
    last_try: float | None = None
    """When the last of those ended, if anyone saw it end."""
    rebuffed: float | None = None
    """When a create was turned down while an earlier one was in doubt."""
    asked_again: bool = False
    """Whether the user has asked for it since, which alone allows another create."""
    directory: str | None = None
    """Where in the bucket the result goes. It outlives the task's own record."""
    misses: int = 0
    """Fetches that found no result."""
    stuck: bool = False
    """Waiting is unlikely to help. Later commands still look."""
    ended: float | None = None
    """When it was first seen to have ended while its usage was not yet stated."""
    unbilled: bool = False
    """It failed, and the provider is thought to charge nothing for that. Its cost stays in the budget."""
    untimed: bool = False
    """Its usage was stated in units alone, so the seconds are still the most that it may have taken."""
    hit_cap: bool = False
    """The job was ended at its own cap, and so would the next one be."""


@dataclass(frozen=True)
class Budget:
    """What one command has approved."""

    name: str = ""
    cap: float | None = None
    """The most that all its purchases may cost. Without one, a purchase's cost may not rise."""
    cap_seconds: float | None = None
    retry: bool = False
    """Whether its owner asked for failed tasks to be bought again."""


@dataclass(frozen=True)
class Billing:
    """The account and the prices. Each provider fills in and reads what it needs."""

    bucket: str = ""
    region: str = ""
    reservation: str = ""
    instance: str = ""
    """The CRN of the IBM instance that is billed."""
    fee: float = 0.30
    qubits: int = 0
    usd_a_minute: float | None = None
    usd_a_unit: float | None = None
    """For usage that is stated in resource units. By default a unit costs what a minute does."""
    headroom: float = 1.0
    """A factor on a job's own cap."""
    options: str = ""
    """The user's own for IBM's sampler, as JSON."""
    decoupled: bool = False
    """Whether IBM's job has dynamical decoupling. What an earlier release has stored is sent as it was bought."""


@dataclass(frozen=True)
class Sharing:
    """Several purchases may share one task. Such a set has an entry of its own."""

    together: int = 1
    """The most purchases that its task may hold."""
    within: str = ""
    """The key of the set that it was put in."""
    place: int | None = None
    """Its place in that set, once the set is in the ledger."""
    members: dict[str, str] = field(default_factory=dict)
    """For a set, the key and the token of each purchase that it holds, in order."""
    faulty: list[int] = field(default_factory=list)
    """The places of the programs for which a set was refused."""


@dataclass(frozen=True)
class Earlier:
    """The failed tasks that were bought for the same program. Amounts are by the run that paid."""

    arns: list[str] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)
    unbilled: dict[str, float] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)


PARTS = {"task": Task, "paid_from": Budget, "billing": Billing, "sharing": Sharing, "earlier": Earlier}
_RENAMED = {("paid_from", "name"): "budget"} | {
    ("earlier", each.name): f"earlier_{each.name}" for each in fields(Earlier)
}
STORED = {
    _RENAMED.get((part, each.name), each.name): (part, each.name)
    for part, kind in PARTS.items()
    for each in fields(kind)
}
"""In the store an entry is one flat object. For each of its names that belongs to a part: the part, and the field."""


@dataclass(frozen=True)
class Entry:
    """One purchase. It starts `UNSENT`. `sending`: a create may have gone through. `sent`: the task's id is known.

    `failed` tasks were bought and FAILED or CANCELLED, or were withdrawn. `refused` ones never existed.
    """

    run_id: str
    """Whoever asked first, and so is charged. To the ledger it is only a label."""
    device: str
    shots: int
    cost: float = 0.0
    seconds: float = 0.0
    """Of QPU time, where that is billed: at first the most that it may take, and in the end what it took."""
    state: State = UNSENT
    reason: str | None = None
    key: str = ""
    """Its name in the ledger: `purchase_key`, or in an entry of format 1, the run's id."""
    stem: str = ""
    """The token's, where it is not the key."""
    purchase: int = 1
    """Counts up each time the user asks to buy a failed task again."""

    task: Task = Task()
    paid_from: Budget = Budget()
    billing: Billing = Billing()
    sharing: Sharing = Sharing()
    earlier: Earlier = Earlier()

    def to_json(self) -> dict[str, Any]:
        content = asdict(self)
        flat = {name: content[part][inner] for name, (part, inner) in STORED.items()}
        return {name: value for name, value in content.items() if name not in PARTS} | flat

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        """Of any format. An earlier one lacks some names."""
        parts: dict[str, Any] = {part: {} for part in PARTS}
        for name in content.keys() & STORED.keys():
            part, inner = STORED[name]
            parts[part][inner] = content[name]
        own = {name: value for name, value in content.items() if name not in STORED}
        return cls(**own, **{part: PARTS[part](**given) for part, given in parts.items()})

    def with_task(self, **changes: Any) -> Self:
        return replace(self, task=replace(self.task, **changes))

    def with_billing(self, **changes: Any) -> Self:
        return replace(self, billing=replace(self.billing, **changes))

    def with_sharing(self, **changes: Any) -> Self:
        return replace(self, sharing=replace(self.sharing, **changes))

    @property
    def token(self) -> str:
        return f"{self.stem or self.key or self.run_id}-{self.purchase}"

    @property
    def circuits(self) -> int:
        return len(self.sharing.members) or 1

    @property
    def kind_of_task(self) -> tuple[str, int, float, str]:
        """Purchases of one command may share a task if they agree in this."""
        return self.device, self.shots, self.billing.headroom, self.billing.options

    @property
    def charge(self) -> Charge:
        return Charge(self.cost, self.seconds)

    @property
    def known_seconds(self) -> float:
        return 0.0 if self.task.untimed else self.seconds

    @property
    def next_headroom(self) -> float:
        """For the job that takes its place."""
        return CAP_GROWTH * self.billing.headroom if self.task.hit_cap else self.billing.headroom

    def costing(self, charge: Charge) -> Self:
        return replace(self, cost=charge.usd, seconds=charge.seconds)

    def cost_to(self, payer: str) -> float:
        return self.earlier.costs.get(payer, 0.0) + (0.0 if self.task.unbilled else self._charge_to(payer).usd)

    def unbilled_to(self, payer: str) -> float:
        return self.earlier.unbilled.get(payer, 0.0) + (self._charge_to(payer).usd if self.task.unbilled else 0.0)

    def seconds_to(self, payer: str) -> float:
        return self.earlier.seconds.get(payer, 0.0) + self._charge_to(payer).seconds

    def _charge_to(self, payer: str) -> Charge:
        return Charge(self.cost, self.known_seconds) if self.task.arn and payer == self.run_id else Charge()

    def stands(self, retry_failed: bool) -> bool:
        """Whether it answers a request for the same purchase, so that nothing is bought."""
        return self.state != "refused" and not (self.state == "failed" and retry_failed)


def leading(entries: Iterable[Entry]) -> Entry:
    """The one of a round's purchases that says how the round stands: it waits for any, and fails only with all."""
    order: tuple[State, ...] = (*OPEN, "completed", "failed", "refused")
    return min(entries, key=lambda entry: (entry.state not in OPEN, entry.task.stuck, order.index(entry.state)))
