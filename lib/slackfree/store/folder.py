"""Where a store's files live."""

import hashlib
import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from slackfree.basics import Folder, InputError, RunError


def open_folder(location: str | os.PathLike[str]) -> Folder:
    text = os.fspath(location)
    if text.startswith("s3://"):
        from slackfree.store.bucket import Bucket

        return Bucket(text)
    if "://" in text:
        raise InputError(f"{text}: a store is a folder or s3://BUCKET/PREFIX.")
    return LocalFolder(Path(text))


class LocalFolder:
    def __init__(self, path: Path) -> None:
        self.root = path.expanduser().absolute()
        self.location = str(self.root)
        for place in (self.root, *self.root.parents):
            if place.is_file():
                raise InputError(f"{place}: this is a file, and a store needs a folder.")

    def exists(self) -> bool:
        return self.root.is_dir()

    def names(self, directory: str) -> list[str]:
        with self._explained():
            found = (self.root / directory).glob("[!._]*")
            return sorted(f"{directory}/{path.name}" for path in found if path.is_file())

    def read(self, key: str) -> tuple[bytes, str] | None:
        with self._explained(), suppress(FileNotFoundError):
            data = (self.root / key).read_bytes()
            return data, hashlib.sha256(data).hexdigest()
        return None

    def write(self, key: str, data: bytes) -> None:
        # The unfinished file stays outside the tables' folders, where no other tool would pick it up.
        target, unfinished = self.root / key, self.root / ".work" / f"{uuid.uuid4().hex}.part"
        with self._explained():
            for directory in (target.parent, unfinished.parent):
                directory.mkdir(parents=True, exist_ok=True)
            try:
                with unfinished.open("wb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                unfinished.replace(target)
            finally:
                unfinished.unlink(missing_ok=True)
            _sync_directory(target.parent)

    def swap(self, key: str, data: bytes, version: str | None) -> bool:
        with self.lock("swap"):
            if unchanged := self._version(key) == version:
                self.write(key, data)
            self._sweep()
            return unchanged

    def remove(self, key: str, version: str | None = None) -> None:
        with self.lock("swap"), self._explained():
            if version is None or self._version(key) == version:
                (self.root / key).unlink(missing_ok=True)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        lock = FileLock(self.root / ".work" / f"{name}.lock")
        with self._explained():
            (self.root / ".work").mkdir(parents=True, exist_ok=True)
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def _version(self, key: str) -> str | None:
        found = self.read(key)
        return found[1] if found else None

    def _sweep(self) -> None:
        """Delete what killed writers left unfinished."""
        for path in (self.root / ".work").glob("*.part"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - 3600:
                    path.unlink()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"The store {self.location} cannot be used ({error.strerror or error}); what it holds is "
                "intact, and the same command will resume."
            ) from error


def _sync_directory(directory: Path) -> None:
    """Make a rename survive a power cut, on systems that can."""
    with suppress(OSError):
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
