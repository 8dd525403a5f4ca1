"""What a search decides by: where it starts, which cores it frees, which shots it accepts, and when it stops.

Start at `rules.py`. The loop that follows these rules is in the package `rounds`.
"""

from slackfree.strategy.acceptance import Candidates, Descent, Escape
from slackfree.strategy.cores.contract import ChosenCores, Context, Cores
from slackfree.strategy.cores.one_core import OneCore
from slackfree.strategy.landscape import Landscape
from slackfree.strategy.neighbourhoods import (
    Connected,
    Core,
    Destroy,
    EjectionChain,
    Exchanges,
    RebuiltDisagreement,
    RebuiltNearby,
    Request,
    Undecided,
    WholeRoutes,
)
from slackfree.strategy.rules import Strategy, in_turn
from slackfree.strategy.stopping import Stalled
from slackfree.strategy.walk import RoundSummary, Walk

__all__ = [
    "Candidates", "ChosenCores", "Connected", "Context", "Core", "Cores", "Descent", "Destroy", "EjectionChain",
    "Escape", "Exchanges", "Landscape", "OneCore", "RebuiltDisagreement", "RebuiltNearby", "Request", "RoundSummary",
    "Stalled", "Strategy", "Undecided", "Walk", "WholeRoutes", "in_turn",
]  # fmt: skip
