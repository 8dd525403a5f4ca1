"""What a job may cost, and what IBM states of usage: in resource units, in seconds, or in both.

Neither is ever worked out from the other.
"""

import json
from dataclasses import dataclass
from math import inf
from typing import Any

from slackfree.backends.paid import AccountLimit, Charge, Entry, Tariff, Usage


@dataclass(frozen=True)
class Timing:
    """A job is cancelled at its cap and billed all the same, so the cap is about twice what IBM's guide estimates."""

    likely_job_seconds: float = 2.0
    job_seconds: float = 5.0
    """A cap is in whole seconds, and one of these may be lost in rounding down."""
    margin: float = 2.0
    circuit_seconds: float = 1e-4
    """Of one shot, without the delay before the next."""
    repetition_delay: float = 2.5e-4
    """Where a device states none."""


TIMING = Timing()
MOST_EXECUTIONS = 10_000_000
"""Circuits times shots, in one job."""
MOST_CIRCUITS = 100
"""IBM states no limit, but a job that fails takes all its circuits with it."""
USED_UP = (
    "The IBM instance's allowance is used up, so no job would run; raise its limit or wait for it to renew, and give "
    "the same command again."
)


@dataclass(frozen=True)
class TimePrice:
    repetition_delay: float | None = None

    def tariff(self, terms: Entry) -> Tariff:
        asked = json.loads(terms.billing.options or "{}").get("execution", {}).get("rep_delay")
        shot_seconds = TIMING.circuit_seconds + (asked or self.repetition_delay or TIMING.repetition_delay)
        price = terms.billing.usd_a_minute or 0.0
        second = Charge(price / 60, 1.0)
        most = max(min(MOST_CIRCUITS, MOST_EXECUTIONS // terms.shots), 1)
        likely = Tariff(second * TIMING.likely_job_seconds, second * (terms.shots * shot_seconds), most)

        headroom = terms.billing.headroom
        job, circuit = second * (headroom * TIMING.job_seconds), likely.circuit * (headroom * TIMING.margin)
        return Tariff(job, circuit, most, price, estimate=likely)


def usage_in(metrics: dict[str, Any]) -> Usage | None:
    """A job's. While it is pending, the client's own function calls it 0."""
    stated = metrics.get("usage") or {}
    seconds, units = stated.get("qpu_charge_time_seconds"), stated.get("value")
    if stated.get("status", "pending") == "pending" or (seconds is None and units is None):
        return None
    return Usage(None if seconds is None else float(seconds), None if units is None else float(units))


def limit_in(stated: dict[str, Any], terms: Entry) -> AccountLimit | None:
    """From an instance's usage. The `terms` give the price of a unit."""
    seconds, units = _left(stated, "seconds"), _left(stated, "ru")
    if stated.get("usage_limit_reached") or min(seconds, units) <= 0:
        return AccountLimit(USED_UP, Charge(), used_up=True)
    if units < inf:
        price = terms.billing.usd_a_unit or terms.billing.usd_a_minute
        sentence = f"{units:,.2f} resource units are left of the IBM instance's allowance."
        return AccountLimit(sentence, Charge(units * price if price else inf, seconds))
    if seconds < inf:
        return AccountLimit(f"{seconds:,.0f} s is left of the IBM instance's allowance.", Charge(inf, seconds))
    return None


def _left(stated: dict[str, Any], measure: str) -> float:
    limit = stated.get(f"usage_limit_{measure}") or stated.get(f"usage_allocation_{measure}")
    return float(limit - (stated.get(f"usage_consumed_{measure}") or 0)) if limit else inf
