"""The circuits, each with the engine that simulates it."""

from slackfree.circuits.analog import Analog, distances
from slackfree.circuits.blockade import Pulse
from slackfree.circuits.chain import Chain, Chains
from slackfree.circuits.circuit import Circuit, gates_of, traits_of
from slackfree.circuits.conserving import Conserving, Conservings
from slackfree.circuits.gates import Gates
from slackfree.circuits.groups import Groups
from slackfree.circuits.point import Point
from slackfree.circuits.ramp import Ramp
from slackfree.circuits.side_by_side import SideBySide
from slackfree.circuits.simulation import simulate
from slackfree.circuits.statevector import Qaoa, Simulator, measure

__all__ = [
    "Analog", "Chain", "Chains", "Circuit", "Conserving", "Conservings", "Gates", "Groups", "Point", "Pulse", "Qaoa",
    "Ramp", "SideBySide", "Simulator", "distances", "gates_of", "measure", "simulate", "traits_of",
]  # fmt: skip
