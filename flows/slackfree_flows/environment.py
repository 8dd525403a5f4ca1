"""What a machine's own files and variables do to Prefect, and a sentence for each fault in them."""

import io
import os
import re
import sys
import tomllib
from contextlib import nullcontext, redirect_stderr
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from slackfree.basics import InputError, sentence

LOOPBACK = ("127.0.0.1", "localhost", "::1")
_PROXIES = ("http_proxy", "https_proxy", "all_proxy", "ws_proxy", "wss_proxy")


def prefect_settings() -> Any:
    """Prefect reads several files as it is imported, some of them other tools'."""
    try:
        # Before it raises, it prints the same fault in many lines.
        with nullcontext() if "prefect" in sys.modules else redirect_stderr(io.StringIO()):
            import_module("prefect")
        from prefect.settings import get_current_settings

        return get_current_settings()
    except ImportError:
        raise
    except Exception as error:
        raise InputError(_unreadable_file() or _wrong_setting(error)) from None


def bypass_proxies() -> None:
    """For this machine's own addresses only, since a provider may need the proxy."""
    if not any(name.lower() in _PROXIES for name in os.environ):
        return
    hosts = [host for name in ("no_proxy", "NO_PROXY") for host in os.environ.get(name, "").split(",") if host.strip()]
    if hosts != ["*"]:
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(dict.fromkeys([*hosts, *LOOPBACK[:2]]))


def check_server(url: str) -> None:
    """By a request that needs the password, if the server has one."""
    import httpx
    from prefect import get_client

    try:
        client = get_client(sync_client=True)
    except Exception as error:
        suspects = [name for name in os.environ if name.lower() in _PROXIES or "SSL_CERT" in name]
        advice = f"check {' and '.join(sorted(suspects))}" if suspects else "check `prefect config view`"
        raise InputError(f"Prefect cannot set up a connection ({type(error).__name__}); {advice}.") from None
    place = f"{_without_password(url)}, which {_origin_of_address()} names"
    try:
        with client:
            if fault := client.api_healthcheck():
                raise fault
            client.read_flows(limit=1)
    except Exception as error:
        status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
        if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
            raise InputError(
                f"The Prefect server at {place}, or a proxy before it, refuses this client ({status}); give its "
                "password as PREFECT_API_AUTH_STRING, or a key as PREFECT_API_KEY."
            ) from None
        cause = sentence(error).rstrip(".") if isinstance(error, RuntimeError) else status or type(error).__name__
        ending = "" if "/api" in url else " (such an address ends in /api)"
        raise InputError(f"No Prefect server answers at {place} ({cause}); start it{ending}, or unset that.") from None


def _files() -> list[Path]:
    """In the order in which Prefect heeds them."""
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect")
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml")
    files = (Path(os.path.expanduser(path)) for path in (".env", "prefect.toml", "pyproject.toml", profiles))  # noqa: PTH111
    return [path.absolute() for path in files if os.path.isfile(path)]  # noqa: PTH113


def _unreadable_file() -> str | None:
    for path in _files():
        try:
            text = path.read_text(encoding="utf-8")
            if "\0" in text:
                raise UnicodeError
            if path.suffix == ".toml":
                tomllib.loads(text)
        except (OSError, ValueError) as error:
            cause = "it is not UTF-8" if isinstance(error, UnicodeError) else getattr(error, "strerror", error)
            return f"{path}: Prefect reads this file, and cannot ({cause}); mend it, or work in another folder."
    return None


def _wrong_setting(error: Exception) -> str:
    places = ", ".join(["the environment", *map(str, _files())])
    faults: list[Any] = getattr(error, "errors", list)()
    if not faults:
        return f"Prefect cannot read its settings ({sentence(error)}); they come from {places}."
    name = "_".join(map(str, faults[0]["loc"])).upper()
    variables = [each for each in os.environ if each.startswith("PREFECT_") and each.endswith(name)]
    return f"Prefect's setting {' or '.join(variables) or name} is wrong ({faults[0]['msg']}); look in {places}."


def _origin_of_address() -> str:
    from prefect.context import get_settings_context

    if os.environ.get("PREFECT_API_URL"):
        return "PREFECT_API_URL"
    url = prefect_settings().api.url
    for path in (path for path in _files() if path.parent == Path.cwd()):
        if re.search(rf"^[^#\n]*{re.escape(url)}", path.read_text(encoding="utf-8", errors="replace"), re.MULTILINE):
            return str(path)
    return f"the Prefect profile {get_settings_context().profile.name!r} (see `prefect config view`)"


def _without_password(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], query="").geturl()
