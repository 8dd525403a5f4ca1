"""The variables on which the point and the LP relaxation disagree, as in RINS (Danna, Rothberg and Le Pape)."""

import numpy as np

from slackfree.basics import Bits, Vector
from slackfree.rounds.landscape import Landscape
from slackfree.rounds.neighbourhoods.connected import connected, nearest_variables
from slackfree.rounds.neighbourhoods.request import Core, Request
from slackfree.rounds.relaxation import WHOLE

REACH = 4
"""If they are too many, those nearest to one place are taken, from among this many cores' worth of variables."""


def disagreement(request: Request) -> Core:
    """It is filled up with the variables nearest to that place."""
    if (root := request.landscape.root) is None:
        return connected(request)
    differing = (differences(request.landscape, request.point, root) > WHOLE) & ~request.taken
    nearest = nearest_variables(request.resized(REACH * request.size), ones=0)
    distant = request.random.permutation(np.setdiff1d(np.flatnonzero(differing), nearest))
    return request.core(np.concatenate([nearest[differing[nearest]], distant, nearest[~differing[nearest]]]))


def differences(landscape: Landscape, point: Bits, values: Vector) -> Vector:
    """How far each bit is from these values. An integer's difference goes to the bits that step it that way."""
    distances, windows = np.abs(values - point), landscape.problem.windows
    if windows:
        changes = windows.values(values) - windows.values(point)
        distances[windows.owners >= 0] = 0.0
        for integer in np.flatnonzero(np.abs(changes) > WHOLE).tolist():
            distances[windows.steps(point, integer, changes[integer].round(6))] = min(abs(changes[integer]), 1.0)
    return np.asarray(distances)
