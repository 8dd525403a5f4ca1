"""The Prefect server that a command runs against: the configured one, or one of its own."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from slackfree.basics import InputError, RunError
from slackfree_flows.server_process import ServerProcess

START_SECONDS = 180

_standing_by: list[ServerProcess] = []


def quieten() -> None:
    """Keep Prefect's logs off the terminal, and its analytics off. Call this before importing Prefect."""
    for name, value in {
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "DO_NOT_TRACK": "1",
        # Each task would otherwise send the server a log line that only repeats its state.
        "PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL": "WARNING",
    }.items():
        os.environ.setdefault(name, value)


def configured_url() -> str | None:
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


@contextmanager
def head_start(wanted: bool = True) -> Iterator[None]:
    """Let a server that may be needed do its imports while the command does its own, and checks its input."""
    if wanted and not _standing_by and not os.environ.get("PREFECT_API_URL"):
        _standing_by.append(ServerProcess())
    try:
        yield
    finally:
        _stop_unused()


def _stop_unused() -> None:
    if _standing_by:
        _standing_by.pop().stop()


@contextmanager
def prefect_server(port: int | None = None, preload: str | None = None) -> Iterator[str]:
    """Yields the API's address. With a port, a server of our own also has its UI and its scheduler.

    The module `preload` is imported while the server starts, as both take seconds.
    """
    # Even asking for the configured address imports Prefect.
    with head_start(not port):
        if url := configured_url():
            _stop_unused()
            _check(url)
            yield url
        else:
            with _own_server(port, preload) as url, _pointed_at(url):
                yield url


@contextmanager
def _pointed_at(url: str) -> Iterator[None]:
    """Prefect's background threads read the global settings, and would each start a server otherwise."""
    from prefect.context import refresh_global_settings_context

    os.environ["PREFECT_API_URL"] = url
    refresh_global_settings_context()
    try:
        yield
    finally:
        _drain()
        del os.environ["PREFECT_API_URL"]
        refresh_global_settings_context()


def _check(url: str) -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise InputError(
                f"No Prefect server answers at PREFECT_API_URL ({type(error).__name__}); start it, or unset that."
            )


def _drain() -> None:
    """Deliver the last logs and events while there is still a server to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)


@contextmanager
def _own_server(port: int | None, preload: str | None) -> Iterator[str]:
    import httpx
    from filelock import FileLock
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    log = home / "slackfree-server.log"
    try:
        server = _standing_by.pop() if _standing_by and not port else ServerProcess(port)
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}); choose another with --port.") from None
    try:
        # Two servers must not migrate a new database at once.
        with FileLock(home / "slackfree-server.lock"):
            server.serve(log)
            if preload:
                import_module(preload)
            try:
                # The socket is already listening, so this waits for the server, or fails if it dies.
                httpx.get(f"{server.url}/health", timeout=START_SECONDS, trust_env=False).raise_for_status()
            except httpx.HTTPError:
                raise RunError(f"The Prefect server did not start; {log} says why.") from None
        yield server.url
    finally:
        server.stop()
