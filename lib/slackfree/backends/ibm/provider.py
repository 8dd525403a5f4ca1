"""IBM Quantum as a provider."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from qiskit_ibm_runtime import IBMBackend
from qiskit_ibm_runtime.utils.backend_decoder import configuration_from_server_data

from slackfree.backends.ibm.account import account_for, translated
from slackfree.backends.ibm.billing import limit_in, usage_in
from slackfree.backends.ibm.device import IbmDevice, tariff_for
from slackfree.backends.ibm.jobs import PROGRAM_ID, bits_in, parameters_of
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
from slackfree.basics import Bits
from slackfree.basics.registry import unknown

RAN_TOO_LONG = 1305
"""The reason code of a job that was ended at its cap."""
LONGEST_JOB = 3 * 3600
"""Seconds. IBM allows no higher cap."""


class Ibm(Provider):
    name = "IBM"
    has_token = False

    def devices(self) -> list[str]:
        with translated("list devices"):
            return sorted(f"ibm:{each['name']}" for each in account_for().client.list_backends())

    def describe(self, device: str, terms: Entry | None = None) -> PaidBackend:
        """With fractional gates, where it has them. The client's own function takes any error for an unknown name."""
        account, name = account_for(terms.instance if terms else ""), _name(device)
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
            return IbmDevice(backend, account.instance, account.is_free)

    def allowance(self, terms: Entry) -> AccountLimit | None:
        if _name(terms.device).startswith("mock_"):
            return None
        with translated("read the instance's allowance"):
            return limit_in(_client(terms).cloud_usage(), terms)

    def offer(self, task: Entry) -> tuple[Entry, Tariff]:
        """Past its allowance, a job would stay queued without a word, or be billed beyond the instance's limit."""
        limit = None
        with suppress(ServiceError):
            limit = self.allowance(task)
        if limit and limit.used_up:
            raise Declined(limit.sentence)
        configuration = _configuration(_client(task), _name(task.device))
        # On the wire it is in microseconds.
        return task, tariff_for(task, 1e-6 * (configuration.get("default_rep_delay") or 0))

    def create(self, task: Entry, actions: list[Action]) -> str:
        parameters, client = parameters_of(actions, task.shots), _client(task)
        limits = {"job_tags": ["slackfree", _tag(task)], "max_execution_time": min(int(task.seconds), LONGEST_JOB)}
        with translated("create the job"):
            return str(client.program_run(PROGRAM_ID, _name(task.device), parameters, None, None, None, **limits)["id"])

    def find(self, task: Entry, since: float) -> str | None:
        with translated("search for the job"):
            jobs = _client(task).jobs_get(job_tags=[_tag(task)], descending=False, include_mocks=True)["jobs"]
        return next((str(job["id"]) for job in jobs if _tag(task) in (job.get("tags") or [_tag(task)])), None)

    def poll(self, task: Entry) -> Status:
        try:
            with translated(f"describe the job {task.arn}"):
                state = _client(task).job_get(task.arn)["state"]
        except ServiceError as error:
            if error.code != "404":
                raise
            return Status("unknown")
        word = state["status"].lower()
        if word == "completed":
            return Status("completed", usage=_usage(task))
        if str(state.get("reason_code")) == str(RAN_TOO_LONG) or "ran too long" in word:
            reason = f"The job was ended at its cap of {int(task.seconds):,} s"
            return Status("failed", reason, usage=_usage(task), hit_cap=True)
        if word.startswith(("failed", "cancelled")):
            reason = f"The job ended as {state['status']} ({state.get('reason') or 'no reason given'})"
            return Status("failed", reason, usage=_usage(task))
        return Status("running" if word == "running" else "queued")

    def fetch(self, entry: Entry, action: Action) -> Fetched | None:
        try:
            circuits = _results(entry.instance, str(entry.arn))
        except ServiceError as error:
            if error.code != "404":
                raise
            return None
        place = entry.place or 0
        if place >= len(circuits) or circuits[place].shape != (entry.shots, len(action["measured"])):
            return Fetched(failure=f"The result of {entry.arn} is for another circuit or number of shots than was sent")
        return Fetched(circuits[place])

    def cancel(self, task: Entry) -> None:
        try:
            with translated(f"cancel the job {task.arn}"):
                _client(task).job_cancel(task.arn)
        except ServiceError as error:
            if error.code not in ("404", "409"):
                raise

    def wires(self, action: Action) -> list[list[int]]:
        return [qubits for _, _, qubits in action["gates"]]

    def read(self, result: Any, action: Action, measured: Any, shots: int) -> Readout:
        return Readout(result)


def _name(device: str) -> str:
    return device.removeprefix("ibm:")


def _tag(task: Entry) -> str:
    return f"slackfree-{task.token}"


def _client(entry: Entry) -> Any:
    return account_for(entry.instance).client


def _configuration(client: Any, name: str) -> dict[str, Any]:
    try:
        with translated(f"describe {name}"):
            return dict(client.backend_configuration(name, refresh=True))
    except ServiceError as error:
        if error.code not in ("404", "410"):
            raise
        raise Gone(f"IBM no longer lists {name}.") from None


def _usage(task: Entry) -> Usage | None:
    try:
        with translated(f"read the usage of {task.arn}"):
            return usage_in(_client(task).job_metadata(task.arn))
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
