"""Prices to forecasts."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import Row, cpu
from scipy.special import gamma
from statsmodels.regression.rolling import RollingOLS

import hfvol as hf

HOURS = "09:30-16:00"


def pandas_returns(prices: pd.Series) -> pd.Series:
    grid = (
        prices.resample("5min", closed="right", label="right").last().between_time("09:30", "16:00").dropna()
    )
    return np.log(grid).groupby(grid.index.normalize()).diff().dropna()


def pandas_measures(prices: pd.Series) -> pd.DataFrame:
    """Seven measures and the ratio test."""
    r = pandas_returns(prices)
    day, a = r.index.normalize(), r.abs()
    a1, a2 = a.groupby(day).shift(1), a.groupby(day).shift(2)
    terms = {
        "rv": r**2,
        "bv": np.pi / 2 * a * a1,
        "minrv": np.pi / (np.pi - 2) * np.minimum(a, a1) ** 2,
        "medrv": np.maximum(np.minimum(a, a1), np.minimum(np.maximum(a, a1), a2)) ** 2
        * np.pi
        / (6 - 4 * 3**0.5 + np.pi),
        "rq": 78 / 3 * r**4,
        "tq": 78 * (a * a1 * a2) ** (4 / 3) / (2 ** (2 / 3) * gamma(7 / 6) / np.sqrt(np.pi)) ** 3,
        "rs_neg": r.clip(upper=0) ** 2,
    }
    d = pd.DataFrame(terms).groupby(day).sum()
    return d.assign(z=np.sqrt(78) * (1 - d.bv / d.rv) / np.sqrt(0.609 * np.maximum(1, d.tq / d.bv**2)))


def measures() -> Row:
    prices = hf.simulate_prices(2500, 390, seed=1).prices["price"]

    def ours() -> pd.DataFrame:
        returns = hf.intraday_returns(prices, "5min", HOURS)
        hf.jump_test(returns, "bns")
        return hf.realized_measures(returns)

    np.testing.assert_allclose(ours()["rv"], pandas_measures(prices)["rv"], rtol=1e-9)
    took, plain = cpu(ours), cpu(lambda: pandas_measures(prices), 3)
    return Row(
        "2,500 days × 390 prices to all measures and `bns`", took, "pandas", plain, "30 ms", took <= 0.03
    )


def ticks() -> Row:
    rng = np.random.default_rng(1)
    opens = (pd.bdate_range("2023-01-02", periods=250) + pd.Timedelta("09:30:00")).as_unit("us").asi8
    stamps = opens[:, None] + np.sort(rng.integers(23_400 * 10**6, size=(250, 40_000)))
    index = pd.DatetimeIndex(stamps.ravel().view("M8[us]")).tz_localize("America/New_York")
    values = 100 * np.exp(5e-5 * rng.standard_normal(len(index)).cumsum())

    def fresh() -> pd.Series:  # pandas remembers that an index is sorted
        return pd.Series(values, pd.DatetimeIndex(index.array, copy=False), copy=False)

    took, plain = (
        cpu(lambda: hf.intraday_returns(fresh(), "5min", HOURS)),
        cpu(lambda: pandas_returns(fresh()), 3),
    )
    return Row("10 million ticks to 5-minute returns", took, "pandas", plain, "0.1 s", took <= 0.1)


def rolling_har() -> Row:
    rv = hf.realized_measures(hf.simulate_prices(4096, 78, seed=1).returns)["rv"]
    x = np.column_stack([np.ones(4096), *(rv.rolling(days).mean() for days in (1, 5, 22))])[21:-1]
    y = rv.to_numpy()[22:]
    took = cpu(lambda: hf.backtest(rv, ["har"], window=1000), 31)
    plain = cpu(lambda: RollingOLS(y, x, window=1000).fit(params_only=True))
    baseline = "statsmodels RollingOLS, coefficients only"
    return Row("3,074 rolling HAR forecasts", took, baseline, plain, "10×", plain >= 10 * took)


def wall(*arguments: str, **environment: str) -> float:
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, check=True, capture_output=True
    )
    return time.perf_counter() - start


def start_up() -> Iterator[Row]:
    ours, plain = (min(wall("-c", f"import {name}") for _ in range(3)) for name in ("hfvol", "pandas"))
    yield Row("start Python and `import hfvol` (wall)", ours, "`import pandas`", plain, "0.3 s", ours < 0.3)
    with tempfile.TemporaryDirectory() as folder:
        command = ["-c", "from hfvol.workflows.cli import main; main()", "report", "--out", folder]
        first, later = (wall(*command, NUMBA_CACHE_DIR=folder) for _ in range(2))
    yield Row("first `hfvol report`, with compilation (wall)", first, "", None, "25 s", first < 25)
    yield Row("later `hfvol report` (wall)", later, "", None, "6 s", later < 6)


def run() -> Iterator[Row]:
    yield from (case() for case in (measures, ticks, rolling_har))
    yield from start_up()
