"""A store in S3, or in any server that has S3's conditional writes."""

import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from slackfree.backends.braket.credentials import RENEW, has_lapsed
from slackfree.basics import InputError, RunError

LEASE_SECONDS = 30.0
"""A lock whose holder has not renewed it for this long is taken over."""


class Bucket:
    def __init__(self, location: str) -> None:
        try:
            import boto3
        except ImportError:
            raise InputError("A store in S3 needs one more package: pip install boto3.") from None
        self.location = location.rstrip("/")
        self.bucket, _, prefix = self.location.removeprefix("s3://").partition("/")
        self.prefix = f"{prefix}/" if prefix else ""
        with self._explained():
            self.client = boto3.Session().client("s3")
        self._lost = threading.Event()

    def exists(self) -> bool:
        return bool(self._call("list_objects_v2", Prefix=self.prefix, MaxKeys=1)["KeyCount"])

    def names(self, directory: str) -> list[str]:
        with self._explained():
            pages = self.client.get_paginator("list_objects_v2").paginate(
                Bucket=self.bucket, Prefix=f"{self.prefix}{directory}/", Delimiter="/"
            )
            return sorted(item["Key"].removeprefix(self.prefix) for page in pages for item in page.get("Contents", ()))

    def read(self, key: str) -> tuple[bytes, str] | None:
        if (found := self._call("get_object", ("NoSuchKey",), Key=self.prefix + key)) is None:
            return None
        with self._explained():
            return found["Body"].read(), found["ETag"].strip('"')

    def write(self, key: str, data: bytes) -> None:
        if self._lost.is_set():
            raise RunError(f"Another process took over a lock in {self.location}; the same command will resume.")
        self._call("put_object", Key=self.prefix + key, Body=data)

    def swap(self, key: str, data: bytes, version: str | None) -> bool:
        condition = {"IfNoneMatch": "*"} if version is None else {"IfMatch": f'"{version}"'}
        return self._call("put_object", _CONFLICTS, Key=self.prefix + key, Body=data, **condition) is not None

    def remove(self, key: str, version: str | None = None) -> None:
        condition = {} if version is None else {"IfMatch": f'"{version}"'}
        self._call("delete_object", _CONFLICTS, Key=self.prefix + key, **condition)

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """A lease: the holder keeps rewriting an object, and a rival takes it once it has stopped changing."""
        key, owner, done = f".work/{name}.lock", uuid.uuid4().hex.encode(), threading.Event()
        seen, since = None, time.monotonic()
        while True:
            data, version = self.read(key) or (b"", None)
            if version != seen:
                seen, since = version, time.monotonic()
            if data == owner or (
                (not data or time.monotonic() - since > LEASE_SECONDS) and self.swap(key, owner, version)
            ):
                break
            time.sleep(0.2)

        def replace(content: bytes) -> bool:
            data, version = self.read(key) or (b"", None)
            return data.startswith(owner) and self.swap(key, content, version)

        def renew() -> None:
            renewed = time.monotonic()
            while not done.wait(LEASE_SECONDS / 6):
                with suppress(RunError):
                    renewed = time.monotonic() if replace(owner + uuid.uuid4().hex.encode()) else renewed
                if time.monotonic() - renewed > LEASE_SECONDS / 2:
                    self._lost.set()

        renewer = threading.Thread(target=renew, daemon=True)
        renewer.start()
        try:
            yield
        finally:
            done.set()
            renewer.join()
            replace(b"")

    def _call(self, method: str, expected: tuple[str, ...] = (), **arguments: Any) -> Any:
        """The reply, or None for an error that is expected."""
        with self._explained():
            try:
                return getattr(self.client, method)(Bucket=self.bucket, **arguments)
            except self.client.exceptions.ClientError as error:
                if error.response["Error"]["Code"] in expected:
                    return None
                raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            yield
        except (BotoCoreError, ClientError, RuntimeError) as error:
            if has_lapsed(error):
                raise RunError(RENEW) from None
            if isinstance(error, RuntimeError):
                raise
            raise RunError(f"The store {self.location} cannot be used ({' '.join(str(error).split())}).") from None


_CONFLICTS = ("PreconditionFailed", "ConditionalRequestConflict", "NoSuchKey")
