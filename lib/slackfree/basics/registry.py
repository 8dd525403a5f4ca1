"""Names for the interchangeable parts, resolved only when they are used."""

import difflib
import pkgutil
from collections.abc import Iterable
from functools import cached_property
from importlib.metadata import entry_points
from typing import Generic, TypeVar, cast

from slackfree.basics.errors import InputError, sentence

T = TypeVar("T")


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
        target = self.built_in.get(name) or self.targets.get(name, name)
        if ":" not in target:
            raise InputError(unknown(self.kind, name, [*self.targets, *also]))
        try:
            return cast(T, pkgutil.resolve_name(target))
        except (ImportError, AttributeError, ValueError) as error:
            raise InputError(f"The {self.kind} {name!r} cannot be imported ({sentence(error)}).") from error


def unknown(kind: str, name: str, choices: Iterable[str]) -> str:
    """A sentence that refuses `name`, with the nearest valid choice or else all of them."""
    valid = list(choices)
    if nearest := difflib.get_close_matches(name.lower(), valid, n=1):
        return f"Unknown {kind} {name!r}; did you mean {nearest[0]!r}?"
    if not valid:
        return f"Unknown {kind} {name!r}; name yours as module:attribute."
    return f"Unknown {kind} {name!r}; choose from {', '.join(valid)}."
