"""The contract of a backend."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

from slackfree.basics import Bits, InputError, Settings, Spending
from slackfree.circuits import Circuit
from slackfree.devices import AtomDevice, Chip, Layout, gate_counts

Platform = Literal["simulator", "emulated", "hardware", "mock", "external", "classical"]


class Backend(ABC):
    platform: Platform = "simulator"
    paid = False
    chip: Chip | None = None
    """The qubits and couplers that circuits must fit, if there are such."""
    atoms: AtomDevice | None = None
    """The limits that analog programs must keep, if it runs them."""
    in_subspace = False
    """Whether it simulates the ramp on the points that keep the held rows, so that states limit it and not qubits."""
    identity: str | None = None
    """Stands for the backend's name in a run's id, where the name is a path whose content may change."""
    one_core = False
    """Whether a circuit should hold one core alone, since all of it is simulated at once."""
    stands_for: "Backend | None" = None
    """The paid device that it emulates, if that states a price."""
    job_ids: Sequence[str] = ()
    """Of the jobs that it has run outside the ledger."""

    def __init__(self, argument: str = "") -> None:
        if argument:
            raise InputError(f"The {type(self).__name__.lower()} backend takes nothing after a colon.")

    def width(self, settings: Settings) -> int | None:
        """The most qubits that it takes, or None for no limit."""
        return None if self.chip is None else len(self.chip.qubits)

    @property
    def cost_is_unknown(self) -> bool:
        """Whether someone may bill for its shots, with no ledger in between."""
        return not self.paid and self.platform in ("hardware", "external")

    def check_caps(self, spending: Spending) -> None:
        if self.cost_is_unknown and (spending.max_cost is not None or spending.max_seconds is not None):
            raise InputError(
                "This backend may be billed where slackfree cannot see it, so a cap could not hold; name the device "
                'as backend="ibm:NAME" or "braket:ARN", or leave the cap out.'
            )

    def gate_counts(self, circuit: Circuit, layout: Layout) -> tuple[int | None, int | None]:
        """The depth and the two-qubit gates of the circuit as it is run, where that is known."""
        return gate_counts(circuit, layout, self.chip)

    def check(self, settings: Settings) -> None:
        """Refuse settings that it cannot run, before any work starts."""
        if settings.qubits == "device" and self.width(settings) is None:
            raise InputError(f"--qubits device needs a backend of fixed size, and {settings.backend} has none.")

    @abstractmethod
    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        """`(shots, qubits)`, where column `i` is the circuit's qubit `i`."""

    def measure(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> tuple[Bits, float | None]:
        """The shots, and the share of them in which a site had no atom, where that can happen."""
        return self.sample(circuit, layout, shots, seed), None

    def measure_all(
        self, circuits: Sequence[tuple[Circuit, Layout]], shots: int, seed: int
    ) -> list[tuple[Bits, float | None]]:
        """A round's circuits. A backend that has jobs sends them as one."""
        return [self.measure(circuit, layout, shots, seed + place) for place, (circuit, layout) in enumerate(circuits)]
