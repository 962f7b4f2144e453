"""DC-MSV.

Each row is the default fit: two chains of 2,000 draws after 1,000. It is the S&P 500 with the FTSE over 2,900 days to
November 2014 or, where those data are absent, a simulation.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from harness import Row
from pymc_baseline import nutpie_rate

import hfvol as hf

DATA = Path(__file__).resolve().parents[2] / "shared/data"


def markets() -> tuple[str, pd.DataFrame, pd.DataFrame | None]:
    if not DATA.is_dir():
        made = hf.simulate_dcmsv(2900, phi=0.6, sigma=0.25, gamma=0.4, seed=1)
        return "simulated", pd.DataFrame(made.returns), made.implied
    closes, indices = (
        pd.read_csv(DATA / f"{name}.csv.gz", index_col=0, parse_dates=True)
        for name in ("daily_indices_stooq_2000_2023", "daily_implied_vol_1990_2015")
    )
    returns = hf.market_returns(closes[["SPX", "FTSE"]], average=2)[:"2014-11-25"][-2900:]
    return "S&P 500 and FTSE", returns, hf.align_implied(indices[["VIX", "VSTOXX"]], returns, average=2)


def run() -> Iterator[Row]:
    (name, returns, indices), model = markets(), hf.DCMSV()
    for implied in None, indices:
        model.fit(returns, implied=implied, draws=10, tune=10, seed=1)
        start = time.process_time()
        fit = model.fit(returns, implied=implied, seed=1)
        took, ess, rhat = (
            time.process_time() - start,
            fit.diagnostics["ess"].min(),
            fit.diagnostics["rhat"].max(),
        )
        case = f"{name}, 2,900 days{'' if implied is None else ', two implied indices'}"
        met = took <= 30 and ess >= 400 and rhat < 1.01
        yield Row(
            f"{case}: least effective size {ess:,.0f}, R-hat {rhat:.3f}",
            took,
            "",
            None,
            "400 and 1.01 in 30 s",
            met,
        )
        if (
            implied is None
        ):  # with the indices, nutpie's short run does not mix, and a ratio would mean nothing
            theirs, rate = nutpie_rate(fit.to_pymc(), list(fit.idata.posterior), 1.5), ess / took
            yield Row(case, rate, "PyMC with nutpie", theirs, "20×", rate >= 20 * theirs, "effective draws/s")
