"""Python's garbage collector, set for processes that import a great deal and then run for a while."""

import atexit
import gc


def collect_rarely() -> None:
    """At the default threshold it walks Prefect's and Numba's many objects for a fifth of the time."""
    gc.set_threshold(100_000, 20, 20)
    # Walking every object once more, only to exit, takes a tenth of a short solve.
    atexit.register(gc.freeze)
