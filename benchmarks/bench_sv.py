"""Stochastic volatility.

The rate is the least bulk effective size over the parameters, per CPU second of one chain, with warm-up and without
compilation. hfvol's is the median of three chains of 10,000 draws after 1,000, as stochvol's reference figures are.
nutpie samples `to_pymc()` of the same model, for fewer draws, so its rate is given with the same share of warm-up.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import Row, cpu
from pymc_baseline import nutpie_rate

import hfvol as hf

INPUT = Path(__file__).resolve().parents[2] / "shared/reference/timings_stochvol_input.csv.gz"
CASES = [
    (hf.SV(), "svsample", 2500),
    (hf.SV(leverage=True), "svlsample", 2000),
    (hf.SV("t", leverage=True), "svtlsample", 500),
    (hf.SV("skew-t", leverage=True, seasonality=6), "svtlsample", 200),
    (hf.SV("skew-vg", leverage=True, seasonality=6), "svtlsample", 200),
]
PEAK = """
import resource, sys, warnings, hfvol as hf
warnings.simplefilter("ignore")
returns = hf.simulate_sv(250, 400, "skew-t", gamma=-3, seed=1).returns
fit = hf.SV("skew-t", leverage=True, seasonality=6).fit(returns, draws=100, tune=100, seed=1)
fit.summary(), fit.volatility, fit.forecast(10)
assert fit.idata.paths.sizes == {"chain": 2, "draw": 50, "time": 100_000}  # as many as a long chain keeps
try:
    print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1e3)
except OSError:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""


def series(name: str) -> Any:
    """The returns on which stochvol was timed or, without them, a simulation of the same model."""
    if INPUT.is_file():
        return pd.read_csv(INPUT)[name].to_numpy()
    errors, gamma = "t" if "t" in name else "normal", -3.15 * name.endswith("lsample")
    return hf.simulate_sv(1500, errors=errors, gamma=gamma, seed=1).returns.to_numpy()


def ours(model: hf.SV, returns: Any, seed: int) -> float:
    start = time.process_time()
    fit = model.fit(returns, draws=10_000, tune=1000, chains=1, seed=seed)
    return float(fit.diagnostics["ess"].min() / (time.process_time() - start))


def run() -> Iterator[Row]:
    for model, column, target in CASES:
        returns = series(column) if model.seasonality is None else series(column).reshape(20, 75)
        names = list(model.fit(returns, draws=20, tune=20, chains=1, seed=1).idata.posterior)
        rate = float(np.median([ours(model, returns, seed) for seed in (1, 2, 3)]))
        theirs = nutpie_rate(model.to_pymc(returns), names, 1.1)
        case = f"{model.name}, 1,500 {'' if INPUT.is_file() else 'newly simulated '}returns"
        met = rate >= target and rate >= 20 * theirs
        yield Row(case, rate, "PyMC with nutpie", theirs, f"{target:,}, and 20×", met, "effective draws/s")

    model, costs = hf.SV("t", leverage=True), []
    for n, sweeps in (1000, 4000), (10_000, 400), (100_000, 100):
        returns = hf.simulate_sv(n, errors="t", gamma=-3, seed=1).returns
        short, long = (
            cpu(partial(model.fit, returns, draws=draws, tune=200, chains=1, paths=1, seed=1), 1, warm=False)
            for draws in (10, 10 + sweeps)
        )
        costs.append(1e9 * (long - short) / sweeps / n)
        if n > 1000:
            case = f"a sweep of {model.name} over {n:,} returns"
            scaled = "1,000 returns, scaled up"
            yield Row(
                case,
                costs[-1] * n / 1e9,
                scaled,
                costs[0] * n / 1e9,
                "linear, within 2×",
                costs[-1] < 2 * costs[0],
            )

    peak = float(subprocess.run([sys.executable, "-c", PEAK], capture_output=True, check=True).stdout)
    yield Row(
        "peak memory: 100,000 returns, skew-t, leverage, order 6, two chains",
        peak,
        "",
        None,
        "1,000 MB",
        peak < 1000,
        "MB",
    )
