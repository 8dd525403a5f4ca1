"""The store: five tables and a format version."""

import json
import os
from collections.abc import Iterable, Sequence
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from slackfree.basics import InputError, RunError
from slackfree.pipeline import Record, Result
from slackfree.pipeline.details import Details
from slackfree.store import schemas
from slackfree.store.folder import open_folder
from slackfree.store.problems import Problems
from slackfree.store.table import Row, Table

FINAL = ("ok", "infeasible", "qubit_limit")


def is_final(status: str, backend: str) -> bool:
    """A real device's width is that of one day's calibration."""
    is_real = backend.startswith(("braket:arn:", "ibm:")) and not backend.startswith("ibm:fake_")
    return status in FINAL and not (status == "qubit_limit" and is_real)


class Store:
    """Stored runs, as Parquet tables. Nothing is created until something is added.

    Args:
        location: A folder, or `s3://BUCKET/PREFIX`.
    """

    def __init__(self, location: str | os.PathLike[str] = "results") -> None:
        try:
            self.folder = folder = open_folder(location)
            found = folder.read("format.json")
        except RunError as error:
            raise InputError(str(error).partition("; what it holds")[0].rstrip(".") + ".") from None
        self.runs = Table(folder, "runs", schemas.RUNS, 1000)
        self.traces = Table(folder, "traces", schemas.TRACES, 200)
        self.parameters = Table(folder, "parameters", schemas.PARAMETERS, 200)
        self.counts = Table(folder, "counts", schemas.COUNTS, 200)
        self.rounds = Table(folder, "rounds", schemas.ROUNDS, 5000)
        self.problems = Problems(folder)
        self.exists, self.format = found is not None, 0
        if found:
            try:
                self.format = int(json.loads(found[0])["format"])
            except (ValueError, KeyError, TypeError):
                # Each Parquet file states its own version too, so nothing depends on a damaged marker.
                self.exists = False
            else:
                schemas.check_format(self.format, folder.location)

    @classmethod
    def existing(cls, location: str | os.PathLike[str]) -> "Store":
        store = cls(location)
        if not store.folder.exists():
            raise InputError(f"{os.fspath(location)}: there is no such store; slackfree bench makes one.")
        return store

    @property
    def report_location(self) -> str:
        return f"{self.folder.location}/report"

    def create(self) -> None:
        """Before the first write. An older store's format rises, so that the release which wrote it refuses it."""
        if self.format != schemas.FORMAT:
            self.folder.write("format.json", json.dumps({"format": schemas.FORMAT}).encode())
            self.exists, self.format = True, schemas.FORMAT

    def add(self, records: Iterable[Record]) -> None:
        """Details go first, so a row in `runs` always has them. A finished row is never overwritten."""
        records = list(records)
        if not records:
            return
        self.create()
        traces = [{"dual_id": r.result.dual_id, **r.trace} for r in records if r.result.dual_id]
        self.traces.put(traces, _first_filled)
        self.parameters.put([{"run_id": r.result.run_id, **r.parameters} for r in records], _newest_filled)
        self.counts.put([{"run_id": r.result.run_id, **r.counts} for r in records], _first_filled)
        rounds = [{"run_id": r.result.run_id, **row} for r in records for row in r.rounds]
        self.rounds.put([row | {"round_id": f"{row['run_id']}-{row['round']}"} for row in rounds], _newest_filled)
        self.runs.put([schemas.to_row(record.result) for record in records], _finished_wins)

    def finished(self) -> dict[str, list[str]]:
        """The runs that need no more work, each with the suites that it belongs to."""
        details = self._keys(self.parameters) & self._keys(self.counts)
        traces = self._keys(self.traces) | {None}
        return {
            row["run_id"]: row["suites"]
            for part in self.runs.scan()
            for row in part.select(["run_id", "status", "backend", "dual_id", "suites"]).to_pylist()
            if is_final(row["status"], row["backend"]) and row["run_id"] in details and row["dual_id"] in traces
        }

    def add_suites(self, suites: dict[str, tuple[str, ...]]) -> None:
        """Record that these stored runs belong to these suites too."""
        rows = self.runs.read(keys=list(suites)).to_pylist() if suites else []
        if rows:
            self.create()
        self.runs.put([row | {"suites": list(suites[row["run_id"]])} for row in rows], _finished_wins)

    def amend_costs(self, run_id: str, fields: Row, by_task: dict[str, float]) -> None:
        """The one change that a finished run takes: to these `fields` of its row, and to what its rounds have cost."""
        rounds = [row for row in self.rounds_of([run_id]) if row["task_arn"] in by_task]
        self.rounds.put([row | {"cost_usd": by_task[row["task_arn"]]} for row in rounds], _newest_filled)
        self.runs.put(self.runs.read(keys=[run_id]).to_pylist(), lambda stored, _: stored | fields)

    def results(self, run_ids: list[str] | None = None) -> list[Result]:
        """The stored runs with these ids, or else all of them. Each reads its counts and histories on request."""
        results, location = map(schemas.from_row, self.runs.read(keys=run_ids).to_pylist()), self.folder.location
        return [result.with_details(partial(_details_in, location, result)) for result in results]

    def record(self, result: Result) -> Record:
        """A stored run with its details."""

        def first(table: Table, key: str | None) -> Row:
            return next(iter(table.read(keys=[key or ""]).to_pylist()), {})

        details = first(self.parameters, result.run_id), first(self.counts, result.run_id)
        return Record(result, first(self.traces, result.dual_id), *details, self.rounds_of([result.run_id]))

    def rounds_of(self, run_ids: Sequence[str]) -> list[Row]:
        """In the order of their numbers."""
        rows, wanted = [], pa.array(run_ids, pa.string())
        for part in self.rounds.scan():
            rows += part.filter(pc.is_in(part["run_id"], wanted)).to_pylist()
        return sorted(rows, key=lambda row: row["round"])

    @staticmethod
    def _keys(table: Table) -> set[str | None]:
        return set(table.read([table.key])[table.key].to_pylist())


def _details_in(location: str, result: Result) -> Details:
    return Store(location).record(result).details


def _filled(row: Row) -> bool:
    return sum(value is not None for value in row.values()) > 1


def _first_filled(stored: Row, new: Row) -> Row:
    return stored if _filled(stored) else new


def _newest_filled(stored: Row, new: Row) -> Row:
    return new if _filled(new) else stored


def _finished_wins(stored: Row, new: Row) -> Row:
    kept = stored if is_final(stored["status"], stored["backend"]) else new
    return kept | {"suites": sorted({*stored["suites"], *new["suites"]})}
