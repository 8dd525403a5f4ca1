"""The flow's overhead: wall time against compute time, a rerun, and growth with the number of runs.

./run python benchmarks/flow.py paper --data DIR     (any arguments of bench)
./run python benchmarks/flow.py growth
"""

import os
import sys
import tempfile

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
    print(f"{len(rows)} runs: {seconds:.0f} s, {megabytes:.0f} MB; compute {compute:.0f} s")
    print(f"wall time over compute per core: {seconds / (compute / os.cpu_count()):.2f}")
    print(f"rerun: {again:.0f} s, {again / seconds:.2f} of the first")


def growth():
    measured = []
    for runs in (300, 3000):
        with tempfile.TemporaryDirectory() as store:
            measured.append(bench(["cb-12-2-1", "--steps", "5", "--seeds", runs], store))
        print(f"{runs} runs: {measured[-1][0]:.0f} s, {measured[-1][1]:.0f} MB", flush=True)
    print(f"time {measured[1][0] / measured[0][0]:.1f} times, memory {measured[1][1] / measured[0][1]:.2f} times")


if __name__ == "__main__":
    growth() if sys.argv[1:] == ["growth"] else overhead(sys.argv[1:])
