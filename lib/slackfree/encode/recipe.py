"""The defaults for encoding and training. Each problem type has one set, and no instance has its own.

Energies are measured in units: a unit is the size of a typical reduced cost. The defaults here are those
of a general binary program.
"""

from dataclasses import dataclass

from slackfree.problems import Problem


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


RECIPES = {
    "mixed": Recipe(fresh=0.5),
    "mdkp": Recipe(
        markup=1.8,
        floor=1.0,
        softness=1.5,
        cvar=0.04,
        doubt=3.0,
        independent=None,
        joint=Phase(2400, rate=0.6, heat=(0.6, 0.15), growth=0.25, decay=0.07),
    ),
    "mis": Recipe(
        floor=1.0,
        flat_unit=0.5,
        cvar=0.1,
        doubt=0.2,
        independent=Phase(400, rate=1.0, heat=(0.5, 0.15), growth=0.1, decay=0.03),
        fresh=0.5,
        joint=Phase(800, rate=0.25, heat=(0.5, 0.05), growth=0.1, decay=0.05),
    ),
    "tsp": Recipe(
        markup=1.5,
        floor=2.0,
        flat_unit=0.03,
        cvar=0.06,
        independent=None,
        joint=Phase(2500, rate=0.7, heat=(0.2, 0.25), growth=0.37, decay=0.025, price_rate=0.1),
    ),
}


def recipe_for(problem: Problem) -> Recipe:
    """A user's own problem may bring one, as its attribute `recipe`."""
    return getattr(problem, "recipe", None) or RECIPES.get("mixed" if problem.completion else problem.kind, Recipe())
