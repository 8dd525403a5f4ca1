"""A table with one row for each key, which several writers can fill at once.

Rows go into the last of a series of numbered files, which is rewritten whole until it is full. So small
files never pile up, and every change is one atomic swap: at no moment is a row torn, doubled or missing,
not even for another tool that reads the folder. A writer that loses the swap reads again and retries.
"""

import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from slackfree.basics import Folder, Notice
from slackfree.store.schemas import FORMAT, check_format

Row = dict[str, Any]
Merge = Callable[[Row, Row], Row]
"""From the stored row and a new one with the same key, the row to keep."""

_VERSION = b"slackfree.format"


@dataclass(frozen=True)
class _Segment:
    rows: Any
    version: str | None


class Table:
    def __init__(self, folder: Folder, name: str, schema: Any, capacity: int) -> None:
        self.folder, self.name, self.capacity = folder, name, capacity
        self.schema, self.key = schema.with_metadata({_VERSION: str(FORMAT)}), schema.names[0]
        self._full: dict[str, Any] = {}
        """The keys of full files, which never change."""

    def scan(self) -> Iterator[Any]:
        """Each file's rows, as an Arrow table."""
        for name in self._names():
            yield self._load(name).rows

    def read(self, columns: list[str] | None = None, keys: list[str] | None = None) -> Any:
        wanted = None if keys is None else pa.array(keys, pa.string())
        parts = [self.schema.empty_table().select(columns or self.schema.names)]
        for rows in self.scan():
            rows = rows if wanted is None else rows.filter(pc.is_in(rows[self.key], wanted))
            parts.append(rows.select(columns or self.schema.names))
        return pa.concat_tables(parts)

    def put(self, rows: list[Row], merge: Merge) -> None:
        waiting = {row[self.key]: row for row in rows}
        while waiting:
            names, segment = self._names(), None
            for name in names:
                keys = pa.array(list(waiting), pa.string())
                if name in self._full and not pc.any(pc.is_in(self._full[name], keys)).as_py():
                    segment = None
                    continue
                segment = self._load(name)
                present = pc.is_in(segment.rows[self.key], keys)
                if pc.any(present).as_py():
                    self._update(name, segment, present, waiting, merge)
                    break
            else:
                self._append(names, segment, waiting)

    def _update(self, name: str, segment: _Segment, present: Any, waiting: dict[str, Row], merge: Merge) -> None:
        stored = segment.rows.filter(present).to_pylist()
        merged = [merge(row, waiting[row[self.key]]) for row in stored]
        if merged == stored or self._swap(name, segment.version, segment.rows.filter(pc.invert(present)), merged):
            for row in stored:
                del waiting[row[self.key]]

    def _append(self, names: list[str], last: _Segment | None, waiting: dict[str, Row]) -> None:
        number = int(names[-1][-14:-8]) if names else 0
        if last is None or len(last.rows) >= self.capacity:
            number, last = number + 1, _Segment(self.schema.empty_table(), None)
        new = list(islice(waiting.values(), self.capacity - len(last.rows)))
        if self._swap(f"{self.name}/{number:06d}.parquet", last.version, last.rows, new):
            for row in new:
                del waiting[row[self.key]]

    def _swap(self, name: str, version: str | None, kept: Any, new: list[Row]) -> bool:
        sink = pa.BufferOutputStream()
        rows = pa.concat_tables([kept, pa.Table.from_pylist(new, self.schema)]).replace_schema_metadata(
            self.schema.metadata
        )
        pq.write_table(rows, sink, compression="zstd", write_page_checksum=True)
        return self.folder.swap(name, sink.getvalue().to_pybytes(), version)

    def _names(self) -> list[str]:
        return [name for name in self.folder.names(self.name) if re.search(r"/\d{6}\.parquet$", name)]

    def _load(self, name: str) -> _Segment:
        if (found := self.folder.read(name)) is None:
            return _Segment(self.schema.empty_table(), None)
        data, version = found
        try:
            file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
            stated = int((file.schema_arrow.metadata or {}).get(_VERSION, FORMAT))
            rows = self._widened(file.read(use_threads=False)) if stated <= FORMAT else None
        except (pa.ArrowException, OSError, KeyError, ValueError) as error:
            if isinstance(error, MemoryError):
                raise
            self._set_aside(name, data, version)
            return _Segment(self.schema.empty_table(), None)
        check_format(stated, f"{self.folder.location}/{name}")
        assert rows is not None
        if len(rows) >= self.capacity:
            self._full[name] = rows[self.key]
        return _Segment(rows, version)

    def _widened(self, rows: Any) -> Any:
        """Columns that came after the file was written are null in it."""
        for column in self.schema:
            if column.name not in rows.schema.names and column.name != self.key:
                rows = rows.append_column(column, pa.nulls(len(rows), column.type))
        return rows.select(self.schema.names).cast(self.schema)

    def _set_aside(self, name: str, data: bytes, version: str) -> None:
        aside = f"damaged/{name.replace('/', '-')}.{version[:8]}"
        self.folder.write(aside, data)
        self.folder.remove(name, version)
        self._full.pop(name, None)
        warnings.warn(
            f"{self.folder.location}/{name} is damaged and was moved to {aside}; bench will redo its runs.",
            Notice,
            stacklevel=2,
        )
