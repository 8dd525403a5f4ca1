"""Cutting an LP file into its sections, although a variable may bear a section's name."""

import re

from slackfree.formats.lp.tokens import Tokens
from slackfree.formats.text.source import Source

SENSE = re.compile(r"\s*(max|min)(imi[sz]e|imum)?(\s*$|\s+\S+\s*:|\s*:|\s+[-+\[0-9]|\s+\S+\s*($|[-+]))", re.IGNORECASE)
_SECTION = re.compile(
    r"(?:(?P<rows>subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints|user\s+cuts)|(?P<bounds>bounds?)"
    r"|(?P<semi>semi-continuous|semis?)|(?P<curves>gen(?:eral)?\s+cons(?:traints?|trs?)?|pwl(?:obj)?)"
    r"|(?P<binary>binary|binaries|bin)|(?P<general>generals?|gen|integers?)|(?P<sos>sos)"
    r"|(?P<end>end))(?:\s*:?\s*$|\s+(?![\s:<>=]))",
    re.IGNORECASE,
)


def refuse_lp_solve(source: Source) -> None:
    """Its files also end in `.lp`. They open with `max:` or `min:`, and end each statement with a semicolon."""
    text = re.sub(r"/\*.*?\*/|//[^\n]*", " ", "\n".join(source.lines[:2000])[:20_000], flags=re.DOTALL)
    if not re.match(r"\s*(max|min)(imi[sz]e)?\s*:[^;]*;", text, re.IGNORECASE):
        return
    if not any(line.strip().lower() == "end" for line in source.lines[-100:]):
        line = next(number for number, each in enumerate(source.lines, 1) if re.search("m(ax|in)", each, re.IGNORECASE))
        raise source.error(
            line, "this is lp_solve's dialect, which is not read; convert it with lp_solve -parse -wfmps."
        )


def sections_of(source: Source) -> tuple[bool, dict[str, Tokens]]:
    """Whether the objective is maximised, and the words of each section."""
    refuse_lp_solve(source)
    cutter, maximise = _Cutter(source), False
    for line, words in source.words(("\\",)):
        text = " ".join(words)
        if not cutter.current:
            if not SENSE.match(text):
                continue
            cutter.open("objective", line)
            maximise, text = text.lower().startswith("max"), re.sub(r"^[a-zA-Z]+\s*:?", "", text)
        elif (found := _SECTION.match(text)) and not cutter.is_name(line, found):
            cutter.open(str(found.lastgroup), line)
            text = text[found.end() :]
        if cutter.current == "end":
            return maximise, cutter.sections
        cutter.add(line, text)
    missing = "'End'. Is the file cut short?" if cutter.current else "'Maximize' or 'Minimize'."
    raise source.error(len(source.lines), f"the file ends without {missing}")


class _Cutter:
    def __init__(self, source: Source) -> None:
        self.source, self.current, self.indent = source, "", 0
        self.sections = {name: Tokens(source) for name in ("objective", *_SECTION.groupindex)}
        self.undeclared: set[str] = set()
        """Variables that have been used, and not yet listed as binary or general."""
        self.last_indent = 0
        ends = (k for k in range(len(source.lines), 0, -1) if source.lines[k - 1].lower().split()[:1] == ["end"])
        self.last_end = next(ends, 0)

    def _indent(self, line: int) -> int:
        text = self.source.lines[line - 1]
        return len(text) - len(text.lstrip())

    def open(self, section: str, line: int) -> None:
        self.current, self.indent = section, self._indent(line)
        self.last_indent = self.indent

    def add(self, line: int, text: str) -> None:
        names = self.sections[self.current].add(line, text)
        if self.current in ("binary", "general"):
            self.undeclared.difference_update(names)
        else:
            self.undeclared.update(names)
        self.last_indent = self._indent(line)

    def is_name(self, line: int, found: re.Match[str]) -> bool:
        """Whether the keyword that starts this line is a variable or a row's label."""
        word, rest = found[0].strip(" :"), found.string[found.end() :]
        if " " in word or line == self.last_end:
            return False
        indented, known = self._indent(line) > self.indent, word in self.undeclared
        if self.current in ("binary", "general"):
            return (known and self._indent(line) >= self.last_indent) or (
                indented and (bool(rest) or found.lastgroup not in ("binary", "general", "bounds", "sos"))
            )
        if self.current == "bounds":
            return rest.lower() == "free"
        last = self.sections[self.current].last()
        if found[0].rstrip().endswith(":"):
            return self._is_label(line, found)
        if last in ("+", "-", "*", "[") or rest[:1] in ("*", "^"):
            return True
        if self.current == "objective" and found.lastgroup == "rows":
            return last in ("", ":") and (indented or rest[:1] in ("+", "-"))
        # A row may begin with a variable, but no list of bounds or integers begins with a sign and a name.
        return (last in ("", ":") and indented) or bool(re.match(r"[-+]\s*[0-9.]*\s*(?!inf)[^\W\d]", rest))

    def _is_label(self, line: int, found: re.Match[str]) -> bool:
        """A keyword and a colon alone open a section, unless a sum follows where none would."""
        after = next(filter(None, map(str.strip, self.source.lines[line : line + 5])), "")
        opens_sum = re.match(r"[-+]\s*[0-9.e]*\s*(?!inf)[^\W\d]", after)
        return bool(opens_sum) and (found.lastgroup != "rows" or not self.sections[self.current].last())
