"""The Prefect server that a command runs against: the configured one, or one of its own."""

import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from slackfree.basics import InputError, RunError
from slackfree_flows.gc_tuning import collect_rarely

START_SECONDS = 180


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
def prefect_server(port: int | None = None, preload: str | None = None) -> Iterator[str]:
    """Yields the API's address. With a port, a server of our own also has its UI and its scheduler.

    The module `preload` is imported while the server starts, as both take seconds.
    """
    if url := configured_url():
        _check(url)
        yield url
        return
    with _own_server(port, preload) as url:
        from prefect.context import refresh_global_settings_context

        # Prefect's background threads read the global settings, and would each start a server otherwise.
        os.environ["PREFECT_API_URL"] = url
        refresh_global_settings_context()
        try:
            yield url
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
    """Prefect's own temporary server outlives a killed parent, and prints tracebacks as it stops."""
    import httpx
    from filelock import FileLock
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    home.mkdir(parents=True, exist_ok=True)
    log = home / "slackfree-server.log"
    try:
        listener = socket.create_server(("127.0.0.1", port or 0))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}); choose another with --port.") from None
    with listener, log.open("w") as output:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
        command = [sys.executable, "-m", __name__, str(listener.fileno()), "full" if port else "ephemeral"]
        environment = os.environ | {
            "PREFECT_SERVER_UI_ENABLED": str(bool(port)),
            "PREFECT_SERVER_UI_API_URL": url,
        }
        if not port:
            # Flow and task runs are still recorded. Only the event feed and automations are left out.
            environment |= {
                f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in ("EVENT_PERSISTER", "TRIGGERS")
            }
            # The catalogue of block types serves the UI, and a server that has one registers it.
            environment |= {
                f"PREFECT_SERVER_{name}": "false"
                for name in ("REGISTER_BLOCKS_ON_START", "MEMOIZE_BLOCK_AUTO_REGISTRATION")
            }
            # By default each change of a task's state is a transaction of its own.
            recorder = "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER"
            environment = {f"{recorder}_BATCH_SIZE": "200", f"{recorder}_FLUSH_INTERVAL": "1"} | environment
        # Two servers must not migrate a new database at once.
        starting = FileLock(home / "slackfree-server.lock")
        starting.acquire()
        process = subprocess.Popen(
            command, env=environment, pass_fds=[listener.fileno()], start_new_session=True,
            stdin=subprocess.PIPE, stdout=output, stderr=output,
        )  # fmt: skip
    try:
        try:
            if preload:
                import_module(preload)
            # The socket is already listening, so this waits for the server, or fails if it dies.
            httpx.get(f"{url}/health", timeout=START_SECONDS, trust_env=False).raise_for_status()
        except httpx.HTTPError:
            raise RunError(f"The Prefect server did not start; {log} says why.") from None
        finally:
            starting.release()
        yield url
    finally:
        process.terminate()
        try:
            process.communicate(timeout=10)
        except subprocess.TimeoutExpired:
            process.kill()


def _serve(descriptor: int, ephemeral: bool) -> None:
    def follow_parent() -> None:
        # Our standard input closes when the parent ends, however it ends.
        os.read(0, 1)
        time.sleep(2)
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()
    collect_rarely()
    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(create_app(ephemeral=ephemeral, final=True), log_level="error", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([socket.socket(fileno=descriptor)])


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2] == "ephemeral")
