"""What the stand-ins for both providers share: a loopback server, a queue of tasks, and injected faults."""

import json
import threading
import time
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

OPEN = ("QUEUED", "RUNNING")


class Loopback:
    handler: type

    def __init__(self):
        self.tasks, self.requests = {}, Counter()
        self.expired, self.cancels = False, True
        self.queue_seconds, self.ending, self.search_lag, self.get_lag = 0.0, "COMPLETED", 0.0, 0.0
        self.faults = {"create": [], "created": [], "get": [], "search": [], "result": [], "describe": []}
        """For each moment, what to do at its next requests: an HTTP status, "expired", "drop", a function and then
        drop, or None for nothing."""
        self.most_in_flight, self.create_times, self.lock = 0, [], threading.Lock()

    def __enter__(self):
        self.server = ThreadingHTTPServer(("127.0.0.1", 0), type("Handler", (self.handler,), {"stand_in": self}))
        self.url = f"http://127.0.0.1:{self.server.server_port}"
        threading.Thread(target=self.server.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()

    def named_by(self, monkeypatch):
        """Point the provider's client at it."""
        for name, value in self.environment.items():
            monkeypatch.setenv(name, value)
        return self

    def age(self, task):
        return time.monotonic() - task["born"]

    def state(self, task):
        if task["status"] == "QUEUED" and self.age(task) >= self.queue_seconds:
            task["status"] = self.ending
        return task["status"]

    def queue(self, name, task):
        task = self.tasks[name] = task | {"status": "QUEUED", "born": time.monotonic()}
        in_flight = 1 + sum(self.state(other) in OPEN for other in list(self.tasks.values()) if other is not task)
        self.most_in_flight = max(self.most_in_flight, in_flight)
        return task

    def finish(self, status="COMPLETED"):
        """End the newest task, and return it."""
        *_, task = self.tasks.values()
        task["status"] = status
        return task

    def cancel(self, task):
        """Whether the request is taken, which need not cancel the task."""
        if self.state(task) not in OPEN:
            return False
        task["status"] = "CANCELLED" if self.cancels else task["status"]
        return True


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def reply(self, status, content, headers=()):
        body = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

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
