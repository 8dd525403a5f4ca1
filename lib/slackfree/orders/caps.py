"""What a command's caps allow, in dollars and in seconds."""

from dataclasses import dataclass

from slackfree.backends.paid import Charge, Tariff
from slackfree.backends.paid.ledger import ROUNDING
from slackfree.basics import Spending


@dataclass(frozen=True)
class Caps:
    usd: float
    seconds: float | None

    @classmethod
    def of(cls, spending: Spending, tariffs: list[Tariff]) -> "Caps | None":
        """None if the user has set no cap on something that these tariffs would use up."""
        usd, seconds = spending.max_cost, spending.max_seconds
        timed = [tariff for tariff in tariffs if tariff.circuit.seconds]
        if usd is not None:
            if seconds is None and any(not tariff.circuit.usd for tariff in timed):
                # Free minutes are scarce too, so a cap in dollars holds them to what it would buy.
                seconds = 60 * usd / spending.minute_price
            return cls(usd, seconds)
        if any(tariff.of(1).usd for tariff in tariffs if tariff not in timed) or (timed and seconds is None):
            return None
        return cls((seconds or 0.0) * spending.minute_price / 60, seconds)

    def allow(self, charge: Charge) -> bool:
        return charge.usd <= self.usd + ROUNDING and (self.seconds is None or charge.seconds <= self.seconds + ROUNDING)
