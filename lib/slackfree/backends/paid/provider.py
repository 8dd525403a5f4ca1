"""The contract of a provider. The ledger, the budget, the limits and the commands know nothing more of one."""

import pkgutil
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from http import HTTPStatus
from typing import Any, ClassVar, Literal, NamedTuple

from slackfree.backends.paid.device import PaidBackend
from slackfree.backends.paid.entry import Entry
from slackfree.backends.paid.program import Action
from slackfree.backends.paid.tariff import Charge, Tariff
from slackfree.basics import Bits, RunError


class Listing(NamedTuple):
    target: str
    """The function that gives the provider."""
    prefix: str
    """How its devices' names begin in the ledger."""
    rate: float
    """Tasks a second, until the user sets another rate."""


PROVIDERS = {
    "braket": Listing("slackfree.backends.braket.local:open_provider", "arn:", 2.0),
    # IBM allows five jobs a minute.
    "ibm": Listing("slackfree.backends.ibm:open_provider", "ibm:", 5 / 60),
}


class ServiceError(RunError):
    def __init__(self, text: str, passing: bool, rejected: bool, code: str = "") -> None:
        super().__init__(text)
        self.passing = passing
        """The same call may work later."""
        self.rejected = rejected
        """The call certainly had no effect."""
        self.code = code
        self.faulty: list[int] = []
        """The places of the programs for which a set was refused, where the service names them."""

    @staticmethod
    def of_status(text: str, status: int, code: str) -> "ServiceError":
        """By its HTTP status. After a timeout or a server's fault, the call may have had its effect all the same."""
        in_doubt = status >= 500 or status == HTTPStatus.REQUEST_TIMEOUT
        return ServiceError(text, in_doubt or status == HTTPStatus.TOO_MANY_REQUESTS, not in_doubt, code)


class Lapsed(ServiceError):
    """Nothing works until the user logs in again or upgrades the client, and then everything does."""

    def __init__(self, text: str) -> None:
        super().__init__(text, False, True)


class Declined(ServiceError):
    """No task can be bought at present, which says nothing against the tasks that have been."""

    def __init__(self, text: str) -> None:
        super().__init__(text, False, True)


class Gone(Declined):
    """The device is retired, or no longer listed."""


@dataclass(frozen=True)
class AccountLimit:
    """What is left of the account's own limit."""

    sentence: str
    left: Charge
    """Infinite in whatever it is not stated in."""
    used_up: bool = False
    """The provider would run no further task."""


class Usage(NamedTuple):
    """What a job is billed for. At least one of the two is stated."""

    seconds: float | None
    units: float | None


@dataclass(frozen=True)
class Status:
    state: Literal["queued", "running", "completed", "failed", "unknown"]
    reason: str | None = None
    location: tuple[str, str] | None = None
    """The bucket and the directory of its result."""
    unbilled: bool = False
    usage: Usage | None = None
    """Once it is final."""
    hit_cap: bool = False


@dataclass(frozen=True)
class Fetched:
    """One circuit's result, or why there will be none."""

    result: Any = None
    failure: str | None = None
    unbilled: bool = False
    minutes: float | None = None
    """What a simulator bills."""


class Readout(NamedTuple):
    bits: Bits
    seconds: float = 0.0
    unloaded_share: float | None = None


class Provider(ABC):
    """Every call may raise a `ServiceError`. An entry that stands for a task may be a set."""

    name: ClassVar[str]
    has_token: ClassVar[bool]
    """Whether the service itself takes a repeated create for the same task."""

    def has_account(self) -> bool:
        """Whether this machine has credentials in one of the usual places. Nobody is asked if they are valid."""
        return True

    @abstractmethod
    def devices(self) -> list[str]:
        """Those that are for sale, by their names in the ledger."""

    @abstractmethod
    def describe(self, device: str, terms: Entry | None = None) -> PaidBackend:
        """With today's calibration. It raises `Gone` for a device that is not for sale."""

    @abstractmethod
    def allowance(self, terms: Entry) -> AccountLimit | None:
        """None if the account has no limit of its own."""

    def approved(self, terms: Entry) -> Entry:
        """With whatever the account must first be asked for."""
        return terms

    def fault_in(self, entry: Entry, action: Action) -> str | None:
        """Why the service would refuse this program."""
        return None

    def how_many_fit(self, actions: list[Action]) -> int:
        """How many of these, from the first, one request can hold."""
        return len(actions)

    @abstractmethod
    def offer(self, entry: Entry) -> tuple[Entry, Tariff | None]:
        """The task as it would be sent from this process, and today's tariff for it. It may be `Declined`."""

    @abstractmethod
    def create(self, entry: Entry, actions: list[Action]) -> str:
        """Send one request, tagged with the task's token, and never repeat it. Returns the task's id."""

    @abstractmethod
    def find(self, entry: Entry, since: float) -> str | None:
        """The id of a task with this one's token."""

    @abstractmethod
    def poll(self, entry: Entry) -> Status: ...

    @abstractmethod
    def fetch(self, entry: Entry, action: Action) -> Fetched | None:
        """One purchase's part of the result, checked against what was sent. None if it is not there."""

    @abstractmethod
    def cancel(self, entry: Entry) -> None:
        """Only ask. Polling tells whether it worked."""

    @abstractmethod
    def wires(self, action: Action) -> list[list[int]]:
        """The qubits of each of its gates, in turn."""

    @abstractmethod
    def read(self, result: Any, action: Action, measured: Any, shots: int) -> Readout: ...


def provider_name(device: str) -> str:
    return next((name for name, listing in PROVIDERS.items() if device.startswith(listing.prefix)), "braket")


def provider_of(device: str) -> Provider:
    return provider_named(provider_name(device))


@cache
def provider_named(name: str) -> Provider:
    """It raises an `InputError` that says what to install, if its package is missing."""
    provider: Provider = pkgutil.resolve_name(PROVIDERS[name].target)()
    return provider
