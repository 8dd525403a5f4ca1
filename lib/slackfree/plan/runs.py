"""Problems with their grids. Runs are made as they are asked for, so a large grid takes no memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from slackfree.backends import Backend, backend_for
from slackfree.basics import Settings
from slackfree.pipeline import Run, run_of
from slackfree.plan.grid import Grid
from slackfree.problems import Problem


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    grid: Grid
    variants: list[Settings]
    """The grid's. They are made once, since a part's fingerprint may change as it runs."""
    suites: tuple[str, ...] = ()
    source: str | None = None


class Runs:
    def __init__(self, alone: bool = False) -> None:
        """Runs that are `alone` take the defaults of `solve`."""
        self.alone, self.instances = alone, list[Instance]()
        self.backends: dict[str, Backend] = {}
        self.kinds: dict[str, str] = {}
        """Each run's kind of problem, once `suites_by_run` has gone through them."""

    def open(self, grid: Grid) -> list[Settings]:
        """The grid's variants, with their backends read and checked."""
        variants = grid.variants()
        for settings in variants:
            if _backend_key(settings) not in self.backends:
                self.backends[_backend_key(settings)] = backend_for(settings)
            self.backends[_backend_key(settings)].check(settings)
        return variants

    def of(self, instance: Instance) -> Iterator[Run]:
        for settings in instance.variants:
            backend = self.backends[_backend_key(settings)]
            run = replace(
                run_of(instance.problem, settings, backend, instance.suites, self.alone), source=instance.source
            )
            yield from map(run.with_seed, range(settings.seed, settings.seed + (instance.grid.seeds or 1)))

    def __iter__(self) -> Iterator[Run]:
        for instance in self.instances:
            yield from self.of(instance)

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


def _backend_key(settings: Settings) -> str:
    """Runs with the same one share a backend."""
    return f"{settings.solver} {settings.sampler_options}" if settings.machine == "annealer" else settings.backend
