"""From RZ, SX, X and RZZ to an ion trap's GPI, GPI2 and ZZ."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import pi, remainder, tau

Gate = tuple[str, list[float], list[int]]
"""A name, angles and wires."""


def ion_gates(gates: Iterable[Gate]) -> Iterator[Gate]:
    """There is no RZ: each turns the axis of the qubit's later pulses, and a measurement cannot see what is left."""
    turned: dict[int, float] = defaultdict(float)

    def pulse(name: str, wire: int) -> Gate:
        return name, [-turned[wire] % tau], [wire]

    for name, angles, wires in gates:
        if name == "rz":
            turned[wires[0]] += angles[0]
        elif name != "rzz":
            yield pulse("gpi2" if name == "sx" else "gpi", wires[0])
        else:
            # The trap's ZZ takes angles from 0 to π/2. Each π more is a Z on both, and an X on one negates it.
            angle = remainder(angles[0], pi)
            flip = [pulse("gpi", wires[0])] if angle < 0 else []
            yield from (*flip, ("zz", [abs(angle)], wires), *flip)
            for wire in wires:
                turned[wire] += angles[0] - angle
