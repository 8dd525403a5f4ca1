"""A loopback stand-in for Braket, S3 and STS. It checks and runs the programs that it is sent, and injects faults."""

import json
import time
import uuid
from collections import Counter
from datetime import UTC, datetime
from urllib.parse import unquote, urlsplit

import numpy as np

from slackfree.backends.braket.action import wires_in
from support import openqasm
from support.devices import ARN, SETS, grid_device
from support.loopback import Handler, Loopback
from support.openqasm import Invalid, execute, instructions, require

__all__ = ["StandIn", "execute", "instructions"]

ERRORS = {
    400: "ValidationException",
    402: "ServiceQuotaExceededException",
    403: "AccessDeniedException",
    404: "ResourceNotFoundException",
    409: "ConflictException",
    410: "DeviceRetiredException",
    424: "DeviceOfflineException",
    429: "ThrottlingException",
    500: "InternalServiceException",
}


class StandIn(Loopback):
    device, backend = ARN, f"braket:{ARN}"

    def __init__(self):
        super().__init__()
        self.handler = _Handler
        self.devices, self.status = {ARN: grid_device()}, "ONLINE"
        self.dialects = {openqasm.OPENQASM: (openqasm.check, openqasm.run)}
        """For each type of action: `check(action, capabilities)`, which raises `Invalid`, and `run(action, shots)`."""
        self.deduplicate, self.permute, self.probabilities_only = True, False, False
        self.buckets, self.spending_limits = ("amazon-braket-",), []
        self.failing, self.unwelcome = set(), None
        """The places in a program set that fail as they run; and the one for which the next set is refused."""

    @property
    def environment(self):
        return {"AWS_ENDPOINT_URL": self.url}

    def take_sets(self):
        limits = {"maximumExecutables": 100, "maximumTotalShots": 200_000}
        self.capabilities["action"][SETS] = {"actionType": SETS, "version": ["1"], **limits}

    def programs(self, task):
        action = json.loads(task["action"])
        return action.get("programs", [action])

    def ids(self):
        return [task["quantumTaskArn"] for task in self.tasks.values()]

    def couplers_in(self, task):
        gates = (gate for program in self.programs(task) for gate in wires_in(program))
        return [tuple(sorted(qubits)) for qubits in gates if len(qubits) == 2]

    def kill(self, coupler):
        (figure,) = self.capabilities["standardized"]["twoQubitProperties"]["{}-{}".format(*coupler)].values()
        figure[0]["fidelity"] = 0.5

    def retire(self):
        self.status = "RETIRED"

    def delist(self):
        del self.devices[ARN]

    @property
    def capabilities(self):
        return self.devices[ARN]

    @capabilities.setter
    def capabilities(self, capabilities):
        self.devices[ARN] = capabilities

    def check(self, request):
        require(request["deviceArn"] in self.devices, "no such device")
        capabilities, action = self.devices[request["deviceArn"]], json.loads(request["action"])
        service, programs = capabilities["service"], self.programs(request)
        least, most = (request.get("associations") and service.get("reservationShotsRange")) or service["shotsRange"]
        require(least <= request["shots"] / len(programs) <= most, "shots are out of range")
        require(len(request["clientToken"]) <= 64, "the token is too long")
        require(len(request["action"]) <= 5_000_000, "the action is too large")
        require(request["outputS3Bucket"].startswith(self.buckets), "the service role cannot write to the bucket")
        require((kind := action["braketSchemaHeader"]["name"]) in capabilities["action"], f"{kind} is not supported")
        if kind == SETS:
            require(request["shots"] % len(programs) == 0, "the shots do not divide among the executables")
            require(len(programs) <= capabilities["action"][SETS]["maximumExecutables"], "too many executables")
            require(request["shots"] <= capabilities["action"][SETS]["maximumTotalShots"], "too many shots")
        for program in programs:
            self.dialects[program["braketSchemaHeader"]["name"]][0](program, capabilities)

    def add_task(self, request, name=None):
        with self.lock:
            for task in self.tasks.values() if self.deduplicate else ():
                if task["clientToken"] == request["clientToken"]:
                    return task
            name = name or str(uuid.uuid4())
            facts = {
                "quantumTaskArn": f"arn:aws:braket:us-west-1:123456789012:quantum-task/{name}",
                "outputS3Directory": f"{request['outputS3KeyPrefix']}/{name}",
                "createdAt": datetime.now(UTC).isoformat(),
            }
            return self.queue(name, request | facts)

    def sources(self):
        return [program["source"] for task in self.tasks.values() for program in self.programs(task)]

    def describe(self, task):
        reason = {"failureReason": "The fridge warmed up"} if self.state(task) == "FAILED" else {}
        queue = {"queue": "QUANTUM_TASKS_QUEUE", "position": "1", "queuePriority": "Normal"}
        kind = json.loads(task["action"])["braketSchemaHeader"]["name"]
        if kind == SETS and self.has_result(task):
            count = len(self.programs(task))
            reason["numSuccessfulShots"] = task["shots"] // count * (count - len(self.failing))
        return task | reason | {"actionMetadata": {"actionType": kind}, "queueInfo": queue}

    def search(self, request):
        """Two to a page, oldest first, so that a caller must page."""
        found = [task for task in list(self.tasks.values()) if self.age(task) >= self.search_lag]
        for test in request["filters"]:
            (value,) = test["values"]
            if (test["name"], test["operator"]) == ("createdAt", "GT"):
                found = [
                    task for task in found if datetime.fromisoformat(task["createdAt"]) > datetime.fromisoformat(value)
                ]
            else:
                found = [task for task in found if task[test["name"]] == value]
        start = int(request.get("nextToken", 0))
        return {"quantumTasks": found[start : start + 2]} | (
            {"nextToken": str(start + 2)} if start + 2 < len(found) else {}
        )

    def has_result(self, task):
        return self.state(task) == "COMPLETED" or (self.state(task) == "FAILED" and bool(self.failing))

    def file_of_set(self, task, path):
        programs = self.programs(task)
        match path:
            case ["results.json"]:
                links = [f"programs/{place}/results.json" for place in range(len(programs))]
                return {"programResults": links, "taskMetadata": "metadata.json"}
            case ["metadata.json"]:
                return {"id": task["quantumTaskArn"], "deviceId": task["deviceArn"], "requestedShots": task["shots"]}
            case ["programs", _, "results.json"]:
                return {"source": "source.json", "executableResults": ["executables/0.json"], "additionalMetadata": {}}
            case ["programs", place, "source.json"]:
                return programs[int(place)]
            case ["programs", place, "executables", "0.json"] if int(place) in self.failing:
                failure = {"failureReason": "A pulse was lost", "retryable": True, "category": "DEVICE"}
                return {"inputsIndex": 0, "failureMetadata": failure}
            case ["programs", place, "executables", "0.json"]:
                program = programs[int(place)]
                run = self.dialects[program["braketSchemaHeader"]["name"]][1]
                return {"inputsIndex": 0} | run(program, task["shots"] // len(programs))

    def result(self, task):
        action = json.loads(task["action"])
        result = self.dialects[action["braketSchemaHeader"]["name"]][1](action, task["shots"])
        more = {"action": action} | result.get("additionalMetadata", {})
        if "simulator" in task["deviceArn"]:
            more["simulatorMetadata"] = {"executionDuration": 12}
        facts = {"id": task["quantumTaskArn"], "deviceId": task["deviceArn"], "shots": task["shots"]}
        result = result | {"taskMetadata": facts, "additionalMetadata": more}
        if self.permute:
            order = np.random.default_rng(0).permutation(len(result["measuredQubits"]))
            result |= {key: np.array(result[key])[..., order].tolist() for key in ("measuredQubits", "measurements")}
        if self.probabilities_only:
            counts = Counter("".join(map(str, row)) for row in result.pop("measurements"))
            result["measurementProbabilities"] = {bits: round(n / task["shots"], 4) for bits, n in counts.items()}
        return result


class _Handler(Handler):
    stand_in: StandIn

    def reply(self, status, content, code=None):
        super().reply(status, content, {"x-amzn-ErrorType": code or ERRORS[status]} if status in ERRORS else {})

    def refuse_in_xml(self, status, code):
        self.reply(status, f"<Error><Code>{code}</Code><Message>{code}</Message></Error>")

    def refuse_expired(self):
        if self.path.startswith(("/device", "/quantum-task")):
            self.reply(403, {"message": "The security token is expired"}, "ExpiredTokenException")
        else:
            self.refuse_in_xml(400, "ExpiredToken")

    def create(self, request):
        service = self.stand_in
        if service.status != "ONLINE":
            return self.reply(410 if service.status == "RETIRED" else 424, {"message": service.status})
        try:
            service.check(request)
        except Invalid as error:
            return self.reply(400, {"message": str(error)})
        if service.unwelcome is not None and len(service.programs(request)) > 1:
            failures, service.unwelcome = [{"programIndex": service.unwelcome, "errors": ["Too deep"]}], None
            return self.reply(400, {"message": "A program is invalid", "programSetValidationFailures": failures})
        task = service.add_task(request)
        return None if self.faulty("created") else self.reply(201, {"quantumTaskArn": task["quantumTaskArn"]})

    def handle_any(self):
        service, parts = self.stand_in, [unquote(part) for part in urlsplit(self.path).path.split("/")[1:]]
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        match self.command, parts:
            case _ if service.expired:
                self.refuse_expired()
            case "GET", ["device", arn] if arn in service.devices:
                service.requests["device"] += 1
                *_, kind, provider, name = arn.split("/")
                facts = {"deviceArn": arn, "deviceName": name, "providerName": provider, "deviceStatus": service.status}
                facts["deviceType"] = "QPU" if kind == "qpu" else "SIMULATOR"
                if not self.faulty("describe"):
                    self.reply(200, facts | {"deviceCapabilities": json.dumps(service.devices[arn])})
            case "POST", ["devices"]:
                self.reply(
                    200, {"devices": [{"deviceArn": a, "deviceStatus": service.status} for a in service.devices]}
                )
            case "POST", ["spending-limits"]:
                self.reply(200, {"spendingLimits": service.spending_limits})
            case "POST", [""]:
                identity = "<GetCallerIdentityResult><Account>123456789012</Account></GetCallerIdentityResult>"
                self.reply(200, f"<GetCallerIdentityResponse>{identity}</GetCallerIdentityResponse>")
            case "PUT", [_]:
                self.reply(200, "")
            case "POST", ["quantum-task"]:
                service.create_times.append(time.monotonic())
                if not self.faulty("create"):
                    self.create(json.loads(body))
            case "POST", ["quantum-tasks"]:
                if not self.faulty("search"):
                    self.reply(200, service.search(json.loads(body)))
            case "GET", ["quantum-task", arn] if (task := service.tasks.get(arn.rpartition("/")[2])) and (
                service.age(task) >= service.get_lag
            ):
                if not self.faulty("get"):
                    self.reply(200, service.describe(task))
            case "PUT", ["quantum-task", arn, "cancel"] if task := service.tasks.get(arn.rpartition("/")[2]):
                if service.cancel(task):
                    self.reply(200, {"quantumTaskArn": arn, "cancellationStatus": "CANCELLING"})
                else:
                    self.reply(409, {"message": "The task has ended"})
            case "GET", [bucket, _, name, *path] if path:
                task = service.tasks.get(name)
                if not task or not service.has_result(task) or bucket != task["outputS3Bucket"]:
                    self.refuse_in_xml(404, "NoSuchKey")
                elif not self.faulty("result"):
                    self.reply(200, service.file_of_set(task, path) if SETS in task["action"] else service.result(task))
            case _:
                self.reply(404, {"message": "No such thing"})

    do_GET = do_POST = do_PUT = handle_any
