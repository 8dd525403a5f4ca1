"""The folders of models and of answers: on this machine, or under a prefix in S3."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol

from slackfree.basics import InputError, RunError
from slackfree.store.bucket import Bucket


@dataclass(frozen=True)
class Stamp:
    version: str
    """It changes whenever the file does."""
    modified: float | None = None
    """None where a file appears whole or not at all."""


class Tray(Protocol):
    """Names are relative, with `/` between folders."""

    location: str

    def stamps(self) -> dict[str, Stamp]:
        """Every file, at any depth."""

    def open_for_writing(self) -> set[str]:
        """As far as this machine can tell."""

    def on_disk(self, name: str, scratch: Path) -> Path:
        """The file itself, or a copy under its own name in `scratch`."""

    def write(self, name: str, data: bytes, /) -> None:
        """A reader sees the whole file or none."""

    def remove(self, name: str, /) -> None: ...


def open_tray(location: str) -> Tray:
    if location.startswith("s3://"):
        return Prefix(location)
    if "://" in location or not location:
        raise InputError(f"{location!r} is neither a folder nor s3://BUCKET/PREFIX.")
    return Directory(Path(location).expanduser().resolve())


@contextmanager
def opened(tray: Tray, name: str) -> Iterator[Path]:
    with TemporaryDirectory() as scratch:
        yield tray.on_disk(name, Path(scratch))


class Directory:
    def __init__(self, root: Path) -> None:
        self.root, self.location = root, str(root)

    def stamps(self) -> dict[str, Stamp]:
        found = {}
        for folder, inner, names in os.walk(self.root):
            inner[:] = [name for name in inner if not name.startswith(".")]
            for path in (Path(folder, name) for name in names):
                # It may be gone by now. A pipe would never end.
                with suppress(OSError):
                    if path.is_file():
                        facts = path.stat()
                        version = f"{facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
                        found[path.relative_to(self.root).as_posix()] = Stamp(version, facts.st_mtime)
        return found

    def open_for_writing(self) -> set[str]:
        import psutil

        files = (file for process in psutil.process_iter(["open_files"]) for file in process.info["open_files"] or ())
        paths = (Path(file.path) for file in files if getattr(file, "mode", "r") != "r")
        return {path.relative_to(self.root).as_posix() for path in paths if path.is_relative_to(self.root)}

    def on_disk(self, name: str, scratch: Path) -> Path:
        return self.root / name

    def write(self, name: str, data: bytes) -> None:
        target = self.root / name
        unfinished = target.with_name(f".{uuid.uuid4().hex}.part")
        with self._explained(name):
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                unfinished.write_bytes(data)
                unfinished.replace(target)
            finally:
                unfinished.unlink(missing_ok=True)

    def remove(self, name: str) -> None:
        with self._explained(name):
            (self.root / name).unlink(missing_ok=True)

    @contextmanager
    def _explained(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(f"{self.root / name} cannot be written ({error.strerror}).") from None


class Prefix(Bucket):
    def stamps(self) -> dict[str, Stamp]:
        with self._explained():
            pages = self.client.get_paginator("list_objects_v2").paginate(Bucket=self.bucket, Prefix=self.prefix)
            tags = {item["Key"]: item["ETag"] for page in pages for item in page.get("Contents", ())}
        names = {key.removeprefix(self.prefix): Stamp(tag) for key, tag in tags.items()}
        # A key with an empty part stands for a folder, or would lead out of the answers' own.
        return {name: stamp for name, stamp in names.items() if all(name.split("/"))}

    def open_for_writing(self) -> set[str]:
        return set()

    def on_disk(self, name: str, scratch: Path) -> Path:
        path = scratch / name.rpartition("/")[2]
        if found := self.read(name):
            path.write_bytes(found[0])
        return path
