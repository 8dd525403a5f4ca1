"""The contract of a place that keeps files."""

from contextlib import AbstractContextManager
from typing import Protocol


class Folder(Protocol):
    """Files named by keys such as `runs/000001.parquet`. A reader sees a whole file or none."""

    location: str

    def exists(self) -> bool: ...

    def names(self, directory: str) -> list[str]:
        """The sorted keys in a directory."""

    def read(self, key: str) -> tuple[bytes, str] | None:
        """The content and its version, if the file exists."""

    def write(self, key: str, data: bytes) -> None: ...

    def swap(self, key: str, data: bytes, version: str | None) -> bool:
        """Write only if the file is still at `version`, or still absent for None."""

    def remove(self, key: str, version: str | None = None) -> None:
        """With a version, only if the file is still at it."""

    def lock(self, name: str) -> AbstractContextManager[object]:
        """Held by one process at a time, and given up if that process dies."""
