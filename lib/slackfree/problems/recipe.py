"""The defaults for encoding and training. Each problem type has one set, and no instance has its own.

Energies are measured in units: a unit is the size of a typical reduced cost. The defaults here are those
of a general binary program.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Phase:
    """One phase of training."""

    steps: int
    """The most that it takes, for 100 qubits or more. Smaller circuits take proportionally fewer."""
    rate: float
    """The length of a natural-gradient step."""
    heat: tuple[float, float]
    """The weight of the entropy bonus, in units, at the first step and the last."""
    growth: float
    """Feedback raises a broken row's weight by this share…"""
    decay: float
    """…and lowers weights by this share, never below where they began."""
    price_rate: float = 0.0
    """How many units feedback moves an equality's multiplier against its residual."""


@dataclass(frozen=True)
class Recipe:
    markup: float = 1.25
    """A hinge's weight is this multiple of its multiplier…"""
    floor: float = 0.33
    """…plus this many units for an average variable's excess."""
    flat_unit: float = 0.1
    """Where reduced costs are zero, this share of a mean profit stands in for the unit."""
    softness: float = 1.0
    """The warm start gives a variable the log-odds `reduced cost / softness`, in units."""
    restarts: int = 16
    cvar: float = 0.125
    doubt: float = 3.5
    """In the second phase, the last layer keeps its qubits unsure enough to flip this many in a shot."""
    independent: Phase | None = Phase(800, rate=1.0, heat=(0.8, 0.1), growth=0.15, decay=0.05)
    """First the last RY layer alone, on the mean energy. A step is 16 sweeps, and its feedback comes after each."""
    fresh: float = 0.25
    """This share of the restarts then goes back to the warm start."""
    joint: Phase = Phase(1500, rate=0.6, heat=(0.5, 0.22), growth=0.24, decay=0.006, price_rate=0.05)
    """Then every layer, on the CVaR."""


GENERAL = Recipe()
MIXED = Recipe(fresh=0.5)
"""The first phase does not see what continuous variables cost, so more restarts forget it."""
