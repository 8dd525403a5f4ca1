"""Keeping Prefect's cached task results inside the store."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, Literal

from prefect import Task
from prefect.cache_policies import CachePolicy
from prefect.filesystems import WritableFileSystem
from prefect.serializers import Serializer

from slackfree.basics import RunError, digest
from slackfree.pipeline import Run, deserialise, serialise
from slackfree.store import open_folder

_folder = cache(open_folder)


class StageSerializer(Serializer):
    type: Literal["slackfree"] = "slackfree"

    def dumps(self, obj: Any) -> bytes:
        return json.dumps(serialise(obj)).encode()

    def loads(self, blob: bytes) -> Any:
        return deserialise(json.loads(blob))


class StoreCache(WritableFileSystem):
    """The folder `cache/` of a store. Writes are atomic, and an entry that is damaged or does not load is a miss."""

    _block_type_name = "slackfree cache"

    location: str

    def read_path(self, path: str, _sync: bool = True) -> bytes:  # type: ignore[override]
        data, _ = _folder(self.location).read(f"cache/{path}") or (b"", "")
        if hashlib.sha256(data[32:]).digest() != data[:32]:
            raise FileNotFoundError(path)
        # Prefect would unpickle a record that asked for it, so the entry gives only the result, and never the means.
        metadata = {"storage_key": path, "serializer": {"type": "slackfree"}}
        return json.dumps({"metadata": metadata, "result": data[32:].decode()}).encode()

    def write_path(self, path: str, content: bytes, _sync: bool = True) -> None:  # type: ignore[override]
        content = json.loads(content)["result"].encode()
        # A run loses nothing but time without its cache entry.
        with suppress(RunError):
            _folder(self.location).write(f"cache/{path}", hashlib.sha256(content).digest() + content)

    @classmethod
    def registered(cls, location: str) -> "StoreCache":
        """Prefect takes result storage only as a block that its server knows."""
        for _ in range(3):
            block = cls(location=location)
            # Another flow may be registering the same block.
            with suppress(Exception):
                block.save(f"store-{digest(location)[:16]}", overwrite=True)
                return block
        raise RunError("The Prefect server would not register the store's cache.")


def kept_in(cache: StoreCache | None, task: Task[Any, Any]) -> Task[Any, Any]:
    options: dict[str, Any] = {"result_storage": cache, "persist_result": cache is not None}
    return task.with_options(result_serializer=StageSerializer(), **options)


def by_content(prefix: str, key: Callable[[Run], str | None]) -> CachePolicy:
    """Prefect's default key holds the flow run's id, so nothing would be reused between flow runs."""

    def compute(context: Any, parameters: dict[str, Any]) -> str:
        run = parameters["job"].run if "job" in parameters else parameters["run"]
        return f"{prefix}-{key(run)}"

    return CachePolicy.from_cache_key_fn(compute)
