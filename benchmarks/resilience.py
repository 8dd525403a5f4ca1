"""The slow checks that the tests keep only a part of.

./run python benchmarks/resilience.py kills     kill -9 at 20 seeded moments, then the same command
./run python benchmarks/resilience.py limits    100 submissions to the loopback stand-in
./run python benchmarks/resilience.py ledger    1,000 seeded sequences of faults, kills and rivals against the ledger
"""

import os
import random
import sys
import tempfile
import time
from contextlib import chdir
from itertools import product
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.braket_stand_in import StandIn
from support.devices import QPU
from support.processes import finished, prefect_server, started, until
from support.stores import outcomes, rows


def kills(folder):
    """Half the kills come at any moment from the start, and half once new work has reached the cache or the store."""
    command, moments = ("slackfree", "bench", "cb-14-2-1", "TSP-2", "--seeds", 75, "--store"), random.Random(0)

    def cached():
        return len(list(folder.glob("killed/cache/*"))) + sum(
            file.stat().st_size for file in folder.glob("killed/runs/*")
        )

    with prefect_server(folder) as url:
        os.environ["PREFECT_API_URL"] = url
        finished(*command, folder / "calm")
        for number in range(20):
            before = cached()
            with started(*command, folder / "killed") as process:
                if number % 2:
                    until(lambda before=before: cached() > before or process.poll() is not None)
                time.sleep(moments.uniform(0, 2 if number % 2 else 8))
                print(f"kill {number + 1}: running {process.poll() is None}", flush=True)
        finished(*command, folder / "killed")
    print("same results:", outcomes(rows(folder / "killed")) == outcomes(rows(folder / "calm")))


def loopback(braket):
    """An environment in which AWS is the stand-in, and nothing else."""
    keys = {"AWS_ACCESS_KEY_ID": "x", "AWS_SECRET_ACCESS_KEY": "x", "AWS_EC2_METADATA_DISABLED": "true"}
    clean = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("AWS_", "BRAKET_", "QISKIT_IBM_", "PREFECT_"))
    }
    return clean | keys | {"AWS_ENDPOINT_URL": braket.url, "AWS_CONFIG_FILE": os.devnull}


def ledger(folder, sequences=1000):
    from botocore.retries.standard import ExponentialBackoff
    from hypothesis import HealthCheck, settings
    from hypothesis.stateful import run_state_machine_as_test

    from slackfree.backends.paid import buyer, sending
    from support.ibm_stand_in import IbmStandIn
    from support.ledger_machine import LedgerMachine

    ExponentialBackoff.delay_amount = lambda *_: 0
    sending.BACKOFF_SECONDS = buyer.CANCEL_SECONDS = 0
    quiet = {"derandomize": True, "deadline": None, "suppress_health_check": list(HealthCheck)}
    chosen = settings(max_examples=int(sequences) // 4, stateful_step_count=8, **quiet)

    def run(service, in_sets):
        machines = []
        run_state_machine_as_test(lambda: machines.append(m := LedgerMachine(service, in_sets)) or m, settings=chosen)
        tasks, kills = sum(m.bought for m in machines), sum(len(m.killed) for m in machines)
        case = f"{service.backend}, {'in sets' if in_sets else 'alone'}"
        print(
            f"{case}: {len(machines):,} sequences, {tasks:,} tasks, {kills:,} kills; every invariant held", flush=True
        )

    with StandIn() as braket, IbmStandIn() as ibm, chdir(folder):
        environment = loopback(braket) | ibm.environment | {"SLACKFREE_SETTLE_SECONDS": "0.02"}
        with mock.patch.dict(os.environ, environment, clear=True):
            for service, in_sets in product((braket, ibm), (True, False)):
                run(service, in_sets)


def limits(folder):
    with StandIn() as braket:
        braket.queue_seconds = 2.0
        environment = loopback(braket) | {"PREFECT_HOME": str(folder / "prefect")}
        options = ("--seeds", 100, "--shots", 10, "--steps", 5, "--max-cost", 31, "--rate", 4, "--in-flight", 6)
        finished(
            "slackfree", "bench", "1tc.8", "--backend", QPU, *options, "--store", folder / "store", env=environment
        )
    times = np.array(braket.create_times)
    busiest = max(((times >= start) & (times < start + 1)).sum() for start in times)
    print(f"{len(braket.tasks)} tasks; at most {busiest} a second of 4, {braket.most_in_flight} in flight of 6")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"kills": kills, "limits": limits, "ledger": ledger}[sys.argv[1]](Path(scratch), *sys.argv[2:])
