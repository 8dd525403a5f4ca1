"""The sample stage: everything that returns shots."""

from slackfree.backends.backend import Backend, open_backend
from slackfree.basics.parts import BACKENDS

__all__ = ["BACKENDS", "Backend", "open_backend"]
