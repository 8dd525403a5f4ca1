"""The client for one instance, from credentials in its usual places. It never repeats a call that could buy a job."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from qiskit.exceptions import QiskitError
from qiskit_ibm_runtime import QiskitRuntimeService
from qiskit_ibm_runtime.accounts import AccountNotFoundError, InvalidAccountError
from qiskit_ibm_runtime.api.client import RuntimeClient
from qiskit_ibm_runtime.api.exceptions import RequestsApiError
from qiskit_ibm_runtime.exceptions import IBMNotAuthorizedError
from requests import RequestException
from requests.adapters import HTTPAdapter

from slackfree.backends.paid import Lapsed, ServiceError
from slackfree.basics import InputError

TIMEOUTS = (10.0, 300.0)
"""Seconds to connect, and to be answered. The client itself would wait for ever."""
_NO_ACCOUNT = (
    "No IBM Quantum account was found; set QISKIT_IBM_TOKEN and QISKIT_IBM_INSTANCE, or save one with "
    "QiskitRuntimeService.save_account. ibm:fake_guadalupe needs none."
)
_BAD_KEY = "IBM did not accept the API key, or could not be reached; check it and give the same command again."


class _Service(QiskitRuntimeService):  # type: ignore[misc]
    def _discover_backends_from_instance(self, instance: str) -> list[tuple[str, bool]]:
        """The client would list the devices as it starts, with no timeout. Fetching a result needs none of them."""
        return []


class Account:
    def __init__(self, instance: str) -> None:
        # It would tell the terminal which account and instance it has loaded.
        logging.getLogger("qiskit_ibm_runtime").setLevel(logging.ERROR)
        with translated("open the account"):
            self.service = _Service(instance=instance or None)
            instances = {each["crn"]: each for each in self.service.instances()}
            named = self.service.active_account().get("instance")
            if not named and len(instances) != 1:
                # The client would choose, and may move from a free plan to a paid one.
                raise InputError(
                    f"The IBM account has {len(instances)} instances; name the one to bill in QISKIT_IBM_INSTANCE."
                )
            self.instance: str = named or next(iter(instances))
            self.is_free: bool = instances[self.instance].get("pricing_type") == "free"
            self.client = _without_retries(self.service, self.instance)


def _without_retries(service: Any, instance: str) -> Any:
    """The client repeats a create on gateway errors, and no public option turns that off."""
    client: Any = service._create_new_cloud_api_client(instance)
    assert isinstance(client, RuntimeClient)
    client._session.request = partial(_in_time, client._session.request)
    for scheme in ("http://", "https://"):
        client._session.mount(scheme, HTTPAdapter(max_retries=0))
    return client


def _in_time(request: Callable[..., Any], *arguments: Any, timeout: Any = None, **options: Any) -> Any:
    """The session's own timeout is passed over by a call that names none, and by every call through a proxy."""
    return request(*arguments, timeout=timeout or TIMEOUTS, **options)


def is_given() -> bool:
    """Whether there is a key in the environment, or a saved account."""
    return bool(os.environ.get("QISKIT_IBM_TOKEN")) or Path("~/.qiskit/qiskit-ibm.json").expanduser().is_file()


def account_for(instance: str = "") -> Account:
    """By default the instance that the credentials name."""
    environment = tuple(sorted(item for item in os.environ.items() if item[0].startswith("QISKIT_IBM_")))
    return _account(instance, environment)


@cache
def _account(instance: str, environment: object) -> Account:
    return Account(instance)


@contextmanager
def translated(action: str) -> Iterator[None]:
    try:
        yield
    except AccountNotFoundError:
        raise Lapsed(_NO_ACCOUNT) from None
    except (IBMNotAuthorizedError, InvalidAccountError):
        _account.cache_clear()
        raise Lapsed(_BAD_KEY) from None
    except RequestsApiError as error:
        raise _refusal(error, action) from None
    except RequestException as error:
        raise ServiceError(
            f"IBM's answer was cut short when asked to {action} ({type(error).__name__}).", True, False
        ) from None
    except QiskitError as error:
        raise ServiceError(f"IBM could not be asked to {action} ({error.message.rstrip('.')}).", False, True) from None


def _refusal(error: Any, action: str) -> ServiceError:
    status = int(error.status_code)
    if status < 0:
        return ServiceError(f"IBM gave no answer when asked to {action}.", True, False)
    cause = re.sub(r"^.*? for url: \S+\s*", "", error.message, flags=re.DOTALL)[:300].rstrip(".")
    return ServiceError.of_status(f"IBM refused to {action} ({status}: {cause}).", status, str(status))
