"""A loopback stand-in for IBM Quantum and the cloud services around it. It checks its jobs, and runs them on Aer."""

import base64
import json
import time
import uuid
from copy import deepcopy
from functools import cache
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
from ibm_quantum_schemas.common.tensor import CompressedTensorModel
from ibm_quantum_schemas.executor import version_2_0 as schema
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS
from qiskit_ibm_runtime.utils.backend_converter import convert_to_target
from qiskit_ibm_runtime.utils.backend_decoder import configuration_from_server_data

from support.loopback import Handler, Loopback
from support.openqasm import Invalid, require

KEY = "key-for-testing"
DEVICES = {
    "ibm_guadalupe": fake_provider.FakeGuadalupeV2,
    "ibm_fractional": fake_provider.FakeFractionalBackend,
    "ibm_fez": fake_provider.FakeFez,
    "mock_guadalupe": fake_provider.FakeGuadalupeV2,
}


def crn(name):
    return f"crn:v1:bluemix:public:quantum-computing:us-east:a/0:{name}::"


def environment(url):
    """The client takes a URL with this word in it as it stands."""
    hosts = dict.fromkeys(("IAM_URL", "GLOBAL_SEARCH_URL", "GLOBAL_CATALOG_URL"), url)
    account = {"QISKIT_IBM_TOKEN": KEY, "QISKIT_IBM_INSTANCE": crn("paid"), "QISKIT_IBM_URL": f"{url}/experimental"}
    # Without it, the client inspects the whole stack at each request.
    return hosts | account | {"USAGE_DATA_OPT_OUT": "True"}


@cache
def described(name, part):
    kind = DEVICES[name]
    file = kind.conf_filename if part == "configuration" else kind.props_filename
    content = json.loads((Path(kind.dirname) / file).read_text()) | {"backend_name": name}
    if (name, part) == ("ibm_fez", "configuration"):
        # The snapshot's calibration has the fractional gates, but its configuration has lost them.
        like = {gate["name"]: gate for gate in content["gates"]}
        for gate, other in (("rx", "sx"), ("rzz", "cz")):
            content["gates"].append(like[other] | {"name": gate, "parameters": ["theta"], "qasm_def": None})
            content["basis_gates"].append(gate)
            content["supported_instructions"].append(gate)
    return content


@cache
def target(name):
    stated = deepcopy(described(name, "configuration"))
    return convert_to_target(configuration_from_server_data(stated, use_fractional_gates=True))


def instructions(circuit):
    return [(step.name, step.params, tuple(circuit.find_bit(q).index for q in step.qubits)) for step in circuit.data]


def measure(circuit, shots):
    """Cores side by side are too wide for one state vector."""
    busy = {qubit for step in circuit.data if step.name != "delay" for qubit in step.qubits}
    method = "automatic" if len(busy) <= 16 else "matrix_product_state"
    simulator = AerSimulator(method=method, seed_simulator=1, max_parallel_threads=1)
    memory = simulator.run(circuit, shots=shots, memory=True).result().get_memory()
    return np.array([[bit == "1" for bit in shot[::-1]] for shot in memory])


def run(item, shots):
    """A twirled circuit is a template, with a recipe for its random angles and flips."""
    register = item.circuit.cregs[0].name
    if not hasattr(item, "samplex"):
        return {register: measure(item.circuit, shots)}
    item.samplex.finalize()
    drawn = dict(item.samplex.sample(item.samplex_arguments, num_randomizations=item.shape[0], rng=1))
    bits = [measure(item.circuit.assign_parameters(angles), shots) for angles in drawn.pop("parameter_values")]
    return drawn | {register: np.array(bits)}


