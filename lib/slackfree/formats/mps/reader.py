"""The MPS format, free or fixed: its sections, and its sense."""

import re
from dataclasses import replace
from itertools import takewhile
from operator import itemgetter

import numpy as np

from slackfree.basics import InputError
from slackfree.formats.mps.entries import Entries, blocks
from slackfree.formats.mps.layouts import by_columns, restored, without_comments
from slackfree.formats.mps.ordered import ORDERED
from slackfree.formats.mps.sections import QUADRATIC, Sections
from slackfree.formats.text.source import Source, quoted
from slackfree.problems import Problem

KEYWORD = re.compile(r"\s*(ROWS|COLUMNS)\s*$", re.IGNORECASE)
_PLAIN = ("ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", *ORDERED, "INDICATORS", "ENDATA")
_NAMING = (*QUADRATIC, "OBJNAME")
_UNSUPPORTED = ("SETS", "CSECTION", "SCENARIOS")
_WAY = r"(MAX|MIN)(?:IMI[SZ]E|IMI[SZ]ATION|IMUM)?"
_SENSE = re.compile(rf"((?:OBJ(?:ECT(?:IVE)?)?[-_ ]?)?SENSE?)? ?[:=]? ?(?:{_WAY})?", re.IGNORECASE)
_COMMENT = re.compile(rf"\s*\*\s*(?:[a-z_ ]*(?:sense|direction)\s*[:=]?\s*)?{_WAY}\W*$", re.IGNORECASE)
_FIRST_WORDS = {*_PLAIN, *_NAMING, *_UNSUPPORTED}


def mps(source: Source) -> list[Problem]:
    """As plain words if that reads, since a name may begin with `$`. Else without comments, and then by columns.

    Of the errors, that of the reading which got furthest is the one to report.
    """
    errors: list[tuple[int, str]] = []
    lines = source.lines
    for rewrite in (list, without_comments, by_columns):
        before, lines = lines, rewrite(lines)
        if errors and lines == before:
            continue
        attempt = replace(source, lines=lines, notices=[])
        try:
            sections, senses = _read(attempt, spaced=rewrite is by_columns)
        except InputError as error:
            errors.append((_line_of(str(error), source), str(error)))
            continue
        try:
            problem = _finish(attempt, sections, senses)
        except InputError as error:
            # This reading got to the end, though its error may name the line on which a variable first stands.
            errors.append((len(source.lines) + 1, str(error)))
        else:
            source.notices.extend(map(restored, attempt.notices))
            return [problem]
    _, furthest = max(errors, key=itemgetter(0))
    raise InputError(restored(furthest))


def _line_of(error: str, source: Source) -> int:
    """An error without a line is one of the whole file."""
    found = re.match(r", line ([0-9]+):", error.removeprefix(source.name))
    return int(found[1]) if found else len(source.lines)


def _read(source: Source, spaced: bool) -> tuple[Sections, dict[str, int]]:
    """The sections, and each sense that the file states with its line."""
    sections, section = Sections(source, spaced), ""
    senses: dict[str, int] = {}
    for block in blocks(source):
        done = 0
        for k in [*_candidates(block, section), len(block)]:
            words = block.entry(k) if k < len(block) else []
            key, sense = _heading(words)
            if words and not key:
                continue
            if section and k > done:
                sections.read(section, block[done:k])
            if key in _UNSUPPORTED:
                raise block.error(k, f"the {key} section is not supported; write its constraints as linear rows.")
            if key == "ENDATA":
                return sections, senses
            if key:
                section, done = key, k + 1
                senses |= {sense: int(block.lines[k])} if sense else {}
                sections.open(key, words[1:], int(block.lines[k]))
    raise source.error(len(source.lines), "the file ends without ENDATA. Is it cut short?")


def _candidates(block: Entries, section: str) -> list[int]:
    """The entries that may be headings. None has more than three words, and one of three is about the sense."""
    short = np.flatnonzero(block.counts <= 2)
    before_rows = section in ("", "OBJSENSE", "OBJNAME") or (len(block) and block.lines[0] == 1)
    threes = np.flatnonzero(block.counts == 3)[:20].tolist() if before_rows else []
    return sorted([k for k, word in zip(short.tolist(), block[short].word(0), strict=True) if len(word) > 2] + threes)


def _heading(words: list[str]) -> tuple[str, str]:
    """The section that these words open, if any, and the sense that they state."""
    key = words[0].upper() if words else ""
    if key in _FIRST_WORDS and len(words) <= 1 + (key not in _PLAIN):
        return key, ""
    found = _SENSE.fullmatch(" ".join(words))
    return ("OBJSENSE", (found[2] or "").upper()) if found and (found[1] or found[2]) else ("", "")


def _finish(source: Source, sections: Sections, senses: dict[str, int]) -> Problem:
    """A section outranks a comment such as PuLP's `*SENSE:Maximize`."""
    head = list(takewhile(lambda line: not KEYWORD.match(line), source.lines[:2000]))
    commented = [found[1].upper() for line in head if len(line) < 200 and (found := _COMMENT.match(line))]
    if len(senses) > 1 and not source.reading.sense:
        line = max(senses.values())
        raise source.error(line, "the file states both senses; choose one with --sense max or --sense min.")
    if stated := list(senses) or commented:
        return sections.program(f"an MPS file{'' if senses else ' with its sense in a comment'}", stated[0] == "MAX")
    if not source.reading.sense:
        doubt = next((line.strip() for line in head if re.search(r"\bmaximi[sz]", line, re.IGNORECASE)), None)
        despite = f" despite {quoted(doubt)}" if doubt else ""
        source.notice(None, f"the file states no sense, so it is minimised{despite}; --sense max maximises it.")
    return sections.program("an MPS file that states no sense", False)
