"""The import hook that serves the tables of `names.py`."""

import pkgutil
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from slackfree.released.names import MEMBERS, MOVED, RENAMED

_MODULES = {*MOVED, *(path.partition(":")[0] for path in (*RENAMED, *MEMBERS))}


def is_former_module(name: str) -> bool:
    return name in MOVED


class ReleasedPaths(MetaPathFinder):
    """A module that still exists gains the names that it has lost. One that does not is made of them."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder with nothing but stale bytecode in it has no origin.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _FormerModule(), is_package=True)
        if isinstance(spec.loader, SourceFileLoader):
            spec.loader = _LiveModule(name, spec.origin)
        return spec


class _FormerModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        names = [path.partition(":")[2] for path in RENAMED if path.startswith(f"{module.__name__}:")]
        for home in MOVED.get(module.__name__, ()):
            names += [name for name in vars(import_module(home)) if _is_public_in(home, name)]
        vars(module).update(__all__=names, __getattr__=partial(_released_name, module))


class _LiveModule(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module).update(__getattr__=partial(_released_name, module))
        for path, adapter in MEMBERS.items():
            home, _, member = path.partition(":")
            if home == module.__name__:
                kind, _, name = member.partition(".")
                setattr(getattr(module, kind), name, _ReleasedMember(adapter))


class _ReleasedMember:
    """Stands in a class for a method or a property, which is imported on first use."""

    def __init__(self, adapter: str) -> None:
        self.adapter = adapter

    def __get__(self, instance: object, owner: type) -> Any:
        return pkgutil.resolve_name(self.adapter).__get__(instance, owner)


def _released_name(module: ModuleType, name: str) -> Any:
    if target := RENAMED.get(f"{module.__name__}:{name}"):
        return pkgutil.resolve_name(target)
    # `from package import submodule` asks for the name before it imports the submodule.
    if not name.startswith("_") and not PathFinder.find_spec(name, getattr(module, "__path__", [])):
        for home in MOVED.get(module.__name__, ()):
            if _is_public_in(home, name):
                return getattr(import_module(home), name)
    raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")


def _is_public_in(home: str, name: str) -> bool:
    module = import_module(home)
    return not name.startswith("_") and hasattr(module, name) and not isinstance(getattr(module, name), ModuleType)
