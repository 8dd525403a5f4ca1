"""The runs of a benchmark. Building a plan reads and checks everything, so bad input stops it early."""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from slackfree.backends import Backend, backend_for
from slackfree.basics import InputError, Notice, Settings
from slackfree.basics.fingerprint import DIGITS
from slackfree.basics.registry import GIVEN
from slackfree.formats import built_in, read, read_all
from slackfree.pipeline import Run, run_of
from slackfree.plan.grid import Grid
from slackfree.plan.suite_file import ENDINGS, read_suite
from slackfree.plan.suites import SUITES, Part
from slackfree.problems import Problem

_NOT_INSTANCES = (".md", ".rst", ".json", ".py", ".pdf", ".png", *ENDINGS)


class Plan:
    """Runs are made as they are asked for, so a large grid takes no memory."""

    def __init__(
        self,
        sources: Sequence[str],
        grid: Grid,
        data: str | None = None,
        format: str | None = None,
        complement: bool = False,
        **more: Any,
    ) -> None:
        self.entries: list[tuple[Problem, Grid, tuple[str, ...]]] = []
        self.backends: dict[str, Backend] = {}
        self._variants: dict[int, list[Settings]] = {}
        """By each grid's id. They are made once, since a part's fingerprint may change as it runs."""
        self.kinds: dict[str, str] = {}
        """Each run's kind of problem, once `suites_by_run` has gone through them."""
        for source in sources or ["quick"]:
            for part in _parts(source, Path(data).expanduser() if data else None):
                released = {"format": part.format or format, "complement": part.complement or complement}
                reading: dict[str, Any] = more | part.reading | released
                files = [GIVEN.get(file, file) for entry in part.instances for file in _files(entry)]
                problems = [problem for file in files for problem in read_all(file, **reading)]
                self._add(problems, grid.over(part.grid), part.suite)
        names: dict[tuple[str, float | None], str] = {}
        for problem, _, _ in self.entries:
            if (first := names.setdefault((problem.fingerprint, problem.known), problem.name)) != problem.name:
                warnings.warn(
                    f"{problem.name} has the same content as {first}, and shares its rows.",
                    Notice,
                    stacklevel=2,
                )

    def _add(self, problems: list[Problem], grid: Grid, suite: str | None) -> None:
        self._variants[id(grid)] = variants = grid.variants()
        for settings in variants:
            if _source_of(settings) not in self.backends:
                self.backends[_source_of(settings)] = backend_for(settings)
            self.backends[_source_of(settings)].check(settings)
        self.entries += [(problem, grid, (suite,) if suite else ()) for problem in problems]

    def __iter__(self) -> Iterator[Run]:
        for problem, grid, suites in self.entries:
            for settings in grid.expand(self._variants[id(grid)]):
                yield run_of(problem, settings, self.backends[_source_of(settings)], suites)

    def suites_by_run(self) -> dict[str, tuple[str, ...]]:
        """Each distinct run's id, with every suite that asks for it."""
        suites: dict[str, tuple[str, ...]] = {}
        for run in self:
            self.kinds[run.id] = run.problem.kind
            suites[run.id] = tuple(sorted({*suites.get(run.id, ()), *run.suites}))
        return suites

    def only(self, wanted: dict[str, tuple[str, ...]]) -> Iterator[Run]:
        """These runs, once each, with these suites."""
        left = dict(wanted)
        for run in self:
            if run.id in left:
                yield replace(run, suites=left.pop(run.id))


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


def _source_of(settings: Settings) -> str:
    """Runs with the same one share a backend."""
    return f"{settings.solver} {settings.sampler_options}" if settings.machine == "annealer" else settings.backend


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
