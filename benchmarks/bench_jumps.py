"""Jump tests and simulation."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, cpu
from scipy.special import gamma

import hfvol as hf
from hfvol.measures.jump_activity import ACTIVITY_TESTS
from hfvol.measures.jump_tests import JUMP_TESTS

DAYS, N = 2500, 390


def pandas_bns(day: pd.Series) -> float:
    a = day.abs()
    bv = np.pi / 2 * N / (N - 1) * (a * a.shift()).sum()
    moment = 2 ** (2 / 3) * gamma(7 / 6) / np.sqrt(np.pi)
    tq = N**2 / (N - 2) * ((a * a.shift() * a.shift(2)) ** (4 / 3)).sum() / moment**3
    return float(
        np.sqrt(N) * (1 - bv / (a**2).sum()) / np.sqrt((np.pi**2 / 4 + np.pi - 5) * max(1, tq / bv**2))
    )


def numpy_abd(r: np.ndarray) -> float:
    """One day, with the local variance by convolution."""
    k = np.arange(-25, 26)
    w, keep = np.exp(-((k / 25) ** 2) / 2) * (abs(k) > 1), np.ones(N, bool)
    for _ in range(20):
        last, keep = keep, r**2 <= 9 * np.convolve(r**2 * keep, w, "same") / np.convolve(keep, w, "same")
        if (last == keep).all():
            break
    a = abs(r) * keep
    return float(abs(r).max() / np.sqrt(np.pi / 2 * (a[1:] * a[:-1]).mean()))


def tests() -> Iterator[Row]:
    returns = hf.simulate_prices(DAYS, N, jump_rate=0.2, seed=1).returns
    plain: dict[str, tuple[str, Callable[[], Any]]] = {
        "bns": ("pandas, day by day", lambda: returns.apply(pandas_bns, axis=1)),
        "abd": ("NumPy, day by day", lambda: [numpy_abd(day) for day in returns.to_numpy()]),
    }
    for test in (*JUMP_TESTS, *ACTIVITY_TESTS):
        ours = partial(hf.jump_test if test in JUMP_TESTS else hf.activity_test, returns, test)
        name, baseline = "", None
        if test in plain:
            name, work = plain[test]
            np.testing.assert_allclose(ours()["statistic"], work(), rtol=1e-8)
            baseline = cpu(work, 1, warm=False)
        took, limit = cpu(ours), 0.3 if test in ("ctz", "klj") else 0.05
        yield Row(
            f"`{test}` on 2,500 days × 390 returns",
            took,
            name,
            baseline,
            f"{1000 * limit:.0f} ms",
            took < limit,
        )

    stale = returns.mask(np.random.default_rng(1).random(returns.shape) < 0.05, 0.0)
    for test in ("bns", "lee-mykland"):
        took = cpu(partial(hf.jump_test, stale, test))
        yield Row(
            f"`{test}` with zero returns on every day, so run three times",
            took,
            "",
            None,
            "50 ms",
            took < 0.05,
        )


def numpy_heston(days: int, steps: int) -> None:
    """Euler steps, vectorised over independent days."""
    rng, v, price, dt = np.random.default_rng(1), np.ones(days), np.zeros((N, days)), 1 / steps
    for step in range(steps):
        z, root = rng.standard_normal((2, days)), np.sqrt(v * dt)
        price[step * N // steps] += root * (np.sqrt(0.75) * z[0] - 0.5 * z[1])
        v = abs(v + 5 * (1 - v) * dt + 2 * root * z[1])


def simulation() -> Iterator[Row]:
    cases: dict[str, dict[str, Any]] = {
        "Heston with Poisson jumps": {"model": "heston", "jump_rate": 1, "jump_law": "uniform"},
        "Heston with Cauchy jumps and t noise": {
            "model": "heston",
            "stable": 1,
            "noise": 1e-3,
            "noise_law": "t",
        },
        "Heston with 1.5-stable jumps": {"model": "heston", "stable": 1.5},
        "two-factor volatility": {"model": "sv2f"},
    }
    for number, (case, options) in enumerate(cases.items()):
        simulate = partial(hf.simulate_prices, n=N, steps=23_400, seed=1, **options)
        simulate(days=2)
        start = time.process_time()
        simulate(days=10_000)
        took = time.process_time() - start
        name, plain = (
            ("", None) if number else ("NumPy", cpu(lambda: numpy_heston(10_000, 23_400), 1, warm=False))
        )
        yield Row(f"10,000 days of 23,400 steps, {case}", took, name, plain, "10 s", took < 10)
    tracemalloc.start()
    hf.simulate_prices(10_000, N, "heston", steps=23_400, seed=1)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield Row("peak memory of that, returning 390 returns a day", peak, "", None, "100 MB", peak < 100, "MB")


def run() -> Iterator[Row]:
    yield from tests()
    yield from simulation()
