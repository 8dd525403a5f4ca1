"""Names for the interchangeable parts, resolved only when they are used."""

import difflib
import inspect
import pkgutil
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from importlib.metadata import entry_points
from typing import Any, Generic, TypeVar, cast

from slackfree.basics.errors import InputError, listed, sentence
from slackfree.basics.fingerprint import fingerprint, is_fingerprint, is_qiskit_circuit

T = TypeVar("T")

GIVEN: dict[str, Any] = {}
"""The parts that this process was given as objects, and that no import would find, by their names."""


class Registry(Generic[T]):
    """Maps a name to `module:attribute`.

    A user's own part needs no entry: `module:attribute` serves as its name in any process. A package
    gives its parts short names through the entry-point group `slackfree.<kind>s`.
    """

    def __init__(self, kind: str, built_in: dict[str, str], plural: str = "") -> None:
        self.kind, self.group = kind, f"slackfree.{plural or kind + 's'}"
        self.built_in = built_in

    @cached_property
    def targets(self) -> dict[str, str]:
        installed = {point.name: point.value for point in entry_points(group=self.group)}
        return self.built_in | {name: target for name, target in installed.items() if name not in self.built_in}

    def check(self, name: str, also: Iterable[str] = ()) -> None:
        """Refuse a name that is neither in this registry nor in `also`."""
        if name not in self.built_in and name not in also:
            self.load(name, also)

    def load(self, name: str, also: Iterable[str] = ()) -> T:
        if name in GIVEN:
            return cast(T, GIVEN[name])
        if "#" in name and is_fingerprint(name.rpartition("#")[2]):
            raise InputError(
                f"The {self.kind} {name} was given as an object in Python, so only the program that has it can go on; "
                "run that again."
            )
        target = self.built_in.get(name) or self.targets.get(name, name)
        if ":" not in target:
            raise InputError(unknown(self.kind, name, [*self.targets, *also]))
        try:
            return cast(T, pkgutil.resolve_name(target))
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"The {self.kind} {name!r} cannot be imported ({sentence(error)}).") from error

    def name_of(self, part: object) -> str:
        """The name that any process could import it by, or else `LABEL#FINGERPRINT`, which this process knows."""
        path = f"{getattr(part, '__module__', '')}:{getattr(part, '__qualname__', '')}"
        with suppress(ImportError, AttributeError, ValueError):
            if not path.startswith("__main__:") and pkgutil.resolve_name(path) is part:
                return next((name for name, target in self.built_in.items() if target == path), path)
        name = f"{_label(part)}#{fingerprint(part)}"
        GIVEN[name] = part
        return name

    def broken(self, name: str, how: str) -> InputError:
        """For a part that breaks its contract."""
        return InputError(f"The {self.kind} {name} {how}.")

    def check_function(self, name: str, *arguments: str) -> None:
        """Refuse a user's part that cannot be called with these."""
        if name in self.built_in:
            return
        part = self.load(name)
        if not can_take(part, len(arguments)):
            found = f"takes {inspect.signature(part)}" if callable(part) else f"is {kind_of(part)}"
            raise self.broken(name, f"must be a function of {listed(arguments)}, and it {found}")


def can_take(part: Any, count: int) -> bool:
    """Whether it can be called with so many arguments. A compiled function need not say."""
    try:
        inspect.signature(part).bind(*[None] * count)
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def kind_of(value: object) -> str:
    """For a sentence on what a part was, or returned."""
    if value is None:
        return "None"
    shape = getattr(value, "shape", None)
    return f"an array of shape {shape}" if isinstance(shape, tuple) else f"of type {type(value).__name__}"


def _label(part: Any) -> str:
    if is_qiskit_circuit(part):
        # Qiskit numbers the circuits that have no name.
        label = re.sub(r"-\d+(-\d+)?$", "", part.name)
    else:
        inner = getattr(part, "func", None) or getattr(part, "build", part)
        label = getattr(inner, "__name__", type(part).__name__)
    return re.sub(r"\W", "", label)[:40]


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """A sentence that refuses `name`, with the nearest valid choice or else all of them."""
    valid = list(choices)
    if nearest := difflib.get_close_matches(name.lower(), valid, n=1):
        return f"Unknown {kind} {name!r}; did you mean {nearest[0]!r}?"
    if not valid:
        return f"Unknown {kind} {name!r}; name yours as module:attribute."
    return f"Unknown {kind} {name!r}; choose from {', '.join(valid)}."
