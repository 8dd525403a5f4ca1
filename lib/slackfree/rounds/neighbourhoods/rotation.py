"""The neighbourhoods that suit any model, each in its turn."""

from slackfree.rounds.neighbourhoods.connected import connected
from slackfree.rounds.neighbourhoods.destroy import destroy
from slackfree.rounds.neighbourhoods.guided import diving, guided
from slackfree.rounds.neighbourhoods.request import Core, Neighbourhood, Request

ROTATION: tuple[Neighbourhood, ...] = (guided, connected, diving, destroy)


def in_turn(request: Request) -> Core:
    return ROTATION[request.number % len(ROTATION)](request)
