"""Real programs against the clock, beside HiGHS and Local-MIP, and the rounds a second beside another checkout.

./run --group peers python benchmarks/programs.py race DATA [NAME...] [--seconds 20]
./run python benchmarks/programs.py targets DATA [NAME...]
./run python benchmarks/programs.py pace DATA --beside CHECKOUT
"""

import argparse
import csv
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from statistics import median

import slackfree
from slackfree.backends import open_backend
from slackfree.basics import Notice
from slackfree.pipeline import compute, run_of

MARKS = (0.05, 0.25, 1.0)
"""The shares of the time at which the gaps are given."""
TARGETS = {
    "binary/p0548.mps": (8691, {"qubits": 100, "time_limit": 60}),
    "programs/network05.lp.xz": (65500, {"qubits": 100, "time_limit": 30}),
    "programs/network07.lp.xz": (142400, {"qubits": 100, "time_limit": 30}),
    "programs/topology_15_4.lp.xz": (2, {"qubits": 100, "time_limit": 60}),
    "programs/ms_03_100_001.lp.xz": (0, {"qubits": 100, "time_limit": 20}),
    "everyday/lots.lp": (346, {"qubits": 18, "time_limit": 30}),
    "everyday/mtz.lp": (302, {"qubits": 18, "time_limit": 30}),
    "programs/a280.tsp.gz": (2579, {"qubits": 100, "time_limit": 60}),
    "programs/pr1002.tsp.gz": (259045, {"qubits": 100, "time_limit": 60}),
}


def gap(value, best):
    return float("inf") if value is None else 100 * (value - best) / (abs(best) or 1)


def by_slackfree(path, seconds):
    """Each new best objective, with its time."""
    started, found = time.monotonic(), []

    def note(line):
        if best := [part for part in line.split(", ") if part.startswith("best ")]:
            found.append((time.monotonic() - started, float(best[0].removeprefix("best "))))

    settings = slackfree.Settings(qubits=100, time_limit=seconds, controls=False, reference_seconds=0)
    run = run_of(slackfree.read(path), settings, open_backend("local"), alone=True)
    compute(run, note, spent=time.monotonic() - started)
    return found


def by_highs(path, seconds):
    import highspy

    highs, started, found = highspy.Highs(), time.monotonic(), []
    highs.silent()
    highs.readModel(str(path))
    highs.setOptionValue("time_limit", float(seconds))
    highs.cbMipImprovingSolution.subscribe(
        lambda event: found.append((time.monotonic() - started, event.data_out.objective_function_value))
    )
    highs.run()
    return [*found, (time.monotonic() - started, highs.getObjectiveValue())] if found else []


def by_local_mip(path, seconds):
    """It logs each improvement as `[seconds] obj*: value`, from C++, so it runs in a process of its own."""
    script = "import sys, localmip_py as m; s = m.LocalMIP(); s.set_model_file(sys.argv[1]); "
    script += "s.set_time_limit(float(sys.argv[2])); s.set_log_obj(True); s.run()"
    log = subprocess.run([sys.executable, "-c", script, path, str(seconds)], capture_output=True, text=True).stdout
    lines = [line.partition("[")[2] for line in log.splitlines() if "obj*" in line]
    return [(float(line.partition("]")[0]), float(line.rpartition(":")[2])) for line in lines]


def race(data, names, seconds, **_):
    with (data / "programs/index.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["set"] == "MIPLIB"]
    solvers = ("slackfree", "HiGHS", "Local-MIP")
    print("| program |", " | ".join(f"{name}, {mark * seconds:g} s" for name in solvers for mark in MARKS), "|")
    table = []
    for row in (row for row in rows if not names or row["file"].partition(".")[0] in names):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / row["file"].removesuffix(".gz")
            path.write_bytes(gzip.decompress((data / "programs" / row["file"]).read_bytes()))
            # slackfree uses both cores, and each peer one.
            series = [by_slackfree(path, seconds)]
            with ThreadPoolExecutor(2) as pool:
                series += [
                    run.result() for run in [pool.submit(peer, path, seconds) for peer in (by_highs, by_local_mip)]
                ]
        # The last mark takes in a round that ends just after the limit.
        ends = [mark * seconds if mark < 1 else float("inf") for mark in MARKS]
        values = [min((value for at, value in found if at <= end), default=None) for found in series for end in ends]
        table.append([gap(value, float(row["best_known"])) for value in values])
        print(f"| {path.stem} |", " | ".join(f"{cell:.2f}" for cell in table[-1]), "|", flush=True)
    print("| median |", " | ".join(f"{median(column):.2f}" for column in zip(*table, strict=True)), "|")


def targets(data, names, **_):
    print("| instance | solver | raw | start | qubits | rounds | seconds |")
    for file, (best, options) in TARGETS.items():
        problem = replace(slackfree.read(data / file), known=best)
        if names and problem.name not in names:
            continue
        for solver in ("vqe", "ramp") if options["qubits"] == 18 else ("vqe",):
            started = time.monotonic()
            result = slackfree.solve(problem, solver=solver, controls=False, **options)
            gaps = ["none" if each is None else f"{each:.2f}" for each in (result.raw_gap, result.start_gap)]
            cells = [problem.name, solver, *gaps, result.qubits, result.rounds, round(time.monotonic() - started, 1)]
            print("|", " | ".join(map(str, cells)), "|", flush=True)


def pace(data, beside, seconds, **_):
    """Each checkout runs in its own process, once to compile and once to be timed, and with its controls if it must."""
    script = (
        "import json, sys, time, slackfree; problem = slackfree.read(sys.argv[1]); "
        "options = dict(qubits=100, reference_seconds=0) | json.loads(sys.argv[2]); "
        "slackfree.solve(problem, **options, rounds=2); started = time.monotonic(); "
        "rounds = slackfree.solve(problem, **options, time_limit=float(sys.argv[3])).rounds; "
        "print(rounds / (time.monotonic() - started))"
    )

    def rounds_a_second(path, library, **options):
        command = [sys.executable, "-W", "ignore", "-c", script, path, json.dumps(options), str(seconds)]
        return float(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(library / "lib")}))

    print("| program | the other checkout | this one | with no controls |")
    here = Path(__file__).parents[1]
    for name in ("fixnet6", "gesa2", "vpm2"):
        path = data / f"programs/{name}.mps.gz"
        paces = [
            rounds_a_second(path, beside),
            rounds_a_second(path, here),
            rounds_a_second(path, here, controls=False),
        ]
        print(f"| {name} |", " | ".join(f"{each:.2f}" for each in paces), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("what", choices=["race", "targets", "pace"])
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--beside", type=Path)
    arguments = vars(parser.parse_args())
    warnings.simplefilter("ignore", Notice)
    globals()[arguments["what"]](**arguments)
