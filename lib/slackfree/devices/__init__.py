"""Chips, their calibrations, and the layout of a circuit on one."""

from slackfree.devices.atom_limits import faults
from slackfree.devices.atoms import ANALOG, AtomDevice
from slackfree.devices.chip import TYPICAL_COUPLER_ERROR, Chip, Durations, Errors, read_chip, read_description
from slackfree.devices.embedding import Embedding, GivenSites, KingsLattice, Neighbours
from slackfree.devices.layout import Layout, lay_out
from slackfree.devices.noise import Noise
from slackfree.devices.patches import on_patches, patches
from slackfree.devices.register import GAP, Field, Register, chart, longest_edge
from slackfree.devices.routing import Routed, best_layout, gate_counts, route, with_small_zz
from slackfree.devices.sweep import reach, sweep

__all__ = [
    "ANALOG", "GAP", "TYPICAL_COUPLER_ERROR", "AtomDevice", "Chip", "Durations", "Embedding", "Errors", "Field",
    "GivenSites", "KingsLattice", "Layout", "Neighbours", "Noise", "Register", "Routed", "best_layout", "chart",
    "faults", "gate_counts", "lay_out", "longest_edge", "on_patches", "patches", "reach", "read_chip",
    "read_description", "route", "sweep", "with_small_zz",
]  # fmt: skip