class IbmStandIn(Loopback):
    device = backend = "ibm:ibm_guadalupe"

    def __init__(self):
        super().__init__()
        self.handler = _Handler
        self.instances = {crn(name): "paygo" for name in ("paid", "small", "middle", "again")} | {crn("open"): "free"}
        self.usage = {"status": "complete", "qpu_charge_time_seconds": 3}
        self.allowance = {"usage_limit_seconds": 600, "usage_consumed_seconds": 45}
        self.needs_seconds = 0
        """A job with a lower cap is ended at it."""
        self.listed, self.dead = [name for name in DEVICES if name != "ibm_fez"], set()
        """The devices that it offers; and the gates, each with its sorted qubits, that its calibration marks dead."""

    @property
    def environment(self):
        return environment(self.url)

    def take_sets(self):
        """Every device does."""

    def programs(self, task):
        return task["circuits"]

    def ids(self):
        return list(self.tasks)

    def couplers_in(self, task):
        gates = (gate for circuit in task["circuits"] for gate in instructions(circuit))
        return [tuple(sorted(qubits)) for _, _, qubits in gates if len(qubits) == 2]

    def kill(self, coupler, gates=("cx", "cz", "rzz")):
        self.dead |= {(gate, tuple(coupler)) for gate in gates}

    def delist(self):
        self.listed.remove(self.device.removeprefix("ibm:"))

    retire = delist

    def calibration(self, name):
        properties = deepcopy(described(name, "properties"))
        for gate in properties["gates"]:
            if (gate["gate"], tuple(sorted(gate["qubits"]))) in self.dead:
                next(each for each in gate["parameters"] if each["name"] == "gate_error")["value"] = 1
        return properties

    def add_task(self, request, instance):
        require(request["program_id"] == "executor" and request["backend"] in self.listed, "no such program or device")
        require(isinstance(request["cost"], int) and request["cost"] > 0, "the cost is no whole number of seconds")
        require(len(request["tags"]) <= 5 and all(len(tag) <= 86 for tag in request["tags"]), "too many tags")
        require(not request.get("private"), "a private result can be read only once")
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS["v2.0"]
        program, _ = converter.decoder(converter.model.model_validate(request["params"]))
        circuits = [item.circuit for item in program.items]
        require(len(circuits) * program.shots <= 10_000_000, "too many executions")
        for name, angles, qubits in (step for circuit in circuits for step in instructions(circuit)):
            is_native = name == "barrier" or target(request["backend"]).instruction_supported(name, qubits)
            require(is_native, f"{name} {qubits} is not native")
            require(name != "rzz" or 0 <= angles[0] <= np.pi / 2, "1517: an rzz angle is out of range")
        job = {"id": uuid.uuid4().hex[:20]}
        job |= {"circuits": circuits, "items": program.items, "shots": program.shots, "instance": instance}
        return self.queue(job["id"], request | job)

    def state(self, task):
        if super().state(task) == "COMPLETED" and task["cost"] < self.needs_seconds:
            task |= {"status": "CANCELLED", "ran_too_long": True}
        return task["status"]

    def describe(self, task):
        status = self.state(task)
        state = {"status": status.capitalize()} | ({"reason": "The fridge warmed up"} if status == "FAILED" else {})
        if task.get("ran_too_long"):
            state |= {"reason": "RAN TOO LONG", "reason_code": 1305}
        facts = {"id": task["id"], "backend": task["backend"], "tags": task["tags"], "program": {"id": "executor"}}
        return facts | {"state": state}

    def result(self, task):
        items = []
        for item in task["items"]:
            results = {name: CompressedTensorModel.from_numpy(bits) for name, bits in run(item, task["shots"]).items()}
            items.append(schema.QuantumProgramResultItemModel(results=results, metadata=schema.ItemMetadataModel()))
        sent = task["params"]["quantum_program"]
        return schema.QuantumProgramResultModel(
            data=items,
            metadata=schema.MetadataModel(chunk_timing=[]),
            passthrough_data=sent["passthrough_data"],
            semantic_role=sent["semantic_role"],
        ).model_dump_json()


