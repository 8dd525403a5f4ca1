"""Ways to choose a core around the current point, one to a file. They name variables, and never give them values."""

from slackfree.strategy.neighbourhoods.connected import Connected
from slackfree.strategy.neighbourhoods.destroy import Destroy
from slackfree.strategy.neighbourhoods.ejection_chain import EjectionChain
from slackfree.strategy.neighbourhoods.exchanges import Exchanges
from slackfree.strategy.neighbourhoods.rebuilt import RebuiltDisagreement, RebuiltNearby
from slackfree.strategy.neighbourhoods.request import Core, Neighbourhood, Request, Variety
from slackfree.strategy.neighbourhoods.routes import WholeRoutes
from slackfree.strategy.neighbourhoods.undecided import Undecided

__all__ = [
    "Connected", "Core", "Destroy", "EjectionChain", "Exchanges", "Neighbourhood", "RebuiltDisagreement",
    "RebuiltNearby", "Request", "Undecided", "Variety", "WholeRoutes",
]  # fmt: skip
