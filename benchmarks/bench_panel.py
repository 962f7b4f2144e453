"""Panels of 250 days × 390 prices a symbol."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from harness import Row

import hfvol as hf

# The peak is read from /proc, because a child's rusage starts from its parent's.
PROGRAM = """
import sys, hfvol as hf
assert hf.panel(*sys.argv[1:3], session="09:30-16:00", tz="America/New_York", workers=int(sys.argv[3])).failures.empty
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""


def measure(source: Path, workers: int) -> tuple[float, float]:
    """Wall seconds of a whole run, start-up included, and the main process's peak memory in MB."""
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        command = [sys.executable, "-c", PROGRAM, str(source), out, str(workers)]
        done = subprocess.run(
            command, check=True, capture_output=True, env=os.environ | {"NUMBA_NUM_THREADS": "1"}
        )
        return time.perf_counter() - start, int(done.stdout) / 1000


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for k in range(10):
            hf.simulate_prices(250, 389, seed=k).prices.to_parquet(folder / f"S{k:03}.parquet")
        for k in range(10, 500):
            shutil.copy(folder / f"S{k % 10:03}.parquet", folder / f"S{k:03}.parquet")
        measure(folder / "S000*", 1)
        (small, small_mb), (large, large_mb) = measure(folder / "S0[0-4]*", 1), measure(folder, 1)
        both, _ = measure(folder, 2)
    yield Row(
        "500 symbols, one worker (wall)",
        large,
        "50 symbols",
        small,
        "at most 11 times the time",
        large <= 11 * small,
    )
    yield Row(
        "500 symbols, peak memory",
        large_mb,
        "50 symbols",
        small_mb,
        "no more, within 5%",
        large_mb <= 1.05 * small_mb,
        "MB",
    )
    yield Row("500 symbols, two workers (wall)", both, "one worker", large, "1.6×", large >= 1.6 * both)
