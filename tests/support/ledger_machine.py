"""The ledger against a stand-in, under any sequence of faults. Kills and rivals are real processes."""

import multiprocessing
import os
import signal
import tempfile
from collections import ChainMap, Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from slackfree.backends.paid import (
    Billing,
    Budget,
    Entry,
    FixedLimits,
    ServiceError,
    provider_of,
    purchase_key,
    sending,
)
from slackfree.backends.paid.buyer import Buyer
from slackfree.store.folder import LocalFolder
from support.ibm_stand_in import crn, instructions

SHOTS, FEE, PROGRAMS = 100, 0.3, 3
CAPS = {"small": 0.45, "middle": 0.9, "again": 1.3}
"""Three commands' budgets. The last asks for failed tasks to be bought again."""


class OnBraket:
    """How the machine's programs, budgets and bills look on this provider. The bucket names the budget."""

    def __init__(self, service):
        self.service, self.billed = service, {}
        service.dialects["echo"] = (lambda *_: None, lambda action, _: {"measurements": [[action["number"]]]})
        service.capabilities["action"]["echo"] = {}
        self.actions = [{"braketSchemaHeader": {"name": "echo"}, "number": number} for number in range(PROGRAMS)]

    def terms(self, budget):
        """The quote is of the first day's price."""
        return Entry(budget, self.service.device, SHOTS, 0.1, billing=Billing(bucket=f"amazon-braket-{budget}"))

    def set_price(self, price):
        self.service.capabilities["service"]["deviceCost"]["price"] = self.price = price

    def numbers(self, task):
        return [program["number"] for program in self.service.programs(task)]

    def answer(self, result):
        return result["measurements"][0][0]

    def budget(self, task):
        return task["outputS3Bucket"].rpartition("-")[2]

    def bill(self, task):
        return self.billed.setdefault(task["quantumTaskArn"], FEE + task["shots"] * self.price)


class OnIbm:
    """A program flips as many qubits as its number, and the instance names the budget."""

    USD_A_SECOND = 0.08

    def __init__(self, service):
        self.service = service
        flips = [[["x", [], [qubit]] for qubit in range(number)] for number in range(PROGRAMS)]
        self.actions = [{"width": 16, "gates": gates, "measured": [0, 1]} for gates in flips]

    def terms(self, budget):
        price = 60 * self.USD_A_SECOND
        return Entry(
            budget, self.service.device, SHOTS, 0.006, billing=Billing(instance=crn(budget), usd_a_minute=price)
        )

    def set_price(self, price):
        """IBM states none."""

    def numbers(self, task):
        return [sum(name == "x" for name, *_ in instructions(circuit)) for circuit in task["circuits"]]

    def answer(self, result):
        return result[0].sum()

    def budget(self, task):
        return task["instance"].split(":")[7]

    def bill(self, task):
        """A job that has not ended may yet take its whole cap."""
        used = {"QUEUED": task["cost"], "CANCELLED": 0}.get(
            task["status"], self.service.usage["qpu_charge_time_seconds"]
        )
        return self.USD_A_SECOND * used


