"""A loopback stand-in for Braket, S3 and STS. It runs the OpenQASM that it is sent, and injects faults."""

import json
import re
import threading
import time
import uuid
from collections import Counter
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import numpy as np

# Qiskit crashes if the thread that first imported it has ended, as a request's thread does.
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from support.devices import ARN, grid_device

ERRORS = {
    400: "ValidationException",
    403: "AccessDeniedException",
    404: "ResourceNotFoundException",
    409: "ConflictException",
    429: "ThrottlingException",
    500: "InternalServiceException",
}
OPEN = ("QUEUED", "RUNNING")


def instructions(source):
    """`(gate, angles, qubit labels)` for each gate and measurement."""
    for name, angles, targets in re.findall(
        r"^(?:b\[\d+\] = )?(\w+)(?:\((.*)\))? ((?:\$|q\[).*);$", source, re.MULTILINE
    ):
        yield name, [float(a) for a in angles.split(",") if a], [int(q) for q in re.findall(r"\d+", targets)]


def execute(source, shots):
    """The measured labels, and a row for each shot. As on a device, a qubit without a gate vanishes."""
    gates = [step for step in instructions(source) if step[0] != "measure"]
    order = [targets[0] for name, _, targets in instructions(source) if name == "measure"]
    used = {label for _, _, targets in gates for label in targets}
    labels = [label for label in order if label in used]
    wires = {label: wire for wire, label in enumerate(labels + sorted(used - set(labels)))}
    circuit = QuantumCircuit(len(wires), len(labels))
    for name, angles, targets in gates:
        getattr(circuit, {"cnot": "cx", "prx": "r"}.get(name, name))(*angles, *(wires[label] for label in targets))
    circuit.measure(range(len(labels)), range(len(labels)))
    simulator = AerSimulator(method="matrix_product_state", seed_simulator=1, max_parallel_threads=1)
    memory = simulator.run(circuit.decompose(["iswap"]), shots=shots, memory=True).result().get_memory()
    return labels, np.array([[int(bit) for bit in shot[::-1]] for shot in memory])


class StandIn:
    def __init__(self):
        self.capabilities, self.status = grid_device(), "ONLINE"
        self.tasks, self.requests = {}, Counter()
        self.deduplicate, self.permute, self.probabilities_only = True, False, False
        self.queue_seconds, self.ending, self.search_lag = 0.0, "COMPLETED", 0.0
        self.faults = {"create": [], "created": [], "get": [], "search": [], "result": []}
        """For each moment, what to do at its next requests: an HTTP status, "drop", or a function and then drop."""
        self.most_in_flight, self.create_times, self.lock = 0, [], threading.Lock()

    def __enter__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), type("Handler", (_Handler,), {"stand_in": self}))
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def state(self, task):
        if task["status"] == "QUEUED" and time.monotonic() - task["born"] >= self.queue_seconds:
            task["status"] = self.ending
        return task["status"]

    def add_task(self, request):
        with self.lock:
            for task in self.tasks.values() if self.deduplicate else ():
                if task["clientToken"] == request["clientToken"]:
                    return task
            name = str(uuid.uuid4())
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
        return task | reason | {"actionMetadata": {"actionType": "braket.ir.openqasm.program"}, "queueInfo": queue}

    def search(self, request):
        """Two to a page, oldest first, so that a caller must page."""
        found = [task for task in self.tasks.values() if time.monotonic() - task["born"] >= self.search_lag]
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
        labels, rows = execute(json.loads(task["action"])["source"], task["shots"])
        order = np.random.default_rng(0).permutation(len(labels)) if self.permute else np.arange(len(labels))
        result = {"measuredQubits": [labels[column] for column in order], "taskMetadata": {"shots": task["shots"]}}
        if not self.probabilities_only:
            return result | {"measurements": rows[:, order].tolist()}
        counts = Counter("".join(map(str, row)) for row in rows[:, order])
        return result | {"measurementProbabilities": {bits: round(n / len(rows), 4) for bits, n in counts.items()}}


class _Handler(BaseHTTPRequestHandler):
    stand_in: StandIn

    def log_message(self, *_):
        pass

    def reply(self, status, content):
        body = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        if status in ERRORS:
            self.send_header("x-amzn-ErrorType", ERRORS[status])
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def faulty(self, moment):
        self.stand_in.requests[moment] += 1
        if not self.stand_in.faults[moment]:
            return False
        fault = self.stand_in.faults[moment].pop(0)
        if callable(fault):
            fault()
        if isinstance(fault, int):
            self.reply(fault, {"message": "Injected fault"})
        return True

    def handle_any(self):
        service, parts = self.stand_in, [unquote(part) for part in urlsplit(self.path).path.split("/")[1:]]
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        match self.command, parts:
            case "GET", ["device", arn] if arn == ARN:
                service.requests["device"] += 1
                facts = {"deviceArn": arn, "deviceName": "Stand-in", "providerName": "Rigetti", "deviceType": "QPU"}
                self.reply(
                    200,
                    facts | {"deviceStatus": service.status, "deviceCapabilities": json.dumps(service.capabilities)},
                )
            case "POST", [""]:
                identity = "<GetCallerIdentityResult><Account>123456789012</Account></GetCallerIdentityResult>"
                self.reply(200, f"<GetCallerIdentityResponse>{identity}</GetCallerIdentityResponse>")
            case "PUT", [_]:
                self.reply(200, "")
            case "POST", ["quantum-task"]:
                service.create_times.append(time.monotonic())
                if not self.faulty("create"):
                    task = service.add_task(json.loads(body))
                    if not self.faulty("created"):
                        self.reply(201, {"quantumTaskArn": task["quantumTaskArn"]})
            case "POST", ["quantum-tasks"]:
                if not self.faulty("search"):
                    self.reply(200, service.search(json.loads(body)))
            case "GET", ["quantum-task", arn]:
                if not self.faulty("get"):
                    self.reply(200, service.describe(service.tasks[arn.rpartition("/")[2]]))
            case "PUT", ["quantum-task", arn, "cancel"]:
                service.tasks[arn.rpartition("/")[2]]["status"] = "CANCELLED"
                self.reply(200, {"quantumTaskArn": arn, "cancellationStatus": "CANCELLING"})
            case "GET", [_, *_, name, "results.json"]:
                if not self.faulty("result"):
                    self.reply(200, service.result(service.tasks[name]))
            case _:
                self.reply(404, {"message": "No such thing"})

    do_GET = do_POST = do_PUT = handle_any
