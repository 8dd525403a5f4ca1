"""Optimisers that need no gradient: SPSA, SciPy's, and a user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize

from slackfree.basics import Matrix, Settings, Vector
from slackfree.basics.parts import GRADIENT_FREE, OPTIMIZERS
from slackfree.basics.registry import kind_of

Energies = Callable[[Matrix], Vector]
"""One step: from a row of angles for each of its circuits, to their losses."""
PERTURBING = 7
"""Sets SPSA's random numbers apart from the other streams of the same seed."""


@dataclass(frozen=True)
class Spsa:
    """After Spall (1998), whose exponents these are. Differences are over their own size, so units do not matter."""

    stride: float = 0.1
    """How far the first step moves each angle, in radians. It and `probe` were fitted on generated knapsacks."""
    probe: float = 0.2
    """How far from the angles its first circuits are."""
    stride_decay: float = 0.602
    probe_decay: float = 0.101
    delay: float = 10.0
    """The stride falls as if this many steps had gone before, so that the first few do not decide all."""
    memory: float = 0.9
    """Of the differences' mean square."""

    def __call__(
        self, energies: Energies, angles: Vector, steps: int, pairs: int, random: np.random.Generator
    ) -> Vector:
        square = 0.0
        for step in range(1, steps + 1):
            directions = random.choice([-1.0, 1.0], (pairs, len(angles)))
            shifts = self.probe / step**self.probe_decay * directions
            ahead, behind = np.split(energies(np.vstack([angles + shifts, angles - shifts])), 2)
            square += (1 - self.memory) * (float(np.mean((ahead - behind) ** 2)) - square)
            if size := np.sqrt(pairs * square / (1 - self.memory**step)):
                stride = self.stride * ((self.delay + 1) / (self.delay + step)) ** self.stride_decay
                angles = angles - stride * (ahead - behind) @ directions / size
        return angles


SPSA = Spsa()


def minimise(settings: Settings, energies: Energies, start: Vector, steps: int, circuits: int = 2) -> Vector:
    """The angles that the settings' optimiser arrives at. SPSA takes so many `circuits` in a step, in pairs."""
    name = settings.optimizer
    if name in ("spsa", "gradient"):
        random = np.random.default_rng([settings.seed, PERTURBING])
        return SPSA(energies, start, steps, max(circuits // 2, 1), random)

    def loss(angles: Any) -> Any:
        points = _as_angles(name, angles, len(start), "asked for the loss of", most_axes=2)
        losses = energies(np.atleast_2d(points))
        return losses if points.ndim == 2 else float(losses[0])

    if name in GRADIENT_FREE:
        # COBYLA refuses fewer evaluations than its first simplex takes.
        limit: dict[str, Any] = {"maxiter": max(steps, len(start) + 2)} if name == "cobyla" else {"maxfev": steps}
        if name == "nelder-mead":
            # Its own simplex is a twentieth of each angle wide, which shot noise would drown.
            limit["initial_simplex"] = start + SPSA.probe * np.eye(len(start) + 1, len(start), -1)
        return np.asarray(minimize(loss, start, method=name, options=limit).x)
    own = OPTIMIZERS.load(name)
    found = getattr(own, "minimize", own)(loss, start.copy())
    found = getattr(found, "x", found)
    return _as_angles(name, found, len(start), "must return its angles, and returned", most_axes=1)


def _as_angles(name: str, given: Any, size: int, act: str, most_axes: int) -> Matrix:
    try:
        angles = np.array(given, dtype=float)
    except (TypeError, ValueError):
        angles = np.empty(0)
    if not 1 <= angles.ndim <= most_axes or angles.shape[-1] != size or not angles.size:
        found = kind_of(angles if angles.size and given is not None else given)
        raise OPTIMIZERS.broken(name, f"{act} something that is {found}, where the circuit takes {size:,} angles")
    if not np.isfinite(angles).all():
        raise OPTIMIZERS.broken(name, f"{act} angles that are not finite")
    return angles
