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

from slackfree.backends.braket.credentials import RENEW, has_lapsed
from slackfree.backends.paid import Action, Lapsed, ServiceError

TAG = "slackfree-key"
PREFIX = "slackfree"
REGIONS = ("us-east-1", "us-west-1", "us-west-2", "eu-west-2", "eu-north-1")
_OLD_CLIENT = "This boto3 is too old for Braket; run pip install 'boto3>=1.41.1' and give the same command again."
_PASSING = ("Throttling", "TooManyRequests", "ServiceQuotaExceeded", "DeviceOffline", "SlowDown")


@contextmanager
def _translated(action: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if (translation := _translation(error, action)) is None:
            raise
        if isinstance(translation, Lapsed):
            # A session keeps the keys that it first read.
            _service.cache_clear()
        raise translation from None


def _translation(error: Exception, action: str) -> ServiceError | None:
    if has_lapsed(error):
        return Lapsed(RENEW)
    if isinstance(error, exceptions.NoCredentialsError | exceptions.PartialCredentialsError):
        return Lapsed("No AWS credentials were found; run 'aws configure' or set AWS_PROFILE.")
    if isinstance(error, exceptions.ClientError):
        code, message = error.response["Error"].get("Code", ""), error.response["Error"].get("Message", "")
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 500)
        refusal = ServiceError.of_status(f"AWS refused to {action} ({code}: {message.rstrip('.')}).", status, code)
        refusal.passing |= code.startswith(_PASSING)
        refusal.faulty = [fault["programIndex"] for fault in error.response.get("programSetValidationFailures", ())]
        return refusal
    if isinstance(error, exceptions.ConnectionError | exceptions.HTTPClientError | exceptions.IncompleteReadError):
        return ServiceError(f"AWS gave no answer when asked to {action} ({type(error).__name__}).", True, False)
    if isinstance(error, exceptions.BotoCoreError):
        return ServiceError(f"AWS could not be asked to {action} ({error}).", False, False)
    return None


def _attempts(count: int) -> Any:
    return Config(retries={"mode": "standard", "total_max_attempts": count})


class Service:
    def __init__(self, region: str) -> None:
        with _translated("start a session"):
            boto = boto3.Session(region_name=region or os.environ.get("AWS_REGION"))
            self.boto = boto if boto.region_name else boto3.Session(region_name="us-east-1")
            self.region: str = self.boto.region_name
            self.braket = self.boto.client("braket", config=_attempts(3), endpoint_url=os.getenv("BRAKET_ENDPOINT"))
            # botocore would repeat a create whose reply was lost, before we could search for the task.
            self.buyer = self.boto.client("braket", config=_attempts(1), endpoint_url=os.getenv("BRAKET_ENDPOINT"))
            self.s3 = self.boto.client("s3", config=_attempts(3))
        # Braket's SDK accepts a boto3 that drops the newer parts of a reply, such as a failed set's good shots.
        # Of all that is used here, spending limits came last.
        if not hasattr(self.braket, "search_spending_limits"):
            raise Lapsed(_OLD_CLIENT)

    def device(self, arn: str) -> dict[str, Any]:
        with _translated(f"describe {arn}"):
            return dict(self.braket.get_device(deviceArn=arn))

    def devices(self) -> list[str]:
        """The ARNs of the region's devices that are not retired."""
        with _translated("list devices"):
            pages = self.braket.get_paginator("search_devices").paginate(filters=[])
            return [d["deviceArn"] for page in pages for d in page["devices"] if d["deviceStatus"] != "RETIRED"]

    def default_bucket(self) -> str:
        """The SDK's session knows it, and takes seconds to import."""
        from braket.aws import AwsSession

        with _translated("find the default bucket"):
            try:
                return str(AwsSession(self.boto, config=_attempts(3)).default_bucket())
            except ValueError:
                raise ServiceError("The default bucket's name is taken; pass --bucket.", False, True) from None

    def spending_limits(self, device: str) -> list[dict[str, Any]]:
        with _translated("read the spending limits"):
            filters = [{"name": "deviceArn", "operator": "EQUAL", "values": [device]}]
            return list(self.braket.search_spending_limits(filters=filters)["spendingLimits"])

    def create(self, device: str, action: Action, shots: int, bucket: str, token: str, reservation: str = "") -> str:
        """The SDK takes no idempotency token, and would let this process's environment choose the reservation."""
        request = {"deviceArn": device, "action": json.dumps(action), "shots": shots, "clientToken": token}
        request |= {"outputS3Bucket": bucket, "outputS3KeyPrefix": PREFIX, "tags": {TAG: token}}
        if action.get("hamiltonian", {}).get("localDetuning"):
            request["experimentalCapabilities"] = {"enabled": "ALL"}
        if reservation:
            request["associations"] = [{"arn": reservation, "type": "RESERVATION_TIME_WINDOW_ARN"}]
        if hybrid_job := os.getenv("AMZN_BRAKET_JOB_TOKEN"):
            request["jobToken"] = hybrid_job
        with _translated("create the task"):
            return str(self.buyer.create_quantum_task(**request)["quantumTaskArn"])

    def find(self, device: str, since: float, token: str) -> str | None:
        """Search has no filter on tags, so it narrows by device and time and matches them here."""
        after = datetime.fromtimestamp(since, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        filters = [
            {"name": "deviceArn", "operator": "EQUAL", "values": [device]},
            {"name": "createdAt", "operator": "GT", "values": [after]},
        ]
        with _translated("search for the task"):
            for page in self.braket.get_paginator("search_quantum_tasks").paginate(filters=filters):
                for task in page["quantumTasks"]:
                    if task.get("tags", {}).get(TAG) == token:
                        return str(task["quantumTaskArn"])
        return None

    def task(self, arn: str) -> dict[str, Any]:
        with _translated(f"describe {arn}"):
            return dict(self.braket.get_quantum_task(quantumTaskArn=arn))

    def result(self, bucket: str, directory: str, file: str = "results.json") -> Any:
        """As stored. The SDK's result object would round probabilities into the wrong number of shots."""
        with _translated(f"fetch s3://{bucket}/{directory}"):
            return json.load(self.s3.get_object(Bucket=bucket, Key=f"{directory}/{file}")["Body"])

    def cancel(self, arn: str) -> None:
        with _translated(f"cancel {arn}"):
            self.braket.cancel_quantum_task(quantumTaskArn=arn)


def service_for(device: str, region: str = "") -> Service:
    """A session in the device's own region. A simulator has none, and runs in this one or else the user's."""
    environment = tuple(sorted(item for item in os.environ.items() if item[0].startswith(("AWS_", "BRAKET_"))))
    return _service(device.split(":")[3] or region, environment)


@cache
def _service(region: str, environment: object) -> Service:
    return Service(region)
