"""The ledger's record of one purchase, or of a task that holds several."""

from dataclasses import dataclass, field, replace
from typing import Literal

from slackfree.backends.paid.tariff import Charge

State = Literal["held", "sending", "sent", "completed", "failed", "refused"]
UNSENT: State = "held"
"""Approved, and waiting for room. This is its name in the store."""
OPEN: tuple[State, ...] = (UNSENT, "sending", "sent")
CAP_GROWTH = 2.0
"""Each job that hits its cap is billed. By doubling, all of those together cost less than the cap that suffices."""


@dataclass(frozen=True)
class Entry:
    """One purchase. It starts `UNSENT`. `sending`: a create may have gone through. `sent`: the task's id is known.

    `failed` tasks were bought and FAILED or CANCELLED, or were withdrawn. `refused` ones never existed.
    """

    run_id: str
    """Whoever asked first, and so is charged. To the ledger it is only a label."""
    device: str
    shots: int
    cost: float
    bucket: str
    state: State = UNSENT
    purchase: int = 1
    """Counts up each time the user asks to buy a failed task again."""
    first_try: float | None = None
    """Of the creates that may have gone through."""
    last_try: float | None = None
    """When the last of those ended, if anyone saw it end."""
    arn: str | None = None
    """The task's ARN, or the job's id."""
    directory: str | None = None
    """Where in the bucket the result goes. It outlives the task's own record."""
    reason: str | None = None
    earlier_arns: list[str] = field(default_factory=list)

    key: str = ""
    """Its name in the ledger: `purchase_key`, or in an entry of format 1, the run's id."""
    stem: str = ""
    """The token's, where it is not the key."""
    earlier_costs: dict[str, float] = field(default_factory=dict)
    budget: str = ""
    cap: float | None = None
    """The most that all entries of this budget may cost. Without one, this entry's cost may not rise."""
    retry: bool = False
    """Whether the budget's owner asked for failed tasks to be bought again."""
    fee: float = 0.30
    qubits: int = 0
    usd_a_minute: float | None = None
    region: str = ""
    rebuffed: float | None = None
    """When a create was turned down while an earlier one was in doubt."""
    asked_again: bool = False
    """Whether the user has asked for it since, which alone allows another create."""
    misses: int = 0
    """Fetches that found no result."""
    stuck: bool = False
    """Waiting is unlikely to help. Later commands still look."""

    reservation: str = ""
    instance: str = ""
    """The CRN of the IBM instance that is billed."""
    seconds: float = 0.0
    """Of QPU time, where that is billed: at first the most that it may take, and in the end what it took."""
    cap_seconds: float | None = None
    ended: float | None = None
    """When it was first seen to have ended while its usage was not yet stated."""
    unbilled: bool = False
    """It failed, and the provider is thought to charge nothing for that. Its cost stays in the budget."""
    earlier_unbilled: dict[str, float] = field(default_factory=dict)
    earlier_seconds: dict[str, float] = field(default_factory=dict)
    usd_a_unit: float | None = None
    """For usage that is stated in resource units. By default a unit costs what a minute does."""
    untimed: bool = False
    """Its usage was stated in units alone, so `seconds` is still the most that it may have taken."""
    headroom: float = 1.0
    """A factor on the job's own cap."""
    hit_cap: bool = False
    """The job was ended at that cap, and so would the next one be."""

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

    @property
    def token(self) -> str:
        return f"{self.stem or self.key or self.run_id}-{self.purchase}"

    @property
    def circuits(self) -> int:
        return len(self.members) or 1

    @property
    def charge(self) -> Charge:
        return Charge(self.cost, self.seconds)

    @property
    def known_seconds(self) -> float:
        return 0.0 if self.untimed else self.seconds

    @property
    def next_headroom(self) -> float:
        """For the job that takes its place."""
        return CAP_GROWTH * self.headroom if self.hit_cap else self.headroom

    def costing(self, charge: Charge) -> "Entry":
        return replace(self, cost=charge.usd, seconds=charge.seconds)

    def cost_to(self, payer: str) -> float:
        return self.earlier_costs.get(payer, 0.0) + (0.0 if self.unbilled else self._charge_to(payer).usd)

    def unbilled_to(self, payer: str) -> float:
        return self.earlier_unbilled.get(payer, 0.0) + (self._charge_to(payer).usd if self.unbilled else 0.0)

    def seconds_to(self, payer: str) -> float:
        return self.earlier_seconds.get(payer, 0.0) + self._charge_to(payer).seconds

    def _charge_to(self, payer: str) -> Charge:
        return Charge(self.cost, self.known_seconds) if self.arn and payer == self.run_id else Charge()

    def stands(self, retry_failed: bool) -> bool:
        """Whether it answers a request for the same purchase, so that nothing is bought."""
        return self.state != "refused" and not (self.state == "failed" and retry_failed)
