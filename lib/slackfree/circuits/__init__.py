"""The circuits, each with the engine that simulates it."""

from slackfree.circuits.chain import Chain, Chains
from slackfree.circuits.circuit import Circuit
from slackfree.circuits.point import Point
from slackfree.circuits.statevector import Qaoa, Simulator, measure

__all__ = ["Chain", "Chains", "Circuit", "Point", "Qaoa", "Simulator", "measure"]
