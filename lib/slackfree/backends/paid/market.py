"""The devices that the providers have for sale today."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from slackfree.backends.paid.device import PaidBackend
from slackfree.backends.paid.provider import provider_named
from slackfree.basics import InputError, RunError


@dataclass
class Market:
    """A provider that cannot be asked, or a device that cannot be described, leaves the others."""

    devices: list[PaidBackend] = field(default_factory=list)
    unasked: dict[str, str] = field(default_factory=dict)
    """Why, by the provider's name."""
    left_out: list[str] = field(default_factory=list)
    """A sentence for each such device."""

    @classmethod
    def of(cls, providers: Iterable[str]) -> "Market":
        market = cls()
        for name in providers:
            try:
                provider = provider_named(name)
                listed = provider.devices()
            except (InputError, RunError) as error:
                market.unasked[name] = str(error)
                continue
            for device in listed:
                try:
                    market.devices.append(provider.describe(device))
                except (InputError, RunError) as error:
                    market.left_out.append(f"{device} is left out: {error}")
        return market
