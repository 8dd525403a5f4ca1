"""Seeds in batches, so that starting a task costs little beside its work."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

from slackfree.pipeline import Record, Run

BATCH_SECONDS = 3.0
"""Some thirty times what a task costs, and little to lose in a crash."""
MOST_SEEDS = 200


@dataclass(frozen=True, eq=False)
class Batch:
    """Runs that differ in their seed alone."""

    first: Run
    seeds: list[int]

    @property
    def runs(self) -> Iterator[Run]:
        return map(self.first.with_seed, self.seeds)


def by_instance_and_method(runs: Iterable[Run]) -> Iterator[Batch]:
    """Each has all the seeds that follow one another."""

    def key(run: Run) -> Hashable:
        return run.problem.fingerprint, run.problem.known, run.source, run.suites, run.circuits, _kind_of(run)

    for _, series in groupby(runs, key):
        first = next(series)
        yield Batch(first, [first.settings.seed, *(run.settings.seed for run in series)])  # noqa: B031


class Costs:
    """What runs have taken lately. A kind of run that has not been seen goes one seed at a time."""

    def __init__(self) -> None:
        self.seconds: dict[Hashable, float] = {}

    def split(self, series: Batch) -> Iterator[Batch]:
        """Each batch is sized when it is asked for. Shots that may be billed are never batched."""
        run, start = series.first, 0
        may_be_billed = run.backend.paid or run.backend.cost_is_unknown
        while start < len(series.seeds):
            seconds = BATCH_SECONDS if may_be_billed else self.seconds.get(_kind_of(run), BATCH_SECONDS)
            size = max(int(BATCH_SECONDS / max(seconds, BATCH_SECONDS / MOST_SEEDS)), 1)
            seeds = series.seeds[start : start + size]
            yield Batch(run.with_seed(seeds[0]), seeds)
            start += size

    def note(self, batch: Batch, records: Sequence[Record]) -> None:
        run, rows = batch.first, [record.result for record in records if record.result.status != "failed"]
        if rows:
            has_own_dual = run.with_seed(0).dual_id != run.with_seed(1).dual_id
            dual = fmean(row.seconds_dual for row in rows) if has_own_dual else 0.0
            rest = fmean(row.seconds_train + row.seconds_sample + row.seconds_score for row in rows)
            self.seconds[_kind_of(run)] = dual + rest


def _kind_of(run: Run) -> Hashable:
    """Instances of one size cost about the same under the same settings."""
    settings = tuple(value for name, value in run.settings if name != "seed")
    return run.problem.kind, run.problem.variables, settings
