"""Noise-robust measures."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from harness import Row, cpu
from numpy.typing import NDArray

import hfvol as hf

Floats = NDArray[np.float64]


def numpy_kernel(r: Floats, lags: int) -> float:
    u = np.arange(1, lags + 1) / (lags + 1)
    weights = np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
    return float(r @ r + 2 * weights @ [r[h:] @ r[:-h] for h in range(1, lags + 1)])


def numpy_two_scales(r: Floats, slow: int) -> float:
    x, share = np.r_[0, r.cumsum()], (len(r) - slow + 1) / slow / len(r)
    return float((np.sum((x[slow:] - x[:-slow]) ** 2) / slow - share * (r @ r)) / (1 - share))


def numpy_preaveraged(r: Floats, width: int) -> float:
    g = np.minimum(np.arange(width + 1), np.arange(width, -1, -1)) / width
    noise = max(-np.mean(r[1:] * r[:-1]), 0)
    squares = np.mean(np.convolve(r, g[1:-1], "valid") ** 2)
    return float(len(r) * (squares - np.sum(np.diff(g) ** 2) * noise) / (g @ g))


def each_day(
    one_day: Callable[[Floats, int], float], returns: pd.DataFrame, widths: list[int]
) -> list[float]:
    return [one_day(r, width) for r, width in zip(returns.to_numpy(), widths, strict=True)]


def run() -> Iterator[Row]:
    returns = hf.simulate_prices(20, 23_400, noise=1e-4, seed=1).returns
    chosen = hf.noise_robust_measures(returns)
    cases = [
        ("Parzen kernel", hf.realized_kernel, numpy_kernel, chosen["rk_bandwidth"]),
        ("Two-scale RV", hf.two_scale_variance, numpy_two_scales, chosen["tsrv_slow"]),
        ("Pre-averaged RV", hf.preaveraged_variance, numpy_preaveraged, [0.8 * np.sqrt(23_400)] * 20),
    ]
    for name, estimator, one_day, widths in cases:
        baseline = partial(each_day, one_day, returns, list(map(int, widths)))
        np.testing.assert_allclose(estimator(returns), baseline(), rtol=1e-9)
        ours = cpu(partial(estimator, returns), 31)
        case = f"{name}, 20 days of 1-second returns"
        yield Row(case, ours, "NumPy, given the bandwidth", cpu(baseline), "under 10 ms", ours < 0.01)
