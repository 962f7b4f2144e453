"""Many assets."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from harness import Row, cpu

import hfvol as hf

HOURS = "09:30-16:00"


def covariance() -> Row:
    returns = hf.simulate_assets(2500, 78, "equicorrelated", assets=100, seed=1).returns
    cube = np.stack(list(returns.values()), axis=1)
    with warnings.catch_warnings(action="ignore", category=hf.SingularMatrixWarning):
        turns = [
            (cpu(lambda: hf.realized_covariance(returns), 1), cpu(lambda: cube @ cube.swapaxes(1, 2), 1))
            for _ in range(9)
        ]
    ours, bare = np.median(turns, axis=0).tolist()
    case = "Realized covariance, 100 assets × 2,500 days × 78 returns"
    return Row(case, ours, "bare batched matrix product", bare, "within 1.5 times", ours <= 1.5 * bare)


def backtest() -> Row:
    table = hf.realized_covariance(hf.simulate_assets(3000, 78, "equicorrelated", assets=30, seed=2).returns)
    i, j = np.triu_indices(30)
    vech = pd.DataFrame(table.to_numpy().reshape(-1, 30, 30)[:, i, j])
    x = np.stack([vech.rolling(days).mean() for days in (1, 5, 22)], axis=2).copy()
    y, origins = vech.to_numpy().copy(), range(1021, 2999)

    def refit_some() -> None:
        for t in origins[::20]:
            rows, targets = x[t - 1000 : t], y[t - 999 : t + 1]
            rows, targets = (
                (rows - rows.mean(axis=0)).reshape(-1, 3),
                (targets - targets.mean(axis=0)).ravel(),
            )
            np.linalg.solve(rows.T @ rows, rows.T @ targets)

    ours = cpu(lambda: hf.covariance_backtest(table, ["har"], 1000), 3)
    baseline = cpu(refit_some, 1, warm=False) * len(origins) / len(origins[::20])
    name = "NumPy, refitting each window; scaled up from one in 20"
    return Row("Rolling scalar vech-HAR, 30 assets × 3,000 days", ours, name, baseline, "under 5 s", ours < 5)


def ticks() -> Row:
    def seconds(size: int) -> float:
        rng, prices = np.random.default_rng(3), {}
        for name in "AB":
            times = pd.Timestamp("2024-03-04 09:30") + pd.to_timedelta(
                np.sort(rng.integers(23_400 * 10**9, size=size // 2))
            )
            prices[name] = pd.Series(np.exp(1e-5 * rng.standard_normal(size // 2).cumsum()), times)
        return cpu(lambda: hf.hayashi_yoshida(prices, HOURS), 5)

    small, large = seconds(10**6), seconds(10**7)
    name, target = "ten times its time on 1 million", "linear: within 1.5 times"
    return Row(
        "Hayashi-Yoshida, 10 million ticks in one day", large, name, 10 * small, target, large <= 15 * small
    )


def run() -> Iterator[Row]:
    yield covariance()
    yield backtest()
    yield ticks()
