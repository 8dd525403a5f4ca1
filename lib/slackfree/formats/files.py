"""Reading a path, `FILE#K`, a built-in instance's name, or another package's model."""

import os
import warnings
from copy import copy
from pathlib import Path
from typing import Any

from slackfree.basics import FORMATS, InputError, Notice, Reading, printable
from slackfree.basics.registry import kind_of
from slackfree.formats.detect import detect
from slackfree.formats.generated.names import built_in
from slackfree.formats.in_memory.models import from_memory
from slackfree.formats.program import decapitalised
from slackfree.formats.text.decoding import doubt_of_guess, doubt_of_twins
from slackfree.formats.text.source import Source, load
from slackfree.problems import BinaryProgram, IndependentSet, Problem

_KINDS = {
    "mdkp": "a knapsack",
    "mis": "a graph, for an independent set",
    "tsp": "a TSP",
    "cvrp": "vehicle routing",
    "qap": "a quadratic assignment",
}


def read(path: Any, format: str | None = None, complement: bool = False, **more: Any) -> Problem:
    """One problem. `FILE#K` is the K-th of a file, from 1. A built-in instance's name also serves, and so does a
    model of another package, or a QUBO as an array or a dict; the manual lists them.

    `format` overrides the format found from the content. `complement` turns a clique instance into the
    equivalent independent set instance. `more` takes the other fields of `Reading`.

    Args:
        path: A file, a name, or a model in memory.
        format: By default it is told from the content.
        complement: Whether to take a graph's complement, to find its cliques.
        **more: The other fields of `Reading`.

    Raises:
        InputError: The file is missing or damaged, or holds several problems and none is named.
    """
    problems = read_all(path, format, complement, **more)
    if len(problems) > 1:
        name, count = Path(path).name, len(problems)
        raise InputError(f"{name} holds {count} problems; choose one as {name}#1 to {name}#{count}.")
    return problems[0]


def read_all(path: Any, format: str | None = None, complement: bool = False, **more: Any) -> list[Problem]:
    """Every problem that `path` names, in the order of its file. It takes and raises what `read` does."""
    reading = Reading(format=format, complement=complement, **more)
    if reading.format:
        FORMATS.check_function(reading.format, "the source")
    if isinstance(path, str | os.PathLike):
        problems = _named(os.fspath(path), reading)
    elif reading.text_encoding or (format and isinstance(path, Problem)):
        raise InputError(f"A format or a text encoding applies to a file, not to a {type(path).__name__}.")
    else:
        problems = [path if isinstance(path, Problem) else from_memory(path, reading)]
    return [_as_asked(problem, reading) for problem in problems]


def source_of(path: Any) -> str | None:
    """The whole path of the file that `read` would open, if any."""
    if not isinstance(path, str | os.PathLike):
        return None
    for text in (os.fspath(path), os.fspath(path).rpartition("#")[0]):
        if os.path.isfile(file := os.path.expanduser(text)):  # noqa: PTH111, PTH113
            return printable(str(Path(file).absolute()))
    return None


def _named(text: str, reading: Reading) -> list[Problem]:
    file, mark, number = text.rpartition("#")
    # os.path.exists, unlike Path.exists, is simply false for a name that is too long.
    exists = os.path.exists(text)  # noqa: PTH110
    if not exists and (generated := built_in(text)):
        if reading.radius:
            raise InputError(f"{text}: --radius applies to a table with the columns 'x' and 'y', or 'lat' and 'lon'.")
        return [_titled(generated, generated.name, f"{_kind(generated)}, built in")]
    if exists or not mark:
        return _parse(Path(text), reading)
    problems = _parse(Path(file), reading)
    if number not in map(str, range(1, len(problems) + 1)):
        raise InputError(f"{Path(file).name} has no problem #{number}; it holds #1 to #{len(problems)}.")
    return [problems[int(number) - 1]]


def _parse(path: Path, reading: Reading) -> list[Problem]:
    source = load(path.expanduser(), reading)
    try:
        format = reading.format or ("csv" if reading.radius else detect(source))
        problems = FORMATS.load(format)(source)
    except InputError as error:
        placed = str(error).startswith((f"{source.name}:", f"{source.name},"))
        text = str(error if placed else source.error(source.last, decapitalised(str(error))))
        hint = " The file is not UTF-8; --text-encoding names its encoding."
        raise InputError(text + hint * source.guessed_encoding) from None
    if not isinstance(problems, list | tuple) or not problems or not all(isinstance(p, Problem) for p in problems):
        raise FORMATS.broken(format, f"must return a list of problems, and what it returned is {kind_of(problems)}")
    _warn(source, problems[0])
    encoding = "Windows-1252, a guess" if source.guessed_encoding else reading.text_encoding
    return [
        _titled(
            problem,
            source.stem if len(problems) == 1 else f"{source.stem}#{k}",
            (problem.read_as or f"{_kind(problem)} (--format {format})")
            + (f"; text in {encoding}" if encoding else "")
            + (f"; the worksheet {source.worksheet!r}" if source.worksheet else ""),
        )
        for k, problem in enumerate(problems, 1)
    ]


def _kind(problem: Problem) -> str:
    kind = _KINDS.get(problem.kind, f"a {problem.kind} problem")
    return f"{kind} whose distances differ by direction" if getattr(problem, "one_way", False) else kind


def _titled(problem: Problem, name: str, read_as: str) -> Problem:
    """Unlike `dataclasses.replace`, this does not check a large problem all over again."""
    titled = copy(problem)
    object.__setattr__(titled, "name", name)
    object.__setattr__(titled, "read_as", read_as)
    return titled


def _warn(source: Source, problem: Problem) -> None:
    program = isinstance(problem, BinaryProgram)
    labels = getattr(problem, "names" if program else "labels", None) or ()
    doubts = [doubt_of_guess(map(str, labels or problem.variable_names()))] if source.guessed_encoding else []
    # In a program, `x` beside `X` is ordinary.
    if not program or not all(map(str.isascii, labels)):
        doubts.append(doubt_of_twins(label for label in labels if isinstance(label, str)))
    for doubt in filter(None, doubts):
        source.notice(None, doubt)
    more = len(source.notices) - 5
    for notice in source.notices[:5] + [f"{source.name}: and {more:,} more notices."] * (more > 0):
        warnings.warn(notice, Notice, stacklevel=6)


def _as_asked(problem: Problem, reading: Reading) -> Problem:
    if reading.sense not in (None, problem.sense):
        raise InputError(
            f"{problem.name}: --sense applies to a program or a QUBO as it is read, "
            f"and this is {_kind(problem)} whose sense is {problem.sense}."
        )
    if reading.radius and getattr(problem, "sites", None) is None:
        raise InputError(
            f"{problem.name}: --radius applies to a table with the columns 'x' and 'y', or 'lat' and 'lon'."
        )
    if not reading.complement:
        return problem
    if not isinstance(problem, IndependentSet):
        raise InputError(f"{problem.name}: --complement applies to graphs, and this is a {problem.kind} problem.")
    other = problem.complement()
    return _titled(other, other.name, f"the complement of {problem.read_as or 'a graph'}")
