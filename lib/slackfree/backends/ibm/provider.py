"""IBM Quantum as a provider."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.utils.backend_decoder import configuration_from_server_data

from slackfree.backends.ibm.account import account_for, is_given, translated
from slackfree.backends.ibm.billing import TimePrice, limit_in, usage_in
from slackfree.backends.ibm.device import IbmDevice
from slackfree.backends.ibm.jobs import PROGRAM_ID, bits_in, parameters_of
from slackfree.backends.ibm.options import sampler_options
from slackfree.backends.paid import (
    AccountLimit,
    Action,
    Declined,
    Entry,
    Fetched,
    Gone,
    PaidBackend,
    Provider,
    Readout,
    ServiceError,
    Status,
    Tariff,
    Usage,
)
from slackfree.basics import Bits, InputError
from slackfree.basics.registry import unknown

RAN_TOO_LONG = 1305
"""The reason code of a job that was ended at its cap."""
LONGEST_JOB = 3 * 3600
"""Seconds. IBM allows no higher cap."""


class Ibm(Provider):
    name = "IBM"
    has_token = False

    def __init__(self) -> None:
        self.targets: dict[str, Any] = {}
        """Of the devices that it has described. Decoupling needs their gates' durations."""

    def has_account(self) -> bool:
        return is_given()

    def devices(self) -> list[str]:
        with translated("list devices"):
            return sorted(f"ibm:{each['name']}" for each in account_for().client.list_backends())

    def describe(self, device: str, terms: Entry | None = None) -> PaidBackend:
        """With fractional gates, where it has them. The client's own function takes any error for an unknown name."""
        account, name = account_for(terms.billing.instance if terms else ""), _name(device)
        with translated(f"describe {name}"):
            listed = {each["name"]: each for each in account.client.list_backends(include_mocks=True)}
            if name not in listed:
                raise Gone(unknown("device of this IBM instance", name, listed))
            stated = _configuration(account.client, name)
            configuration = configuration_from_server_data(stated, account.instance, use_fractional_gates=True)
            if configuration is None:
                raise ServiceError(f"IBM's description of {name} cannot be read.", False, True)
            is_mock = listed[name].get("class") == "mock"
            backend = IBMBackend(configuration, account.service, account.client, account.instance, is_mock=is_mock)
            backend.options.use_fractional_gates = True
            self.targets[device] = backend.target
            return IbmDevice(backend, account.instance, account.is_free)

    def allowance(self, terms: Entry) -> AccountLimit | None:
        if _name(terms.device).startswith("mock_"):
            return None
        with translated("read the instance's allowance"):
            return limit_in(_client(terms).cloud_usage(), terms)

    def offer(self, entry: Entry) -> tuple[Entry, Tariff]:
        """Past its allowance, a job would stay queued without a word, or be billed beyond the instance's limit."""
        limit = None
        with suppress(ServiceError):
            limit = self.allowance(entry)
        if limit and limit.used_up:
            raise Declined(limit.sentence)
        configuration = _configuration(_client(entry), _name(entry.device))
        if entry.billing.decoupled and entry.device not in self.targets:
            self.describe(entry.device, entry)
        # On the wire it is in microseconds.
        return entry, TimePrice(1e-6 * (configuration.get("default_rep_delay") or 0)).tariff(entry)

    def create(self, entry: Entry, actions: list[Action]) -> str:
        try:
            options = sampler_options(entry.billing.options, entry.billing.decoupled)
            parameters = parameters_of(actions, entry.shots, options, self.targets.get(entry.device))
        except InputError as error:
            raise Declined(str(error)) from None
        client = _client(entry)
        limits = {"job_tags": ["slackfree", _tag(entry)], "max_execution_time": min(int(entry.seconds), LONGEST_JOB)}
        with translated("create the job"):
            return str(
                client.program_run(PROGRAM_ID, _name(entry.device), parameters, None, None, None, **limits)["id"]
            )

    def find(self, entry: Entry, since: float) -> str | None:
        with translated("search for the job"):
            jobs = _client(entry).jobs_get(job_tags=[_tag(entry)], descending=False, include_mocks=True)["jobs"]
        return next((str(job["id"]) for job in jobs if _tag(entry) in (job.get("tags") or [_tag(entry)])), None)

    def poll(self, entry: Entry) -> Status:
        try:
            with translated(f"describe the job {entry.task.arn}"):
                state = _client(entry).job_get(entry.task.arn)["state"]
        except ServiceError as error:
            if error.code != "404":
                raise
            return Status("unknown")
        word = state["status"].lower()
        if word == "completed":
            return Status("completed", usage=_usage(entry))
        if str(state.get("reason_code")) == str(RAN_TOO_LONG) or "ran too long" in word:
            reason = f"The job was ended at its cap of {int(entry.seconds):,} s"
            return Status("failed", reason, usage=_usage(entry), hit_cap=True)
        if word.startswith(("failed", "cancelled")):
            reason = f"The job ended as {state['status']} ({state.get('reason') or 'no reason given'})"
            return Status("failed", reason, usage=_usage(entry))
        return Status("running" if word == "running" else "queued")

    def fetch(self, entry: Entry, action: Action) -> Fetched | None:
        try:
            circuits = _results(entry.billing.instance, str(entry.task.arn))
        except ServiceError as error:
            if error.code != "404":
                raise
            return None
        place = entry.sharing.place or 0
        bits = circuits[place] if place < len(circuits) else None
        if bits is not None and entry.billing.options and len(bits) > entry.shots:
            # Twirling rounds the shots up, and the controls get no more than were asked for.
            bits = bits[: entry.shots]
        if bits is None or bits.shape != (entry.shots, len(action["measured"])):
            return Fetched(
                failure=f"The result of {entry.task.arn} is for another circuit or number of shots than was sent"
            )
        return Fetched(bits)

    def cancel(self, entry: Entry) -> None:
        try:
            with translated(f"cancel the job {entry.task.arn}"):
                _client(entry).job_cancel(entry.task.arn)
        except ServiceError as error:
            if error.code not in ("404", "409"):
                raise

    def wires(self, action: Action) -> list[list[int]]:
        return [qubits for _, _, qubits in action["gates"]]

    def read(self, result: Any, action: Action, measured: Any, shots: int) -> Readout:
        return Readout(result)


def _name(device: str) -> str:
    return device.removeprefix("ibm:")


def _tag(entry: Entry) -> str:
    return f"slackfree-{entry.token}"


def _client(entry: Entry) -> Any:
    return account_for(entry.billing.instance).client


def _configuration(client: Any, name: str) -> dict[str, Any]:
    try:
        with translated(f"describe {name}"):
            return dict(client.backend_configuration(name, refresh=True))
    except ServiceError as error:
        if error.code not in ("404", "410"):
            raise
        raise Gone(f"IBM no longer lists {name}.") from None


def _usage(entry: Entry) -> Usage | None:
    try:
        with translated(f"read the usage of {entry.task.arn}"):
            return usage_in(_client(entry).job_metadata(entry.task.arn))
    except ServiceError as error:
        if error.code not in ("403", "404"):
            raise
        return None


@lru_cache(maxsize=4)
def _results(instance: str, job: str) -> list[Bits]:
    """Fetched once for all the circuits of a job."""
    with translated(f"fetch the result of {job}"):
        text = account_for(instance).client.job_results(job)
    if not text:
        raise ServiceError(f"The job {job} has no result yet.", True, True, "404")
    return bits_in(text)
