"""What the benchmarks share. Every speed is a ratio to a peer in the same run."""

import os
import subprocess
import threading
import time
from contextlib import suppress

import psutil


def one_thread():
    """Call before importing NumPy, Numba or Aer."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
        os.environ[name] = "1"


def best_seconds(call, repeats=3):
    """The quickest of a few calls, after one that compiles."""
    call()
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        seconds.append(time.perf_counter() - started)
    return min(seconds)


def whole_process(command):
    """Wall seconds, peak megabytes summed over the process and its children, and standard output."""
    started, peak = time.perf_counter(), 0
    process = subprocess.Popen([str(part) for part in command], stdout=subprocess.PIPE, text=True)

    def watch():
        nonlocal peak
        while process.poll() is None:
            with suppress(psutil.Error):
                root = psutil.Process(process.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [root, *root.children(recursive=True)]))
            time.sleep(0.05 if time.perf_counter() - started < 5 else 0.5)

    threading.Thread(target=watch, daemon=True).start()
    output = process.communicate()[0]
    if process.returncode:
        raise SystemExit(f"{command} ended with status {process.returncode}.")
    return time.perf_counter() - started, peak / 2**20, output
