"""The flow's overhead: wall time against compute time, memory, and a rerun.

./run python benchmarks/flow.py paper --data DIR     (any arguments of bench)
./run python benchmarks/flow.py small RUNS           (a sweep of small runs, and its store's size)
"""

import os
import sys
import tempfile
from pathlib import Path

import pyarrow.dataset
from timing import whole_process


def bench(arguments, store):
    return whole_process(["slackfree", "bench", *arguments, "--store", store])[:2]


def overhead(arguments):
    with tempfile.TemporaryDirectory() as store:
        seconds, megabytes = bench(arguments, store)
        rows = pyarrow.dataset.dataset(f"{store}/runs").to_table().to_pandas()
        # Runs that share a dual each report its time, but it was spent once.
        compute = rows.drop_duplicates("dual_id").seconds_dual.sum()
        compute += (rows.seconds_train + rows.seconds_sample + rows.seconds_score).sum()
        again, _ = bench(arguments, store)
        sizes = {part.name: sum(file.stat().st_size for file in part.rglob("*")) for part in Path(store).iterdir()}
        print("kB in the store:", {name: size // 1000 for name, size in sizes.items() if size})
    print(f"{len(rows)} runs: {seconds:.0f} s, {megabytes:.0f} MB; compute {compute:.0f} s")
    print(f"wall time over compute per core: {seconds / (compute / os.cpu_count()):.2f}")
    print(f"rerun: {again:.0f} s, {again / seconds:.2f} of the first")


def small(runs):
    settings = ["--solver", "ramp", "--qubits", 8, "--rounds", 2, "--shots", 100]
    overhead(["cb-12-2-1", "cb-12-3-1", *settings, "--seeds", int(runs) // 2])


if __name__ == "__main__":
    small(sys.argv[2]) if sys.argv[1] == "small" else overhead(sys.argv[1:])
