"""What the fork server imports, once for all workers. Nothing here may start a thread."""

import signal
import warnings
from importlib import import_module

from slackfree_flows.gc_tuning import collect_rarely

# Ctrl-C is left to the flow, which says one sentence.
signal.signal(signal.SIGINT, signal.SIG_IGN)
# The command says so itself, where it matters.
warnings.filterwarnings("ignore", "Failed to create the Prefect home")
collect_rarely()
for _name in ("slackfree_flows.bench", "slackfree_flows.process_pool", "prefect.engine", "prefect.task_engine"):
    import_module(_name)
# A dual method's seconds are ranked, so they must not hold its imports.
_methods = import_module("slackfree.basics").METHODS
for _name in _methods.built_in:
    _methods.load(_name)
import_module("highspy")
# Numba builds its tables of types for the first kernel that it loads.
import_module("numba.core.registry").cpu_target.target_context.refresh()
