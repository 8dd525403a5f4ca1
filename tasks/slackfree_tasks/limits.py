"""Each device's two limits, kept on the Prefect server, where the UI can change them at any time."""

import re
import sys
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from prefect import get_client
from prefect.client.schemas.actions import GlobalConcurrencyLimitCreate, GlobalConcurrencyLimitUpdate
from prefect.concurrency.sync import rate_limit
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound, PrefectHTTPStatusError

from slackfree.backends.paid import IN_FLIGHT, FixedLimits
from slackfree.backends.paid.limits import default_rate
from slackfree.backends.paid.provider import provider_name


def limit_name(kind: str, device: str) -> str:
    name = re.split("device/|:", device)[-1]
    return f"{provider_name(device)}-{kind}-" + re.sub(r"[^a-z0-9]+", "-", name.lower())


@dataclass
class PrefectLimits:
    """`rate` and `most`, if given, are written to the server when a device is first used."""

    rate: float | None = None
    most: int | None = None
    _written: set[str] = field(default_factory=set)
    _spacing: FixedLimits = field(default_factory=FixedLimits)

    def in_flight(self, device: str) -> int:
        limit = self._read(limit_name("in-flight", device), {"limit": IN_FLIGHT}, {"limit": self.most})
        return int(limit.limit) if limit.active else sys.maxsize

    def pace(self, device: str) -> None:
        name = limit_name("rate", device)
        at_first = {"limit": 1, "slot_decay_per_second": default_rate(device)}
        limit = self._read(name, at_first, {"slot_decay_per_second": self.rate})
        if limit.active and limit.slot_decay_per_second:
            # Waiting here first spares the server's coarse retry delays, and evens out its replies' jitter.
            self._spacing.rate = limit.slot_decay_per_second
            self._spacing.wait()
            rate_limit(name)
            self._spacing.mark()

    def _read(self, name: str, defaults: dict[str, Any], chosen: dict[str, Any]) -> Any:
        with get_client(sync_client=True) as client:
            try:
                limit = client.read_global_concurrency_limit_by_name(name)
            except ObjectNotFound:
                # Another flow may create it first.
                with suppress(ObjectAlreadyExists, PrefectHTTPStatusError):
                    client.create_global_concurrency_limit(GlobalConcurrencyLimitCreate(name=name, **defaults))
                limit = client.read_global_concurrency_limit_by_name(name)
            if name not in self._written and None not in chosen.values():
                client.update_global_concurrency_limit(name, GlobalConcurrencyLimitUpdate(**chosen))
                limit = client.read_global_concurrency_limit_by_name(name)
            self._written.add(name)
            return limit
