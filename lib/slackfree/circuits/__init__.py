"""The circuits, each with the engine that simulates it."""

from slackfree.circuits.analog import Analog, distances
from slackfree.circuits.chain import Chain, Chains
from slackfree.circuits.circuit import Circuit
from slackfree.circuits.point import Point
from slackfree.circuits.pulse import Pulse
from slackfree.circuits.statevector import Qaoa, Simulator, measure

__all__ = ["Analog", "Chain", "Chains", "Circuit", "Point", "Pulse", "Qaoa", "Simulator", "distances", "measure"]
