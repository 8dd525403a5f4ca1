"""A hash of what a user's part does, so that a changed one is not served the runs of its old self.

It follows the code that is loaded, and not the file: a function's bytecode, its defaults, and whatever it reads from
its closure and its module. Comments, line numbers and file names do not count. Nor does a file that the part opens.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate
from types import CodeType, FunctionType, ModuleType
from typing import Any

from slackfree.basics.hashing import digest

DIGITS = 8
DEEPEST = 40
"""Values inside values. It ends the walk through a large object of some library, well before Python's stack does."""


def fingerprint(part: object) -> str:
    return digest(_Description().of(part))[:DIGITS]


def is_fingerprint(text: str) -> bool:
    return bool(re.fullmatch(f"[0-9a-f]{{{DIGITS}}}", text))


def is_qiskit_circuit(value: object) -> bool:
    """Without importing Qiskit, which whoever has such a circuit has done."""
    return "qiskit" in sys.modules and isinstance(value, sys.modules["qiskit"].QuantumCircuit)


class _Description:
    """Any value as JSON."""

    def __init__(self) -> None:
        self.met: dict[int, tuple[int, object]] = {}
        """By its id, each value's number. The value is kept, so that no other can take its id."""

    def of(self, value: Any, depth: int = 0) -> Any:
        if value is None or isinstance(value, bool | int | float | complex | str):
            return repr(value)
        if isinstance(value, bytes):
            return hashlib.sha256(value).hexdigest()
        if depth > DEEPEST:
            return _name(type(value))
        if isinstance(value, set | frozenset):
            return sorted(digest(_Description().of(item, depth + 1)) for item in value)
        if not isinstance(value, tuple):
            if id(value) in self.met:
                return self.met[id(value)][0]
            self.met[id(value)] = len(self.met), value
        return [self.of(item, depth + 1) for item in _contents(value)]


def _contents(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, FunctionType):
        return _of_function(value)
    if isinstance(value, type):
        return _of_class(value)
    if is_qiskit_circuit(value):
        return _of_circuit(value)
    if isinstance(value, property):
        return [value.fget]
    if wrapped := getattr(value, "__wrapped__", None) or getattr(value, "py_func", None):
        # A cache or a compiled function has state that says nothing of what it computes.
        return [wrapped]
    return _as_pickled(value)


def _of_function(function: FunctionType) -> list[Any]:
    if _is_standard(function.__module__):
        closed_over = _cells(function) if "<locals>" in function.__qualname__ or _is_wrapper(function) else []
        return [_name(function), closed_over]
    own = [function.__code__, function.__defaults__, function.__kwdefaults__, _cells(function)]
    if _is_installed(function.__module__):
        return own
    names = list(dict.fromkeys(_names_in(function.__code__)))
    read = {name: function.__globals__[name] for name in names if name in function.__globals__}
    modules = [vars(each) for each in read.values() if isinstance(each, ModuleType) and _is_own(each.__name__)]
    return [*own, read, [module[name] for module in modules for name in names if name in module]]


def _is_wrapper(function: FunctionType) -> bool:
    return hasattr(function, "__wrapped__")


def _cells(function: FunctionType) -> list[Any]:
    contents = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):
            contents.append(cell.cell_contents)
    return contents


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _of_class(kind: type) -> list[Any]:
    if not _is_own(kind.__module__):
        return [_name(kind)]
    members = sorted(vars(kind).items())
    written = {name: each for name, each in members if isinstance(each, FunctionType) or not name.startswith("__")}
    written.pop("_abc_impl", None)
    return [kind.__bases__, written]


def _of_circuit(circuit: Any) -> list[Any]:
    """Its name and its parameters' ids are drawn anew each time that it is built."""
    steps = []
    for step in circuit.data:
        wires = [circuit.find_bit(bit).index for bit in (*step.qubits, *step.clbits)]
        definition = None if step.is_standard_gate() else getattr(step.operation, "definition", None)
        steps.append([wires, definition] if definition else [wires, step.name, [str(each) for each in step.params]])
    return [circuit.num_qubits, circuit.num_ancillas, steps]


def _as_pickled(value: Any) -> list[Any]:
    """What cannot be pickled, such as a lock or a connection, counts by its type."""
    if type(value).__module__.startswith("qiskit") and hasattr(value, "uuid"):
        return [str(value)]
    try:
        reduced = value.__reduce_ex__(2)
    except Exception:
        return [type(value), getattr(value, "__dict__", None)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(item) if isinstance(item, Iterator) else item for item in reduced]


def _name(value: Any) -> str:
    return f"{value.__module__}:{value.__qualname__}"


def _is_standard(module: str | None) -> bool:
    """Of Python, or of slackfree, whose own changes `ALGORITHMS` counts."""
    package = (module or "").partition(".")[0]
    return package == "slackfree" or (package in sys.stdlib_module_names and package != "__main__")


def _is_installed(module: str | None) -> bool:
    """A compiled submodule has no file, so the packages above it are asked too."""
    names = accumulate((module or "").split("."), "{}.{}".format)
    file = "".join(getattr(sys.modules.get(name), "__file__", None) or "" for name in names)
    return module != "__main__" and ("site-packages" in file or "dist-packages" in file)


def _is_own(module: str) -> bool:
    return not _is_standard(module) and not _is_installed(module)
