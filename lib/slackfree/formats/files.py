"""Reading a path, `FILE#K` or a built-in instance's name."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from slackfree.basics import FORMATS, InputError, Notice, Reading
from slackfree.formats.detect import detect
from slackfree.formats.generated import built_in
from slackfree.formats.source import load
from slackfree.problems import IndependentSet, Problem


def read(path: str | os.PathLike[str], format: str | None = None, complement: bool = False, **more: Any) -> Problem:
    """One problem. `FILE#K` is the K-th of a file, from 1; a built-in instance's name also serves.

    `format` overrides the format found from the content. `complement` turns a clique instance into the
    equivalent independent set instance. `more` takes the other fields of `Reading`.
    """
    problems = read_all(path, format, complement, **more)
    if len(problems) > 1:
        name, count = Path(path).name, len(problems)
        raise InputError(f"{name} holds {count} problems; choose one as {name}#1 to {name}#{count}.")
    return problems[0]


def read_all(
    path: str | os.PathLike[str], format: str | None = None, complement: bool = False, **more: Any
) -> list[Problem]:
    """Every problem that `path` names."""
    Reading(format=format, complement=complement, **more)
    if format:
        FORMATS.check(format)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected a problem or a path, not a {type(path).__name__}; see slackfree.read.")
    text = os.fspath(path)
    file, mark, number = text.rpartition("#")
    # os.path.exists, unlike Path.exists, is simply false for a name that is too long.
    exists = os.path.exists(text)  # noqa: PTH110
    if not exists and (generated := built_in(text)):
        problems = [generated]
    elif exists or not mark:
        problems = _parse(Path(text), format)
    else:
        problems = _parse(Path(file), format)
        if number not in map(str, range(1, len(problems) + 1)):
            raise InputError(f"{Path(file).name} has no problem #{number}; it holds #1 to #{len(problems)}.")
        problems = [problems[int(number) - 1]]
    return [_complement(problem) for problem in problems] if complement else problems


def _parse(path: Path, format: str | None) -> list[Problem]:
    source = load(path.expanduser())
    try:
        problems = FORMATS.load(format or detect(source))(source)
    except InputError as error:
        if str(error).startswith(source.name):
            raise
        raise source.error(None, str(error)[0].lower() + str(error)[1:]) from None
    if source.guessed_encoding and not all(name.isascii() for name in problems[0].variable_names()):
        warnings.warn(f"{source.name} is not UTF-8, so its labels were read as Windows-1252.", Notice, stacklevel=4)
    if len(problems) == 1:
        return [replace(problems[0], name=source.stem)]
    return [replace(problem, name=f"{source.stem}#{k}") for k, problem in enumerate(problems, 1)]


def _complement(problem: Problem) -> Problem:
    if not isinstance(problem, IndependentSet):
        raise InputError(f"{problem.name}: --complement applies to graphs, and this is a {problem.kind} problem.")
    return problem.complement()
