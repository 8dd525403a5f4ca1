"""The one value that holds all the rules of a search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from slackfree.basics import InputError
from slackfree.strategy.acceptance import Accept, Descent
from slackfree.strategy.neighbourhoods import Core, Neighbourhood, Request, Variety
from slackfree.strategy.start import Start
from slackfree.strategy.stopping import Stop
from slackfree.strategy.weights import AdaptiveWeights, Weights

Select = Callable[[Request, Sequence[Neighbourhood]], Neighbourhood]


def in_turn(request: Request, neighbourhoods: Sequence[Neighbourhood]) -> Neighbourhood:
    """Select each neighbourhood in its turn."""
    return neighbourhoods[request.number % len(neighbourhoods)]


@dataclass(frozen=True)
class Training:
    """How a solver that trains, or anneals, treats a round."""

    first_share: float = 0.3
    """Of the time that is left, the first round's training takes no more than this."""
    later_steps: float = 0.15
    """The share of its usual steps that a later round takes, since many short rounds gain more than a few long ones."""
    most_joint_steps: int = 200
    strict: float = 0.5
    """The chance that a round at a feasible point puts feasibility first. The walk's low weights lead out of a local
    optimum, but may also lead past a better feasible point in this very core."""
    trusts_start: bool = False
    """Whether the first round anneals from the first point, since that is better than a short training would find."""


@dataclass(frozen=True)
class Strategy:
    """The rules of a search. It is chosen once for a problem, and the circuit and every control follow the same one.

    To change it, give `solve` a function from the default strategy to yours, which `dataclasses.replace` makes.

    Raises:
        InputError: It has no neighbourhood, a rule cannot be called, or a number is out of range.
    """

    start: Start
    """Given the `Landscape`, it returns the first point: a 0 or a 1 for each variable."""
    neighbourhoods: Sequence[Neighbourhood]
    """Each is given a `Request`, and returns the indices of the variables to free, the most wanted first."""
    stop: Stop
    """Given the `Walk` and a `RoundSummary` for each round so far, it says whether to end. It is asked after every
    round. A proof, `rounds`, the time limit and a budget end a search whatever it says."""
    select: Select = in_turn
    """Given the `Request` and the neighbourhoods, it returns the one to ask."""
    accept: Accept = Descent()
    """Given a core's `Candidates`, it returns the index of the shot to move to, None to stay, or "best" to go back to
    the best shot so far. So only a measured shot can move the point."""
    weights: Weights = AdaptiveWeights()
    """What breaking each constraint costs, from round to round."""
    circuits: int = 1
    """In each round. All are planned at the same point, and their best shots are then merged."""
    side_by_side: bool = True
    """Whether one circuit may hold several cores, where its solver and the chip allow it."""
    at_best: float = 0.0
    """The share of the rounds that are taken at the best shot so far, wherever the walk has gone since."""
    roaming: float = 0.7
    """As in a `Request`."""
    variety: Variety = Variety()
    """The randomness that keeps one core from repeating another."""
    training: Training = Training()

    def __post_init__(self) -> None:
        if not isinstance(self.neighbourhoods, Sequence) or not self.neighbourhoods:
            raise InputError("A strategy's neighbourhoods are a list or a tuple, with at least one in it.")
        rules = [(name, getattr(self, name)) for name in ("start", "stop", "select", "accept")]
        for name, rule in [*rules, *(("neighbourhood", each) for each in self.neighbourhoods)]:
            if isinstance(rule, type):
                raise InputError(f"A strategy's {name} is the class {rule.__name__}; give {rule.__name__}() instead.")
            if not callable(rule):
                raise InputError(f"A strategy's {name} must be a function, not {rule!r}.")
        if not isinstance(self.circuits, int) or self.circuits < 1:
            raise InputError(f"A strategy's circuits are a whole number from 1 up, not {self.circuits!r}.")

    def core(self, request: Request) -> Core:
        """From the neighbourhood that the strategy selects."""
        return request.answered_by(self.select(request, self.neighbourhoods))
