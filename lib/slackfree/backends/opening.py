"""From a name or an object to a backend that is ready."""

from typing import Any

from slackfree.backends.backend import Backend
from slackfree.basics import BACKENDS, SOLVERS, Settings, split_backend
from slackfree.basics.registry import can_take, kind_of


def open_backend(name: str) -> Backend:
    """Read whatever the backend needs, once. The result can be sent to a worker.

    Args:
        name: As the setting `backend` takes it.

    Raises:
        InputError: The name is unknown, or its device cannot be read.
    """
    kind, argument = split_backend(name)
    part = BACKENDS.load(kind)
    if not callable(part):
        return as_backend(part)
    backend = part(argument) if can_take(part, 1) else None
    if not hasattr(backend, "sample"):
        raise BACKENDS.broken(kind, f"must make a Backend from the text after its name, and gave {kind_of(backend)}")
    return backend  # type: ignore[return-value]


def as_backend(given: Any) -> Backend:
    """A `Backend`, or any Qiskit `SamplerV2`."""
    if isinstance(given, Backend):
        return given
    from slackfree.backends.sampler import Sampler

    return Sampler(given)


def backend_for(settings: Settings) -> Backend:
    """The one that they name, unless their solver is a dimod sampler, which gives its own shots."""
    if settings.machine != "annealer":
        return open_backend(settings.backend)
    from slackfree.backends.annealer import Annealer

    return Annealer(SOLVERS.load(settings.solver), settings.solver, settings.sampler_options)
