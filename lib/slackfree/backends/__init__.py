"""The sample stage: everything that returns shots."""

from slackfree.backends.backend import Backend
from slackfree.backends.opening import as_backend, backend_for, open_backend
from slackfree.basics.parts import BACKENDS

__all__ = ["BACKENDS", "Backend", "as_backend", "backend_for", "open_backend"]
