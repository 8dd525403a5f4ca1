"""Ways to choose a core around the current point, one to a file. They name variables, and never give them values."""

from slackfree.rounds.neighbourhoods.exchanges import exchanges
from slackfree.rounds.neighbourhoods.few_couplings import few_couplings
from slackfree.rounds.neighbourhoods.few_states import few_states
from slackfree.rounds.neighbourhoods.request import Core, Neighbourhood, Request
from slackfree.rounds.neighbourhoods.rotation import in_turn
from slackfree.rounds.neighbourhoods.undecided import undecided

__all__ = ["Core", "Neighbourhood", "Request", "exchanges", "few_couplings", "few_states", "in_turn", "undecided"]
