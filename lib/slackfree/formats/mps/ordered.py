"""The sections of an MPS file that list things in order: special ordered sets, and piecewise linear functions."""

from collections.abc import Mapping
from typing import Any

from slackfree.formats.mps.entries import Entries
from slackfree.formats.program import in_order, sets_of
from slackfree.formats.text.source import NUMBER, quoted
from slackfree.problems.program.curves import Curve

ORDERED = ("SOS", "PWLOBJ", "GENCONS")


class Ordered:
    def __init__(self, columns: Mapping[str, int]) -> None:
        self.columns = columns
        self.sets: list[tuple[int, list[tuple[int, float]]]] = []
        self.in_objective: dict[int, list[list[float]]] = {}
        self.functions: list[tuple[list[int], list[list[float]]]] = []
        """Each one's argument and value, and its points."""

    def read(self, section: str, entries: Entries) -> None:
        read_entry = {"SOS": self._set, "PWLOBJ": self._objective_point, "GENCONS": self._function}[section]
        for k in range(len(entries)):
            if expected := read_entry(entries[k : k + 1]):
                raise entries.error(k, f"expected {expected}, found {quoted(' '.join(entries.entry(k)))}.")

    def fields(self) -> dict[str, Any]:
        sets = {level: [in_order(members) for own, members in self.sets if own == level] for level in (1, 2)}
        curves = [Curve(argument, None, points) for argument, points in self.in_objective.items()]
        curves += [Curve(variables[0], variables[1], points) for variables, points in self.functions if variables]
        return sets_of(sets, len(self.columns)) | {"curves": curves}

    def _set(self, entry: Entries) -> str | None:
        """`S1 name` opens a set. A member is `x 1`, `x:1` or `name x 1`. Returns what was expected, at a fault."""
        words = " ".join(entry.entry(0)).replace(":", " ").split() or [""]
        name, has_weight = words[len(words) == 3], len(words) > 1 and NUMBER.fullmatch(words[-1])
        if words[0].upper() in ("S1", "S2") and not (name in self.columns and has_weight):
            self.sets.append((int(words[0][1]), []))
        elif self.sets and name in self.columns:
            weight = (
                entry.source.number(words[-1], int(entry.lines[0]), "a weight", float("inf")) if has_weight else 0.0
            )
            self.sets[-1][1].append((self.columns[name], weight))
        else:
            return "'S1', 'S2' or a declared variable"
        return None

    def _objective_point(self, entry: Entries) -> str | None:
        name, *point = entry.entry(0)
        if name not in self.columns or len(point) != 2:
            return "a declared variable and a point"
        self.in_objective.setdefault(self.columns[name], []).append([entry.numbers(1)[0], entry.numbers(2)[0]])
        return None

    def _function(self, entry: Entries) -> str | None:
        """`PWL name`, then its argument and its value, and then its points."""
        words = entry.entry(0)
        variables, points = self.functions[-1] if self.functions else (None, [])
        if variables == []:
            if len(words) != 2 or not all(word in self.columns for word in words):
                return "the function's two variables"
            variables += [self.columns[word] for word in words]
        elif words[0].upper() == "PWL":
            self.functions.append(([], []))
        elif variables and len(words) == 2 and not words[0].isalpha():
            points.append([entry.numbers(0)[0], entry.numbers(1)[0]])
        else:
            return "a piecewise linear function, the only general constraint that is read"
        return None
