"""Reading a large MPS file, against HiGHS. `python benchmarks/reading.py [MEGABYTES]`"""

import sys
import tempfile
import time
from pathlib import Path

from timing import one_thread

one_thread()
import highspy
import numpy as np
from scipy import sparse

import slackfree

BYTES = {"entry": 36, "column": 30}


def write(path, megabytes, per_column):
    """A random program of binary columns, as HiGHS writes it."""
    random = np.random.default_rng(0)
    count = int(megabytes * 1e6 / (BYTES["entry"] * (per_column + 1) + BYTES["column"]))
    height, entries = count // 5, count * per_column
    places = random.integers(height, size=entries), np.repeat(np.arange(count), per_column)
    rows = sparse.csr_array((random.integers(1, 10**5, entries) / 100, places), (height, count))
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), random.integers(1, 100, count).astype(float))
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
    highs.addRows(height, np.ones(height), np.full(height, np.inf), rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    highs.writeModel(str(path))


def with_highs(path):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return highs.getNumNz()


def timed(read, path):
    started = time.process_time()
    return read(path), time.process_time() - started


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.mps"
        for per_column in (3, 30):
            write(path, float(sys.argv[1]) if len(sys.argv) > 1 else 100, per_column)
            entries, theirs = timed(with_highs, path)
            read, ours = timed(lambda path: slackfree.read(path, sense="min").matrix.nnz, path)
            assert read == entries
            print(
                f"{path.stat().st_size / 1e6:.0f} MB, {per_column} entries a column: "
                f"slackfree {ours:.1f} s, HiGHS {theirs:.1f} s of CPU, ratio {ours / theirs:.2f}"
            )
