"""The pulse, from the register's geometry and the device's limits alone. Nothing is simulated to choose it."""

import numpy as np

from slackfree.basics import Mask, Matrix
from slackfree.circuits import Pulse, distances
from slackfree.devices.atom_limits import rounded
from slackfree.devices.atoms import AtomDevice

BLOCKADE = 5.2
"""The weakest edge's interaction, in Rabi frequencies. Much less, and the machine excites both its ends."""
HEADROOM = 1.6
"""The weakest edge's interaction, in final detunings. A lower detuning could not pay for an atom's tails."""
TAILS = 5.0
"""The final detuning should outweigh this many of the strongest tail."""
RISE, FALL = 1 / 16, 1 / 8
"""The shares of the time in which the Rabi frequency comes on and goes off."""


def reach(device: AtomDevice) -> float:
    """The longest edge that blockades the device's full drive."""
    return float((device.c6 / (BLOCKADE * device.rabi.high)) ** (1 / 6))


def sweep(sites: Matrix, joined: Mask, device: AtomDevice, weighted: bool = False) -> Pulse:
    """Turn the drive on below resonance, sweep through it, and turn the drive off inside the blockade.

    For weights, a local detuning follows the sweep above resonance, and lowers the lighter atoms.
    """
    interactions = device.c6 / distances(sites) ** 6
    edge, tail = interactions[joined].min(initial=np.inf), interactions[~joined].max()
    rabi = min(device.rabi.high, edge / BLOCKADE)
    last = min(edge / HEADROOM, max(BLOCKADE * rabi / HEADROOM, TAILS * tail), device.detuning.high)
    first = max(-2 * rabi, device.detuning.low)
    local = device.local.channel if device.local and weighted and device.local.channel.low < 0 else None
    channels = [device.rabi, device.detuning, *([local] if local else [])]
    grid, step = max(c.time_grid for c in channels), max(c.time_step for c in channels)
    end = np.floor(device.duration[1] / grid + 1e-9) * grid
    rise, fall = (max(share * end, step, rabi / device.rabi.slew) + grid for share in (RISE, FALL))
    times = np.array([0, rise, end - fall, end])
    drive, detuning, lowered = np.array([[0, rabi, rabi, 0], [first, first, last, last], [0, 0, 0, 0]])
    if local:
        # Even a weightless atom keeps the detuning that pays for the tails of a typical chosen atom.
        depth = min(max(last - TAILS / 2 * tail, last / 2), -local.low)
        # The local detuning must end at 0, which changes nothing once the drive is off.
        stop = end - max(step, depth / local.slew) - grid
        resonance = rise + (stop - fall - rise) * first / (first - last)
        times = np.array([0, rise, resonance, stop - fall, stop, end])
        drive, detuning = np.array([[0, rabi, rabi, rabi, 0, 0], [first, first, 0, last, last, last]])
        lowered = _towards_zero(np.array([0, 0, 0, -depth, -depth, 0]), local.grid)
    return Pulse(
        rounded(times, grid),
        _towards_zero(drive, device.rabi.grid),
        _towards_zero(detuning, device.detuning.grid),
        lowered,
    )


def _towards_zero(values: Matrix, grid: float) -> Matrix:
    """On the grid, and never past a limit that the value itself keeps."""
    return np.asarray(np.trunc(values / grid + 1e-6 * np.sign(values)) * grid + 0.0)
