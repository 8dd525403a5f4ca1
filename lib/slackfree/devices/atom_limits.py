"""Checking a rounded analog program against its device and its graph. The SDK checks neither."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from slackfree.basics import Mask, Matrix, Vector
from slackfree.circuits import Analog, distances
from slackfree.devices.atoms import AtomDevice, Channel

INSIDE, OUTSIDE = 1.5, 0.5
"""An edge's interaction is at least this multiple of the final detuning, and any other pair's at most that."""
APART = 0.01
"""Atoms of different cores or copies interact by at most this share of it."""
_SLACK = 1e-9


def rounded(values: Any, grid: float) -> Any:
    return np.round(np.asarray(values) / grid) * grid + 0.0


def faults(program: Analog, joined: Mask, device: AtomDevice) -> Iterator[str]:
    """Each way in which the program breaks a limit, or is not the graph with this adjacency matrix."""
    sites, pulse = program.sites.reshape(-1, 2), program.pulse
    yield from register_faults(sites, device)
    yield from _blockade_faults(program, joined)
    if not device.duration[0] - _SLACK <= pulse.times[-1] <= device.duration[1] + _SLACK or pulse.times[0]:
        yield f"the pulse lasts {pulse.times[-1]:g} µs, outside {device.duration[0]:g} to {device.duration[1]:g}"
    if pulse.rabi[[0, -1]].any() or pulse.local[[0, -1]].any():
        yield "the Rabi frequency and the local detuning must start and end at 0"
    yield from _waveform_faults("Rabi frequency", pulse.times, pulse.rabi, device.rabi)
    yield from _waveform_faults("detuning", pulse.times, pulse.detuning, device.detuning)
    if not pulse.local.any():
        return
    if (local := device.local) is None:
        yield "the device has no local detuning"
        return
    yield from _waveform_faults("local detuning", pulse.times, pulse.local, local.channel)
    if not local.pattern[0] <= program.pattern.min() <= program.pattern.max() <= local.pattern[1]:
        yield f"the local detuning's pattern leaves {local.pattern[0]:g} to {local.pattern[1]:g}"
    if len(sites) > local.sites or distances(sites).min() < local.spacing - _SLACK:
        yield f"local detuning takes {local.sites} sites, {local.spacing:g} µm apart"


def register_faults(sites: Matrix, device: AtomDevice) -> Iterator[str]:
    if len(sites) > device.sites:
        yield f"{len(sites):,} sites are more than {device.sites}"
        return
    if (np.ptp(sites, axis=0) > np.add(device.area, _SLACK)).any():
        yield "the sites span {:g} by {:g} µm, more than {:g} by {:g}".format(*np.ptp(sites, axis=0), *device.area)
    if distances(sites).min() < device.spacing - _SLACK:
        yield f"two sites are nearer than {device.spacing:g} µm"
    if row_gap(sites) < device.row_spacing - _SLACK:
        yield f"two rows are nearer than {device.row_spacing:g} µm"
    if _off_grid(sites, device.grid):
        yield f"a site is off the grid of {device.grid:g} µm"


def row_gap(sites: Matrix) -> float:
    """The least distance between two different values of y."""
    gaps = np.diff(np.sort(sites[:, 1]))
    return float(gaps[gaps > _SLACK].min(initial=np.inf))


def _blockade_faults(program: Analog, joined: Mask) -> Iterator[str]:
    # The radius is where an interaction equals the final detuning.
    strengths = (program.radius / distances(program.sites.reshape(-1, 2))) ** 6
    edges = np.kron(np.eye(program.copies, dtype=bool), joined)
    cluster = (program.cores + program.qubits * np.arange(program.copies)[:, None]).ravel()
    if (strengths[edges] < INSIDE).any():
        yield "an edge is not safely inside the blockade radius"
    if (strengths[~edges] > OUTSIDE).any():
        yield "two atoms with no edge are not safely outside the blockade radius"
    if (strengths[cluster[:, None] != cluster] > APART).any():
        yield "two cores are near enough to disturb each other"


def _waveform_faults(name: str, times: Vector, values: Vector, channel: Channel) -> Iterator[str]:
    if _off_grid(times, channel.time_grid) or np.diff(times).min() < channel.time_step - _SLACK:
        yield f"the {name} needs times {channel.time_step:g} µs apart, on a grid of {channel.time_grid:g}"
    if values.min() < channel.low - _SLACK or values.max() > channel.high + _SLACK:
        yield f"the {name} leaves {channel.low:g} to {channel.high:g} rad/µs"
    if _off_grid(values, channel.grid):
        yield f"the {name} is off its grid of {channel.grid:g} rad/µs"
    if (np.abs(np.diff(values)) > channel.slew * np.diff(times) + _SLACK).any():
        yield f"the {name} changes faster than {channel.slew:g} rad/µs²"


def _off_grid(values: Any, grid: float) -> bool:
    return bool((np.abs(values - rounded(values, grid)) > 1e-4 * grid).any())