def _token():
    parts = ({"alg": "none"}, {"iat": int(time.time()), "exp": int(time.time()) + 36_000})
    return ".".join(base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=") for part in parts) + "."


class _Handler(Handler):
    def reply(self, status, content):
        super().reply(status, content, {"Content-Type": "application/json"})

    def refuse_expired(self):
        self.reply(401, {"errors": [{"message": "The token has expired"}]})

    def handle_any(self):
        service, url = self.stand_in, urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        match self.command, url.path.split("/")[1:]:
            case "POST", ["identity", "token"] if KEY in body.decode():
                self.reply(200, {"access_token": _token(), "expires_in": 36_000})
            case _ if service.expired or not self.headers.get("Authorization", "").startswith("Bearer "):
                self.refuse_expired()
            case "POST", ["v3", "resources", "search"]:
                facts = {"tags": [], "doc": {"extensions": {"allocated": True}}}
                items = [
                    {"crn": name, "name": name.split(":")[7], "service_plan_unique_id": plan, **facts}
                    for name, plan in service.instances.items()
                ]
                self.reply(200, {"items": items})
            case "GET", [plan] if plan in service.instances.values():
                self.reply(
                    200, {"overview_ui": {"en": {"display_name": plan}}, "metadata": {"pricing": {"type": plan}}}
                )
            case _, ["experimental", *path] if self.headers.get("Service-CRN") in service.instances:
                self.answer(path, parse_qs(url.query), body, self.headers["Service-CRN"])
            case _:
                self.reply(404, {"message": "No such thing"})

    def answer(self, path, query, body, instance):
        service = self.stand_in
        own = {name: task for name, task in list(service.tasks.items()) if task["instance"] == instance}
        match self.command, path:
            case "GET", ["backends"]:
                names = [name for name in service.listed if "include_mocks" in query or not name.startswith("mock")]
                if not self.faulty("describe"):
                    self.reply(200, {"devices": [{"name": name, "class": name.split("_")[0]} for name in names]})
            case "GET", ["backends", name, "status"]:
                self.reply(200, {"state": True, "status": "active", "length_queue": 0})
            case "GET", ["backends", name, "properties"] if name in service.listed:
                self.reply(200, service.calibration(name))
            case "GET", ["backends", name, "configuration"] if name in service.listed:
                self.reply(200, described(name, "configuration"))
            case "GET", ["instances", "usage"]:
                self.reply(200, service.allowance)
            case "POST", ["jobs"]:
                service.create_times.append(time.monotonic())
                if not self.faulty("create"):
                    self.create(json.loads(body), instance)
            case "GET", ["jobs"] if not self.faulty("search"):
                found = [t for t in own.values() if service.age(t) >= service.search_lag]
                jobs = [service.describe(task) for task in found if set(query["tags"]) <= set(task["tags"])]
                self.reply(200, {"jobs": jobs, "count": len(jobs)})
            case "GET", ["jobs"]:
                pass
            case _, ["jobs", name, *rest] if name in own and service.age(own[name]) >= service.get_lag:
                self.about(own[name], rest)
            case _:
                self.reply(404, {"message": "No such thing"})

    def create(self, request, instance):
        try:
            task = self.stand_in.add_task(request, instance)
        except Invalid as error:
            return self.reply(400, {"errors": [{"message": str(error)}]})
        return None if self.faulty("created") else self.reply(200, {"id": task["id"], "backend": task["backend"]})

    def about(self, task, rest):
        service = self.stand_in
        if rest == ["metrics"]:
            used = task["cost"] if task.get("ran_too_long") else 0
            cut_short = {"qpu_charge_time_seconds": used} if task["status"] == "CANCELLED" else {}
            self.reply(200, {"usage": service.usage | cut_short})
        elif rest == ["cancel"]:
            self.reply(200 if service.cancel(task) else 409, {})
        elif not rest:
            if not self.faulty("get"):
                self.reply(200, service.describe(task))
        elif service.state(task) != "COMPLETED":
            self.reply(204, "")
        elif not self.faulty("result"):
            self.reply(200, service.result(task))

    do_GET = do_POST = handle_any
