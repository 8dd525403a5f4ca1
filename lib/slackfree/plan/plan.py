"""The runs of a benchmark. Building a plan reads and checks everything, so bad input stops it early."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from slackfree.basics import InputError, Notice
from slackfree.basics.fingerprint import DIGITS
from slackfree.basics.registry import GIVEN
from slackfree.formats import built_in, read, read_all, source_of
from slackfree.plan.grid import Grid
from slackfree.plan.runs import Instance, Runs
from slackfree.plan.suite_file import ENDINGS, read_suite
from slackfree.plan.suites import SUITES, Part
from slackfree.problems import Problem

_NOT_INSTANCES = (".md", ".rst", ".json", ".py", ".pdf", ".png", *ENDINGS)


class Plan(Runs):
    def __init__(
        self,
        sources: Sequence[str],
        grid: Grid,
        data: str | None = None,
        format: str | None = None,
        complement: bool = False,
        **more: Any,
    ) -> None:
        super().__init__()
        for source in sources or ["quick"]:
            for part in _parts(source, Path(data).expanduser() if data else None):
                released = {"format": part.format or format, "complement": part.complement or complement}
                reading: dict[str, Any] = more | part.reading | released
                self._add(part, grid.over(part.grid), reading)
        names: dict[tuple[str, float | None], str] = {}
        for problem in (instance.problem for instance in self.instances):
            if (first := names.setdefault((problem.fingerprint, problem.known), problem.name)) != problem.name:
                warnings.warn(
                    f"{problem.name} has the same content as {first}, and shares its rows.",
                    Notice,
                    stacklevel=2,
                )

    @property
    def entries(self) -> list[tuple[Problem, Grid, tuple[str, ...]]]:
        """Released."""
        return [(instance.problem, instance.grid, instance.suites) for instance in self.instances]

    def _add(self, part: Part, grid: Grid, reading: dict[str, Any]) -> None:
        files = [GIVEN.get(file, file) for entry in part.instances for file in _files(entry)]
        found = [(problem, source_of(file)) for file in files for problem in read_all(file, **reading)]
        variants, suites = self.open(grid), (part.suite,) if part.suite else ()
        self.instances += [Instance(problem, grid, variants, suites, source) for problem, source in found]


def as_sources(given: Any) -> list[str]:
    """Names for a flow's parameters. Only this process knows that of a problem in memory."""
    names = []
    for source in given if isinstance(given, list | tuple) else [given]:
        if not isinstance(source, str | os.PathLike):
            problem = read(source)
            source = f"{problem.name}#{problem.fingerprint[:DIGITS]}"
            GIVEN[source] = problem
        names.append(os.fspath(source))
    return names


def _parts(source: str, data: Path | None) -> list[Part]:
    if source in SUITES and not Path(source).is_file():
        return SUITES[source](data)
    if source.lower().endswith(ENDINGS):
        return [read_suite(Path(source).expanduser(), data)]
    if source.isalpha() and not os.path.exists(source) and not built_in(source):  # noqa: PTH110
        raise InputError(f"{source} is neither a file nor a suite ({', '.join(SUITES)}).")
    return [Part([source], Grid())]


def _files(entry: str) -> list[str]:
    """A folder stands for the instance files in it and below it."""
    if not os.path.isdir(entry):  # noqa: PTH112
        return [entry]
    files = [
        str(path)
        for path in sorted(Path(entry).rglob("*"))
        if path.is_file()
        and not any(part.startswith(".") for part in path.relative_to(entry).parts)
        and not path.name.lower().endswith(_NOT_INSTANCES)
        and not path.name.upper().startswith(("README", "LICEN", "NOTICE"))
    ]
    if not files:
        raise InputError(f"{entry}: this folder holds no instance files.")
    return files
