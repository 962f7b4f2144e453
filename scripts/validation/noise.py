"""Prints the tables and draws the figure of docs/validation/noise.md."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hfvol as hf
from hfvol.core.plotting import GREY, panels
from hfvol.forecasting.tables import markdown

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
NEW_YORK = "America/New_York"


def against_highfrequency() -> None:
    """The gaps as the two packages stand, before any conversion."""
    folder = SHARED / "reference/highfrequency"
    tables = {
        name: pd.read_csv(folder / f"{name}.csv.gz", index_col="DT", parse_dates=True)
        for name in ("sampleOneMinuteData", "sampleTData", "sampleMultiTradeData")
    }
    prices = dict(tables.pop("sampleOneMinuteData").items())
    prices |= {symbol: rows["PRICE"] for table in tables.values() for symbol, rows in table.groupby("SYMBOL")}
    gaps = []
    for name, rows in pd.read_csv(folder / "noise_robust_daily.csv").groupby("series"):
        r = hf.tick_returns(prices[name], session="09:30-16:00")
        ours = {
            "RK_Parzen_H20": hf.realized_kernel(r, 20, flat_top="parzen", jitter=1),
            "TS_K5_J1": hf.two_scale_variance(r, 5),
            "TS_K30_J2": hf.two_scale_variance(r, 30, 2),
            "MRC": hf.preaveraged_variance(r),
        }
        gaps.append(pd.DataFrame(ours) / rows[list(ours)].to_numpy() - 1)
    print(pd.concat(gaps).abs().agg(["median", "max"]).to_string(float_format="{:.1e}".format))


def against_truth() -> None:
    days, n = 500, 23_400
    sim = hf.simulate_prices(days, n, "sv2f", seed=1)
    iv, path = sim.truth.iv.to_numpy(), np.pad(sim.returns.to_numpy(), ((0, 0), (1, 0))).cumsum(axis=1)
    unit = np.sqrt(iv)[:, None] * np.random.default_rng(2).standard_normal(path.shape)
    cases = {
        "none": lambda: path,
        "independent, 0.0001": lambda: path + 0.01 * unit,
        "independent, 0.001": lambda: path + 0.001**0.5 * unit,
        "lasting, 0.001": lambda: path + 0.001**0.5 * lfilter([0.6], [1, -0.8], unit),
        "whole cents at $30": lambda: np.log(np.round(30 * np.exp(path), 2)),
    }
    rows = {}
    for name, observed in cases.items():
        x = observed()
        table = hf.noise_robust_measures(np.diff(x))[["srv", "tsrv", "prv", "pbv", "rk"]]
        table.insert(2, "tsrv, 300 and 20", hf.two_scale_variance(np.diff(x), 300, 20))
        table.insert(0, "5-minute RV", (np.diff(x[:, ::300]) ** 2).sum(axis=1))
        table.insert(0, "1-second RV", (np.diff(x) ** 2).sum(axis=1))
        errors = 100 * (table.div(iv, axis=0) - 1)
        rows[name] = {k: f"{e.mean():+.1f} ({np.sqrt(np.mean(e**2)):.1f})" for k, e in errors.items()}
    print(markdown(pd.DataFrame(rows).T.rename_axis("noise")))


def tests_for_noise() -> None:
    rows = {}
    for n in (78, 390):
        for noise in (0, 1e-4, 1e-3):
            r = hf.simulate_prices(10_000, n, "sv2f", jump_rate=0.2, noise=noise, seed=3).returns
            rows[n, noise] = {
                test: hf.noise_test(r, test).reject.mean() for test in ("hausman", "autocorrelation")
            }
    print(pd.DataFrame(rows).round(3).to_string())


def real_trades() -> None:
    for name in ("spy", "ibm"):
        raw = hf.read_prices(SHARED / f"data/ticks_{name}_trades_2013.csv.gz", tz=NEW_YORK)
        prices = hf.clean_trades(raw, "XNYS").prices
        ticks = hf.tick_returns(prices, session="XNYS")
        table = hf.noise_robust_measures(ticks)
        plain = {"tick RV": (ticks**2).sum(axis=1)}
        plain["5-minute RV"] = hf.realized_measures(hf.intraday_returns(prices, "5min", "XNYS")).rv
        means = 1e4 * table.assign(**plain)[[*plain, "srv", "tsrv", "prv", "rk"]].mean()
        print(name, len(raw), len(prices), "H", table.rk_bandwidth.mean(), means.round(3).to_dict())
        print("  days with noise in the ticks", hf.noise_test(ticks).reject.sum())


def real_pattern() -> None:
    bars = hf.read_prices(SHARED / "data/intraday_spy_5min_ib_2018_2020.csv.gz", tz=NEW_YORK)
    returns = hf.intraday_returns(bars, "5min", "XNYS")
    left, right = panels(1, 2, sharey=True)
    hours = returns.columns.total_seconds() / 3600
    left.plot(hours, hf.periodicity(returns, "shorth"), ".", color=GREY, markersize=4, label="shortest half")
    left.plot(hours, hf.periodicity(returns), linewidth=1, label="weighted standard deviation")
    for day, pattern in hf.periodicity(returns, "spline", by_weekday=True).iterrows():
        right.plot(hours, pattern, linewidth=1, label=f"spline, {day}")
    for ax in (left, right):
        ax.set(xlabel="hour in New York")
        ax.legend(frameon=False, fontsize=8)
    left.set(ylabel="pattern of SPY's volatility")
    left.figure.savefig(ROOT / "docs/validation/noise_pattern.png", dpi=90)  # type: ignore[union-attr]
    cases = {
        "raw": returns,
        "filtered": hf.filter_returns(returns),
        "past only": hf.filter_returns(returns, past=True),
    }
    for name, r in cases.items():
        shares = {
            (t, a): hf.jump_test(r, t, a).jump.mean() for t in ("bns", "lee-mykland") for a in (0.01, 0.001)
        }
        print(name, {key: round(float(share), 4) for key, share in shares.items()})
    print("mean f^4", (hf.periodicity(returns) ** 4).mean())


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    for part in (against_highfrequency, real_trades, real_pattern, against_truth, tests_for_noise):
        part()
