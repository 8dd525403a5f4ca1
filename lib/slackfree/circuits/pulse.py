"""What drives the atoms. Times are in µs, and frequencies in rad/µs."""

from dataclasses import dataclass

from slackfree.basics import Vector


@dataclass(frozen=True, eq=False)
class Pulse:
    """Each waveform is linear between its points."""

    times: Vector
    rabi: Vector
    detuning: Vector
    local: Vector
    """Added to an atom's detuning, times its entry in the pattern."""
