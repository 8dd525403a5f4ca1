"""The ledger against the stand-in, under any sequence of faults. Kills and rivals are real processes."""

import json
import multiprocessing
import os
import signal
import tempfile
from collections import ChainMap, Counter
from contextlib import suppress
from pathlib import Path

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from slackfree.backends.braket import Entry, FixedLimits, sending
from slackfree.backends.braket.action import purchase_key
from slackfree.backends.braket.buyer import Buyer
from slackfree.backends.braket.service import ServiceError, service_for
from slackfree.store.folder import LocalFolder
from support.devices import ARN

SHOTS, FEE = 100, 0.3
CAPS = {"small": 0.45, "middle": 0.9, "again": 1.3}
"""Three commands' budgets. The last asks for failed tasks to be bought again."""

ACTIONS = [{"braketSchemaHeader": {"name": "echo"}, "text": f"program {number}"} for number in range(3)]
KEYS = [purchase_key(ARN, action, SHOTS, (0, 0)) for action in ACTIONS]
_programs = st.integers(0, len(ACTIONS) - 1)
_buying = st.tuples(st.just("buy"), _programs, st.sampled_from(list(CAPS)))
COMMANDS = st.one_of(_buying, _buying, st.just(("collect",)), st.tuples(st.just("cancel"), _programs))
FAULTS = st.lists(
    st.sampled_from(
        [{"created": [fault]} for fault in ("drop", 500)]
        + [{"created": ["drop"], "create": [None, fault]} for fault in (400, 403, 429, "expired")]
        + [{"create": [fault] * count} for fault in ("drop", 429, 500, 400, 424, "expired") for count in (1, 4)]
        + [{"search": [fault] * 3} for fault in (429, "expired")]
        + [{"get": [fault] * 3} for fault in (404, 429, "expired")]
        + [{"result": [fault] * 3} for fault in (500, "expired")]
    ),
    max_size=2,
).map(lambda chosen: dict(ChainMap(*chosen)))


class Doomed(LocalFolder):
    """Its process dies in place of a write."""

    def __init__(self, path, writes):
        super().__init__(path)
        self.writes = writes

    def write(self, key, data):
        self.writes -= 1
        if self.writes < 0:
            os.kill(os.getpid(), signal.SIGKILL)
        super().write(key, data)


class LedgerMachine(RuleBasedStateMachine):
    def __init__(self, service):
        super().__init__()
        self.service, self.scratch = service, tempfile.TemporaryDirectory()
        self.folder, self.billed, self.killed = LocalFolder(Path(self.scratch.name)), {}, []
        service.tasks.clear()
        service.dialects["echo"] = (lambda *_: None, lambda action, shots: {"answer": action["text"]})
        service.capabilities["action"]["echo"] = {}
        service.queue_seconds, service.ending, service.search_lag, service.get_lag = 999, "COMPLETED", 0, 0
        self.prices(0.001)
        # Forked processes then find the session ready.
        assert service_for(ARN).buyer

    @initialize(
        remembered=st.booleans(),
        lagging=st.booleans(),
        first=st.lists(st.tuples(_buying, FAULTS), min_size=2, max_size=3),
    )
    def choose_the_service(self, remembered, lagging, first):
        """No client can be safe if AWS both forgets tokens and hides a task for longer than it is looked for."""
        self.service.deduplicate = remembered
        self.service.search_lag = lagging * (999 if remembered else sending.settle_seconds() / 2)
        for command, faults in first:
            self.run(command, faults)

    @rule(command=COMMANDS, faults=FAULTS)
    def run(self, command, faults):
        self.inject(faults)
        self.do(command, self.folder)

    @rule(command=COMMANDS, faults=FAULTS, writes=st.integers(0, 6))
    def run_and_die(self, command, faults, writes):
        self.inject(faults)
        self.in_processes((command, Doomed(self.folder.root, writes)))

    @rule(first=COMMANDS, second=COMMANDS, faults=FAULTS, writes=st.integers(0, 12))
    def run_two_at_once(self, first, second, faults, writes):
        self.inject(faults)
        self.in_processes((first, self.folder), (second, Doomed(self.folder.root, writes)))

    @rule(ending=st.sampled_from(["COMPLETED", "FAILED"]), price=st.sampled_from([0.001, 0.002, 0.006]))
    def time_passes(self, ending, price):
        self.prices(price)
        for task in self.service.tasks.values():
            task["status"] = ending if task["status"] == "QUEUED" else task["status"]

    @invariant()
    def one_task_a_purchase(self):
        tasks = list(self.service.tasks.values())
        assert len({task["clientToken"] for task in tasks}) == len(tasks)
        for action in {task["action"] for task in tasks}:
            *earlier, _ = same = [task for task in tasks if task["action"] == action]
            assert all(task["status"] in ("FAILED", "CANCELLED") for task in earlier)
            assert all(task["outputS3Bucket"].endswith("again") for task in same[1:])

    @invariant()
    def never_over_budget(self):
        spent = Counter()
        for name, task in self.service.tasks.items():
            spent[task["outputS3Bucket"].rpartition("-")[2]] += self.billed.setdefault(name, self.cost)
        assert all(spent[budget] <= cap + 1e-9 for budget, cap in CAPS.items())

    def teardown(self):
        """No paid result is lost: once the faults end, collecting alone gives each one, and accounts for each task."""
        with self.scratch:
            self.inject({})
            self.service.search_lag, self.service.queue_seconds = 0, 0
            buyer = Buyer(self.folder, FixedLimits(1000))
            for _ in range(3):
                buyer.advance()
            self.one_task_a_purchase()
            self.never_over_budget()
            entries = [entry for key in KEYS if (entry := buyer.ledger.find(key))]
            known = {arn for entry in entries for arn in (entry.arn, *entry.earlier_arns) if arn}
            assert known == {task["quantumTaskArn"] for task in self.service.tasks.values()}
            answers = [buyer.result(entry)[1] for entry in entries]
            paid = [task for task in self.service.tasks.values() if self.service.state(task) == "COMPLETED"]
            assert sorted(a["answer"] for a in answers if a) == sorted(json.loads(t["action"])["text"] for t in paid)

    def prices(self, price):
        self.service.capabilities["service"]["deviceCost"]["price"], self.cost = price, FEE + SHOTS * price

    def inject(self, faults):
        self.service.faults = {moment: list(faults.get(moment, ())) for moment in self.service.faults}

    def do(self, command, folder):
        buyer = Buyer(folder, FixedLimits(1000, 2))
        with suppress(ServiceError):
            match command:
                case "buy", program, budget:
                    terms = {"key": KEYS[program], "budget": budget, "cap": CAPS[budget], "retry": budget == "again"}
                    # The quote is of the first day's price.
                    new = Entry(budget, ARN, SHOTS, 0.4, f"amazon-braket-{budget}", **terms)
                    buyer.ask_again(buyer.buy(new, ACTIONS[program]))
                case "cancel", program if (entry := buyer.ledger.find(KEYS[program])) and self.service.search_lag < 999:
                    buyer.cancel(entry)
                case ("collect",):
                    buyer.advance()
                    for entry in filter(None, map(buyer.ledger.find, KEYS)):
                        buyer.result(entry)

    def in_processes(self, *jobs):
        processes = [multiprocessing.get_context("fork").Process(target=self.do, args=job, daemon=True) for job in jobs]
        for process in processes:
            process.start()
        for process in processes:
            process.join(60)
        self.killed += [process.pid for process in processes if process.exitcode]
        assert {process.exitcode for process in processes} <= {0, -signal.SIGKILL}
