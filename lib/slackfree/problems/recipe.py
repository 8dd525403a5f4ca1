"""The defaults for encoding and training. Each problem type has one set, and no instance has its own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    """Energies are in `unit`s, the size of a typical reduced cost."""

    markup: float = 2.0
    """A hinge's weight is this multiple of its multiplier…"""
    floor: float = 1.0
    """…plus this many units for an average variable's excess."""
    softness: float = 2.0
    """The warm start sets a variable with log-odds `reduced cost / softness`."""
    restarts: int = 8
    steps_per_qubit: float = 10.0
    blocks: int = 1
    """Each restart draws this many blocks of 64 shots in a step."""
    cvar: float = 0.2
    rate: float = 0.05
    """Adam's step in the last RY layer, in radians."""
    momentum: float = 0.7
    hot: float = 1.0
    """The weight of the entropy bonus at the first step…"""
    cold: float = 0.1
    """…and at the last."""
    growth: float = 1.2
    """Feedback multiplies a broken row's weight by this…"""
    decay: float = 0.97
    """…and a satisfied row's by this, down to where it began."""
    price_rate: float = 0.02
    """How far feedback moves an equality's multiplier against its residual."""
    margin: float = 0.1
    inner: float = 0.3
    norm: float = 1.0
    doubt: float = 0.0
    follow: float = 0.0
    f_steps: int = 0
    f_rate: float = 0.1
    f_hot: float = 1.0
    f_cold: float = 0.05
    f_growth: float = 0.02
    f_decay: float = 0.002
    f_price: float = 0.05
    f_lim: float = 5.0
    lift: float = 1.0
