"""A loopback stand-in for Braket, S3 and STS. It checks and runs the programs that it is sent, and injects faults."""

import json
import threading
import time
import uuid
from collections import Counter
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import numpy as np

from support import openqasm
from support.devices import ARN, grid_device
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
OPEN = ("QUEUED", "RUNNING")


class StandIn:
    def __init__(self):
        self.devices, self.status = {ARN: grid_device()}, "ONLINE"
        self.dialects = {openqasm.OPENQASM: (openqasm.check, openqasm.run)}
        """For each type of action: `check(action, capabilities)`, which raises `Invalid`, and `run(action, shots)`."""
        self.tasks, self.requests = {}, Counter()
        self.deduplicate, self.permute, self.probabilities_only, self.expired = True, False, False, False
        self.queue_seconds, self.ending, self.search_lag, self.get_lag = 0.0, "COMPLETED", 0.0, 0.0
        self.faults = {"create": [], "created": [], "get": [], "search": [], "result": []}
        """For each moment, what to do at its next requests: an HTTP status, "expired", "drop", a function and then
        drop, or None for nothing."""
        self.most_in_flight, self.create_times, self.lock = 0, [], threading.Lock()
        self.buckets = ("amazon-braket-",)

    @property
    def capabilities(self):
        return self.devices[ARN]

    @capabilities.setter
    def capabilities(self, capabilities):
        self.devices[ARN] = capabilities

    def __enter__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), type("Handler", (_Handler,), {"stand_in": self}))
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def age(self, task):
        return time.monotonic() - task["born"]

    def state(self, task):
        if task["status"] == "QUEUED" and self.age(task) >= self.queue_seconds:
            task["status"] = self.ending
        return task["status"]

    def check(self, request):
        require(request["deviceArn"] in self.devices, "no such device")
        capabilities, action = self.devices[request["deviceArn"]], json.loads(request["action"])
        least, most = capabilities["service"]["shotsRange"]
        require(least <= request["shots"] <= most, "shots are out of range")
        require(len(request["clientToken"]) <= 64, "the token is too long")
        require(request["outputS3Bucket"].startswith(self.buckets), "the service role cannot write to the bucket")
        require((kind := action["braketSchemaHeader"]["name"]) in capabilities["action"], f"{kind} is not supported")
        self.dialects[kind][0](action, capabilities)

    def add_task(self, request, name=None):
        with self.lock:
            for task in self.tasks.values() if self.deduplicate else ():
                if task["clientToken"] == request["clientToken"]:
                    return task
            name = name or str(uuid.uuid4())
            task = self.tasks[name] = request | {
                "quantumTaskArn": f"arn:aws:braket:us-west-1:123456789012:quantum-task/{name}",
                "outputS3Directory": f"{request['outputS3KeyPrefix']}/{name}",
                "createdAt": datetime.now(UTC).isoformat(),
                "status": "QUEUED",
                "born": time.monotonic(),
            }
            in_flight = 1 + sum(self.state(other) in OPEN for other in self.tasks.values() if other is not task)
            self.most_in_flight = max(self.most_in_flight, in_flight)
            return task

    def sources(self):
        return [json.loads(task["action"])["source"] for task in self.tasks.values()]

    def describe(self, task):
        reason = {"failureReason": "The fridge warmed up"} if self.state(task) == "FAILED" else {}
        queue = {"queue": "QUANTUM_TASKS_QUEUE", "position": "1", "queuePriority": "Normal"}
        kind = json.loads(task["action"])["braketSchemaHeader"]["name"]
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


class _Handler(BaseHTTPRequestHandler):
    stand_in: StandIn

    def log_message(self, *_):
        pass

    def reply(self, status, content, code=None):
        body = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        if status in ERRORS:
            self.send_header("x-amzn-ErrorType", code or ERRORS[status])
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def refuse_in_xml(self, status, code):
        self.reply(status, f"<Error><Code>{code}</Code><Message>{code}</Message></Error>")

    def refuse_expired(self):
        if self.path.startswith(("/device", "/quantum-task")):
            self.reply(403, {"message": "The security token is expired"}, "ExpiredTokenException")
        else:
            self.refuse_in_xml(400, "ExpiredToken")

    def faulty(self, moment):
        with self.stand_in.lock:
            self.stand_in.requests[moment] += 1
            fault = self.stand_in.faults[moment].pop(0) if self.stand_in.faults[moment] else None
        if callable(fault):
            fault()
        elif fault == "expired":
            self.refuse_expired()
        elif isinstance(fault, int):
            self.reply(fault, {"message": "Injected fault"})
        return fault is not None

    def create(self, request):
        service = self.stand_in
        if service.status != "ONLINE":
            return self.reply(410 if service.status == "RETIRED" else 424, {"message": service.status})
        try:
            service.check(request)
        except Invalid as error:
            return self.reply(400, {"message": str(error)})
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
                self.reply(200, facts | {"deviceCapabilities": json.dumps(service.devices[arn])})
            case "POST", ["devices"]:
                self.reply(
                    200, {"devices": [{"deviceArn": a, "deviceStatus": service.status} for a in service.devices]}
                )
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
                if service.state(task) in OPEN:
                    task["status"] = "CANCELLED"
                    self.reply(200, {"quantumTaskArn": arn, "cancellationStatus": "CANCELLING"})
                else:
                    self.reply(409, {"message": "The task has ended"})
            case "GET", [bucket, *_, name, "results.json"]:
                task = service.tasks.get(name)
                if not task or service.state(task) != "COMPLETED" or bucket != task["outputS3Bucket"]:
                    self.refuse_in_xml(404, "NoSuchKey")
                elif not self.faulty("result"):
                    self.reply(200, service.result(task))
            case _:
                self.reply(404, {"message": "No such thing"})

    do_GET = do_POST = do_PUT = handle_any
