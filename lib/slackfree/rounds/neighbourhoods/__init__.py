"""Ways to choose a core around the current point, one to a file. They name variables, and never give them values."""

from slackfree.rounds.neighbourhoods.exchanges import exchanges
from slackfree.rounds.neighbourhoods.few_couplings import few_couplings
from slackfree.rounds.neighbourhoods.request import Core, Neighbourhood, Request
from slackfree.rounds.neighbourhoods.rotation import in_turn

__all__ = ["Core", "Neighbourhood", "Request", "exchanges", "few_couplings", "in_turn"]
