"""A task's result in S3. A program set's is a tree of files, each of which names the next."""

import posixpath
from typing import Any

from slackfree.backends.braket.action import difference
from slackfree.backends.braket.price import billed_minutes
from slackfree.backends.braket.service import PREFIX, service_for
from slackfree.backends.paid import Action, Entry, Fetched, ServiceError
from slackfree.basics import RunError


def fetch(entry: Entry, action: Action) -> Fetched | None:
    try:
        result = _file(entry, "results.json")
        if entry.sharing.place is not None:
            result = part_of(entry, result, entry.sharing.place)
    except ServiceError as error:
        if error.code in ("NoSuchKey", "404"):
            return None
        raise
    except (AttributeError, IndexError, KeyError, TypeError) as error:
        raise RunError(f"The result of {entry.task.arn} does not hold this circuit's ({error!r}).") from None
    if failure := result.get("failureMetadata"):
        reason = str(failure.get("failureReason") or "no reason given").rstrip(".")
        return Fetched(failure=f"This circuit of the program set failed ({reason})", unbilled=True)
    if other := difference(result, entry.device, action, entry.shots):
        return Fetched(failure=f"The result of {entry.task.arn} is for another {other} than was sent")
    return Fetched(result, minutes=billed_minutes(result))


def part_of(entry: Entry, whole: Any, place: int) -> Any:
    """One program's result, in the shape of a lone task's."""
    program, folder = _followed(entry, whole["programResults"][place], "")
    executable, _ = _followed(entry, program["executableResults"][0], folder)
    if not executable.keys() & {"measurements", "measurementProbabilities", "failureMetadata"}:
        return {"failureMetadata": {"failureReason": "it was cancelled before it ran"}}
    source, _ = _followed(entry, program["source"], folder)
    metadata, _ = _followed(entry, whole["taskMetadata"], "")
    return executable | {"taskMetadata": metadata, "additionalMetadata": {"action": source}}


def _followed(entry: Entry, link: Any, folder: str) -> tuple[Any, str]:
    """The file that a relative path names, with its folder. Its content may also stand in the path's place."""
    if not isinstance(link, str):
        return link, folder
    path = posixpath.normpath(posixpath.join(folder, link))
    return _file(entry, path), posixpath.dirname(path)


def _file(entry: Entry, path: str) -> Any:
    directory = entry.task.directory or f"{PREFIX}/{str(entry.task.arn).rpartition('/')[2]}"
    try:
        content = service_for(entry.device, entry.billing.region).result(entry.billing.bucket, directory, path)
    except ValueError:
        content = None
    if not isinstance(content, dict):
        raise RunError(f"s3://{entry.billing.bucket}/{directory}/{path} is no task's result.")
    return content
