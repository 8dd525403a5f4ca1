"""What IBM states of usage: in resource units, in seconds, or in both. Neither is ever worked out from the other."""

from math import inf
from typing import Any

from slackfree.backends.paid import AccountLimit, Charge, Entry, Usage

USED_UP = (
    "The IBM instance's allowance is used up, so no job would run; raise its limit or wait for it to renew, and give "
    "the same command again."
)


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