_programs = st.integers(0, PROGRAMS - 1)
_buying = st.tuples(st.just("buy"), st.lists(_programs, min_size=1, unique=True), st.sampled_from(list(CAPS)))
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
    def __init__(self, service, in_sets):
        super().__init__()
        self.service, self.in_sets, self.scratch = service, in_sets, tempfile.TemporaryDirectory()
        self.folder, self.killed, self.bought = LocalFolder(Path(self.scratch.name)), [], 0
        service.tasks.clear()
        service.take_sets()
        service.queue_seconds, service.ending, service.search_lag, service.get_lag = 999, "COMPLETED", 0, 0
        self.provider = provider_of(service.device)
        self.world = (OnBraket if self.provider.has_token else OnIbm)(service)
        self.world.set_price(0.001)
        self.keys = [purchase_key(service.device, action, SHOTS, (0, 0)) for action in self.world.actions]
        # Forked processes then find the sessions ready.
        for budget in CAPS:
            self.provider.offer(self.world.terms(budget))

    @initialize(
        remembered=st.booleans(),
        lagging=st.booleans(),
        first=st.lists(st.tuples(_buying, FAULTS), min_size=2, max_size=3),
    )
    def choose_the_service(self, remembered, lagging, first):
        """No client can be safe if a service both forgets tokens and hides a task for longer than it is looked for."""
        remembered = remembered and self.provider.has_token
        self.service.deduplicate = remembered
        self.service.search_lag = lagging * (999 if remembered else sending.settle_seconds() / 2)
        for command, faults in first:
            self.run(command, faults)

    @rule(command=COMMANDS, faults=FAULTS)
    def run(self, command, faults):
        self.inject(faults)
        self.do(command, self.folder)

    @rule(command=COMMANDS, faults=FAULTS, writes=st.integers(0, 16))
    def run_and_die(self, command, faults, writes):
        self.inject(faults)
        self.in_processes((command, Doomed(self.folder.root, writes)))

    @rule(first=COMMANDS, second=COMMANDS, faults=FAULTS, writes=st.integers(0, 20))
    def run_two_at_once(self, first, second, faults, writes):
        self.inject(faults)
        self.in_processes((first, self.folder), (second, Doomed(self.folder.root, writes)))

    @rule(ending=st.sampled_from(["COMPLETED", "FAILED"]), price=st.sampled_from([0.001, 0.002, 0.006]))
    def time_passes(self, ending, price):
        self.world.set_price(price)
        for task in self.service.tasks.values():
            task["status"] = ending if task["status"] == "QUEUED" else task["status"]

    @invariant()
    def one_task_a_purchase(self):
        for number in range(PROGRAMS):
            same = [task for task in self.service.tasks.values() if number in self.world.numbers(task)]
            assert all(task["status"] in ("FAILED", "CANCELLED") for task in same[:-1])
            assert all(self.world.budget(task) == "again" for task in same[1:])

    @invariant()
    def never_over_budget(self):
        spent = Counter()
        for task in self.service.tasks.values():
            spent[self.world.budget(task)] += self.world.bill(task)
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
            entries = [entry for key in self.keys if (entry := buyer.ledger.find(key))]
            known = {arn for entry in entries for arn in (entry.task.arn, *entry.earlier.arns) if arn}
            assert known == set(self.service.ids())
            self.bought = len(known)
            results = {self.keys.index(entry.key): buyer.result(entry)[1] for entry in entries}
            answers = {number: self.world.answer(result) for number, result in results.items() if result is not None}
            paid = [task for task in self.service.tasks.values() if self.service.state(task) == "COMPLETED"]
            assert answers == {number: number for task in paid for number in self.world.numbers(task)}

    def inject(self, faults):
        self.service.faults = {moment: list(faults.get(moment, ())) for moment in self.service.faults}

    def do(self, command, folder):
        buyer = Buyer(folder, FixedLimits(1000, 2))
        with suppress(ServiceError):
            match command:
                case "buy", programs, budget:
                    terms = replace(
                        self.world.terms(budget), paid_from=Budget(budget, CAPS[budget], retry=budget == "again")
                    )
                    terms = terms.with_sharing(together=PROGRAMS if self.in_sets else 1)
                    for number in programs:
                        buyer.ask_again(buyer.buy(replace(terms, key=self.keys[number]), self.world.actions[number]))
                    if self.in_sets:
                        buyer.advance([self.keys[number] for number in programs])
                case "cancel", number if self.service.search_lag < 999:
                    if entry := buyer.ledger.find(self.keys[number]):
                        buyer.cancel(entry)
                case ("collect",):
                    buyer.advance()
                    for entry in filter(None, map(buyer.ledger.find, self.keys)):
                        buyer.result(entry)

    def in_processes(self, *jobs):
        processes = [multiprocessing.get_context("fork").Process(target=self.do, args=job, daemon=True) for job in jobs]
        for process in processes:
            process.start()
        for process in processes:
            process.join(60)
        self.killed += [process.pid for process in processes if process.exitcode]
        assert {process.exitcode for process in processes} <= {0, -signal.SIGKILL}
