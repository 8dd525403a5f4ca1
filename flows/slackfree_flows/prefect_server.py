"""The Prefect server that a command runs against: the configured one, or one of its own."""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from slackfree.basics import InputError, Notice, RunError
from slackfree_flows.environment import bypass_proxies, check_server, prefect_settings
from slackfree_flows.server_process import ServerProcess

START_SECONDS = 180
_DATABASE_URLS = ("PREFECT_SERVER_DATABASE_CONNECTION_URL", "PREFECT_API_DATABASE_CONNECTION_URL")

_standing_by: list[ServerProcess] = []
_LIGHT = "SLACKFREE_LIGHT_SERVER"
"""The address of a server of our own that keeps no events."""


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
    url: str | None = prefect_settings().api.url
    return url


def has_automations() -> bool:
    return os.environ.get(_LIGHT) != configured_url()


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
    bypass_proxies()
    # Even asking for the configured address imports Prefect.
    with head_start(not port), ExitStack() as stack:
        if url := configured_url():
            _stop_unused()
        else:
            url = _start_own(stack, port, preload)
        check_server(url)
        yield url


def _start_own(stack: ExitStack, port: int | None, preload: str | None) -> str:
    """A command does not need Prefect's history, so it goes without where that cannot be had. `serve` does need it."""
    settings = prefect_settings()
    # The server takes its password from the same settings.
    password = settings.server.api.auth_string
    variables = {"PREFECT_API_AUTH_STRING": password.get_secret_value()} if password else {}
    try:
        url = stack.enter_context(_own_server(settings.home, port, preload))
    except RunError as error:
        if port:
            raise
        home = stack.enter_context(TemporaryDirectory(prefix="prefect-", ignore_cleanup_errors=True))
        database = f"sqlite+aiosqlite:///{home}/prefect.db"
        stack.enter_context(_with_variables({"PREFECT_HOME": home} | dict.fromkeys(_DATABASE_URLS, database)))
        url = stack.enter_context(_own_server(Path(home), port, preload))
        warnings.warn(f"{error} So Prefect keeps no history of this command.", Notice, stacklevel=2)
    stack.enter_context(_with_variables(variables | {"PREFECT_API_URL": url} | ({} if port else {_LIGHT: url})))
    stack.callback(drain)
    return url


@contextmanager
def _with_variables(variables: dict[str, str]) -> Iterator[None]:
    """Prefect's background threads read the global settings, and would each start a server without an address."""
    from prefect.context import refresh_global_settings_context

    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    refresh_global_settings_context()
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)
        refresh_global_settings_context()


def drain() -> None:
    """Deliver the last logs and events while there is still a server to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    APILogWorker.drain_all(timeout=10)
    EventsWorker.drain_all(timeout=10)


@contextmanager
def _own_server(home: Path, port: int | None, preload: str | None) -> Iterator[str]:
    import httpx
    from filelock import FileLock

    try:
        server = _standing_by.pop() if _standing_by and not port else ServerProcess(port)
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}); choose another with --port.") from None
    log = home / "slackfree-server.log"
    try:
        try:
            home.mkdir(parents=True, exist_ok=True)
            log.open("a").close()
            # Two servers must not migrate a new database at once.
            with FileLock(home / "slackfree-server.lock"):
                server.serve(log)
                if preload:
                    import_module(preload)
                # The socket is already listening, so this waits for the server, or fails if it dies.
                httpx.get(f"{server.url}/health", timeout=START_SECONDS, trust_env=False).raise_for_status()
        except OSError as error:
            raise RunError(f"Prefect cannot write to {home} ({error.strerror}); PREFECT_HOME moves that.") from None
        except httpx.HTTPError:
            raise RunError(f"The Prefect server in {home} did not start; {log.name} there says why.") from None
        yield server.url
    finally:
        server.stop()
