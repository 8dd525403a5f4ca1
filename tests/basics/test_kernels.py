"""Numba keeps a kernel's machine code until its own file changes, though it holds the kernels that it calls."""

import pkgutil
from hashlib import sha256
from importlib import import_module
from inspect import getsource

from numba.core.dispatcher import Dispatcher

import slackfree


def test_a_file_states_the_digest_of_each_other_file_whose_kernels_it_calls():
    names = [each.name for each in pkgutil.walk_packages(slackfree.__path__, "slackfree.")]
    modules = [import_module(name) for name in names if name.endswith(("kernels", "tours"))]
    calls = {
        (module, import_module(callee.py_func.__module__))
        for module in modules
        for caller in vars(module).values()
        if isinstance(caller, Dispatcher) and caller.py_func.__module__ == module.__name__
        for name in caller.py_func.__code__.co_names
        if isinstance(callee := vars(module).get(name), Dispatcher) and callee.py_func.__module__ != module.__name__
    }
    assert calls
    for module, other in calls:
        digest = sha256(getsource(other).encode()).hexdigest()[:8]
        assert f"{other.__name__.rpartition('.')[2]} at {digest}" in getsource(module), module.__name__
