"""Reading, cleaning and reducing files of ticks."""

import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from harness import Row, cpu
from pyarrow import csv

import hfvol as hf

ZONE, HOURS, A_DAY = "America/New_York", "09:30-16:00", 40_000

# Peak memory is that of a fresh process, less its peak after the same work on a small file.
MEASURE = """
import json, sys, warnings, hfvol as hf, pyarrow.csv
warnings.simplefilter("ignore")
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1000
def work(path):
    return {work}
work(sys.argv[1])
before = peak()
work(sys.argv[2])
print(json.dumps(peak() - before))
"""


def write_ticks(path: Path, rows: int) -> Path:
    """Simulated trades with millisecond stamps, prices in cents, and sizes."""
    rng, days = np.random.default_rng(1), rows // A_DAY
    opens = (pd.bdate_range("2023-01-02", periods=days) + pd.Timedelta("09:30:00")).as_unit("ms").asi8
    stamps = (opens[:, None] + np.sort(rng.integers(23_400_000, size=(days, A_DAY)))).ravel()
    price = np.round(100 * np.exp(5e-5 * rng.standard_normal(rows).cumsum()), 2)
    table = pa.table({"time": stamps.view("M8[ms]"), "price": price, "size": rng.integers(1, 1000, rows)})
    csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))
    return path


def pandas_cleaning(trades: pd.DataFrame) -> pd.DataFrame:
    """The same steps, with a simpler rule for outliers."""
    trades = trades[trades["price"] > 0].between_time(*HOURS.split("-"))
    trades = trades.groupby(level=0).agg({"price": "median", "size": "sum"})
    distance = (trades["price"] - trades["price"].rolling(51, center=True, min_periods=1).median()).abs()
    return trades[distance <= 10 * distance.groupby(trades.index.normalize()).transform("mean")]


def memory(work: str, small: Path, path: Path) -> float:
    command = [sys.executable, "-c", MEASURE.format(work=work), str(small), str(path)]
    return float(json.loads(subprocess.run(command, check=True, capture_output=True).stdout))


def growth(case: str, large: float, small: float, unit: str) -> Row:
    return Row(
        case, large, "10 × that of 1 million", 10 * small, "linear, within 20%", large <= 12 * small, unit
    )


def run() -> Iterator[Row]:
    warnings.simplefilter("ignore", hf.HfvolWarning)
    with tempfile.TemporaryDirectory() as folder:
        tiny, small, large = (write_ticks(Path(folder, f"{n}.csv"), n) for n in (2 * A_DAY, 10**6, 10**7))
        readers = (lambda: hf.read_prices(large, tz=ZONE), lambda: csv.read_csv(large))
        # The two take turns, so that a drift in the machine's speed hits both.
        turns = [[cpu(read, 1, warm=turn == 0) for read in readers] for turn in range(7)]
        ours, bare = np.median(turns, axis=0).tolist()
        yield Row(
            "read a CSV of 10 million ticks", ours, "bare pyarrow", bare, "1.5 × pyarrow", ours <= 1.5 * bare
        )

        def by_pandas() -> pd.DataFrame:
            return pd.read_csv(large, index_col="time", parse_dates=True).tz_localize(ZONE)

        plain = cpu(by_pandas, 1, warm=False)
        yield Row("the same, beside pandas", ours, "`read_csv`, `tz_localize`", plain, "faster", ours < plain)
        yield growth("time to read 10 million", ours, cpu(lambda: hf.read_prices(small, tz=ZONE), 5), "s")

        prices = hf.read_prices(large, tz=ZONE)
        took = cpu(lambda: hf.clean_trades(prices, HOURS), 1)
        plain = cpu(lambda: pandas_cleaning(prices), 1, warm=False)
        yield Row("clean 10 million trades", took, "pandas", plain, "faster", took < plain)

        if Path("/proc/self/status").exists():
            whole, chunks = f"hf.read_prices(path, tz={ZONE!r})", f"hf.measure_file(path, session={HOURS!r})"
            peak = memory(whole, tiny, large)
            yield growth("memory to read 10 million", peak, memory(whole, tiny, small), "MB")
            reduced = memory(chunks, tiny, large)
            yield Row(
                "memory to reduce them in chunks",
                reduced,
                "reading whole",
                peak,
                "less",
                reduced < peak,
                "MB",
            )
