"""What a flow run is called in the UI."""

from pathlib import PurePath
from typing import Any

from prefect import runtime

from slackfree.basics import printable

MOST_SOURCES = 3


def bench_name() -> str:
    parameters = runtime.flow_run.parameters
    grid: Any = parameters.get("grid") or {}
    backends = dict(grid).get("backend") or ["local"]
    backends = [backends] if isinstance(backends, str) else backends
    return f"{_listed(parameters.get('sources') or ['quick'])} on {_listed(backends)}"


def collect_name() -> str:
    return f"collect {_listed([runtime.flow_run.parameters.get('store') or 'results'])}"


def inbox_name() -> str:
    return f"inbox {_listed([str(runtime.flow_run.parameters.get('folder'))])}"


def report_name() -> str:
    return f"report {_listed(runtime.flow_run.parameters.get('stores') or ['results'])}"


def _listed(names: list[str]) -> str:
    """A path or an ARN is known by its last part."""
    shown = ", ".join(printable(PurePath(name).name or name)[:40] for name in names[:MOST_SOURCES])
    return shown + (f" and {len(names) - MOST_SOURCES:,} more" if len(names) > MOST_SOURCES else "")
