"""The calls to Amazon Braket and S3. Nothing here retries a call that could buy a task."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from typing import Any

import boto3
from botocore import exceptions
from botocore.config import Config
from braket.aws import AwsQuantumTask, AwsSession
from braket.ir.openqasm import Program

from slackfree.basics import RunError

TAG = "slackfree-key"
_PASSING = ("Throttling", "TooManyRequests", "ServiceQuotaExceeded", "DeviceOffline", "SlowDown")


class ServiceError(RunError):
    def __init__(self, text: str, passing: bool, rejected: bool, code: str = "") -> None:
        super().__init__(text)
        self.passing = passing
        """The same call may work later."""
        self.rejected = rejected
        """The call certainly had no effect."""
        self.code = code


@contextmanager
def _translated(action: str) -> Iterator[None]:
    try:
        yield
    except exceptions.ClientError as error:
        code, message = error.response["Error"].get("Code", ""), error.response["Error"].get("Message", "")
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 500)
        passing = status >= 500 or status in (408, 429) or code.startswith(_PASSING)
        text = f"AWS refused to {action} ({code}: {message.rstrip('.')})."
        raise ServiceError(text, passing, status < 500 and status != 408, code) from None
    except (exceptions.NoCredentialsError, exceptions.PartialCredentialsError):
        raise ServiceError(
            "No AWS credentials were found; run 'aws configure' or set AWS_PROFILE.", False, True
        ) from None
    except (exceptions.ConnectionError, exceptions.HTTPClientError, exceptions.IncompleteReadError) as error:
        raise ServiceError(
            f"AWS gave no answer when asked to {action} ({type(error).__name__}).", True, False
        ) from None
    except exceptions.BotoCoreError as error:
        raise ServiceError(f"AWS could not be asked to {action} ({error}).", False, False) from None


class _Session(AwsSession):  # type: ignore[misc]
    """Sends our own idempotency token, which no method of the SDK takes."""

    def create_quantum_task(self, **request: Any) -> str:
        return str(super().create_quantum_task(**request, clientToken=request["tags"][TAG]))


class Service:
    def __init__(self, region: str) -> None:
        with _translated("start a session"):
            boto = boto3.Session(region_name=region or None)
            boto = boto if boto.region_name else boto3.Session(region_name="us-east-1")
            self.session = AwsSession(boto, config=Config(retries={"mode": "standard", "total_max_attempts": 3}))
            # botocore would repeat a create whose reply was lost, before we could search for the task.
            self.buyer = _Session(boto, config=Config(retries={"mode": "standard", "total_max_attempts": 1}))

    def device(self, arn: str) -> dict[str, Any]:
        with _translated(f"describe {arn}"):
            return dict(self.session.get_device(arn))

    def default_bucket(self) -> str:
        with _translated("find the default bucket"):
            try:
                return str(self.session.default_bucket())
            except ValueError:
                raise ServiceError("The default bucket's name is taken; pass --bucket.", False, True) from None

    def create(self, device: str, program: str, shots: int, bucket: str, token: str) -> str:
        with _translated("create the task"):
            destination, tags = (bucket, "slackfree"), {TAG: token}
            return str(
                AwsQuantumTask.create(self.buyer, device, Program(source=program), destination, shots, tags=tags).id
            )

    def find(self, device: str, since: float, token: str) -> str | None:
        """Search has no filter on tags, so it narrows by device and time and matches them here."""
        after = datetime.fromtimestamp(since, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        filters = [
            {"name": "deviceArn", "operator": "EQUAL", "values": [device]},
            {"name": "createdAt", "operator": "GT", "values": [after]},
        ]
        with _translated("search for the task"):
            for page in self.session.braket_client.get_paginator("search_quantum_tasks").paginate(filters=filters):
                for task in page["quantumTasks"]:
                    if task.get("tags", {}).get(TAG) == token:
                        return str(task["quantumTaskArn"])
        return None

    def task(self, arn: str) -> dict[str, Any]:
        with _translated(f"describe {arn}"):
            return dict(self.session.braket_client.get_quantum_task(quantumTaskArn=arn))

    def result(self, bucket: str, directory: str) -> Any:
        """As stored. The SDK's result object would round probabilities into the wrong number of shots."""
        with _translated(f"fetch s3://{bucket}/{directory}"):
            return json.loads(self.session.retrieve_s3_object_body(bucket, f"{directory}/results.json"))

    def cancel(self, arn: str) -> None:
        with _translated(f"cancel {arn}"):
            self.session.cancel_quantum_task(arn)


def service_for(device: str) -> Service:
    """A session in the device's own region."""
    environment = tuple(sorted(item for item in os.environ.items() if item[0].startswith(("AWS_", "BRAKET_"))))
    return _service(device.split(":")[3], environment)


@cache
def _service(region: str, environment: object) -> Service:
    return Service(region)
