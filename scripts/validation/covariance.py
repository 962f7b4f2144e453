"""Prints the tables and draws the figures of docs/validation/covariance.md."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import hfvol as hf
from hfvol.core.plotting import panels
from hfvol.forecasting.tables import markdown

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
HOURS = "09:30-16:00"
DOW = ["BAC", "JPM", "IBM", "MSFT", "XOM", "AA", "AXP", "DD", "GE", "KO"]


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(SHARED / f"data/{name}.csv.gz", index_col=0, parse_dates=True)


def asynchronous() -> None:
    sim = hf.simulate_assets(300, 23_400, "equicorrelated", assets=2, diurnal=True, seed=1)
    truth, columns = sim.covariance["A1"].unstack(), {}
    scale = np.sqrt(truth["A1"] * sim.covariance["A2"].xs("A2", level="asset"))
    for waits, noise in [(["3s", "6s"], 0.0), (["3s", "6s"], 1e-3), (["30s", "60s"], 1e-3)]:
        ticks = sim.ticks(waits, noise, seed=2)
        estimates = {
            f"realized, {every}": hf.realized_covariance(
                {k: hf.intraday_returns(p, every, HOURS) for k, p in ticks.items()}
            )
            for every in ("15s", "5min")
        } | {
            "Hayashi-Yoshida": hf.hayashi_yoshida(ticks, HOURS),
            "kernel": hf.kernel_covariance(ticks, HOURS),
            "pre-averaged": hf.preaveraged_covariance(ticks, HOURS),
            "pre-averaged, psd": hf.preaveraged_covariance(ticks, HOURS, psd=True),
        }
        ratios = {name: table["A1"].unstack() / truth for name, table in estimates.items()}
        columns[f"{' and '.join(waits)}, noise {noise:g}"] = {
            name: f"{r['A2'].mean():.2f} ({r['A2'].std():.2f}), {r['A1'].mean():.2f}"
            for name, r in ratios.items()
        }
    print("true correlation", (truth["A2"] / scale).mean())
    print(markdown(pd.DataFrame(columns)))


def size_and_power() -> None:
    rows: dict[str, dict[int, float]] = {}
    for assets in (2, 3, 5, 10, 20):
        for label, rate, size in [
            ("no jumps", 0, 0),
            ("own jumps", 0.2, 0.008),
            ("large own jumps", 1, 0.015),
        ]:
            sim = hf.simulate_assets(
                5000, 78, "equicorrelated", assets=assets, jump_rate=rate, jump_size=size, seed=3
            )
            for threshold in (3, 0):
                share = hf.cojump_test(sim.returns, seed=4, threshold=threshold).jump.mean()
                rows.setdefault(f"{label}, threshold {threshold}", {})[assets] = 100 * share
        sim = hf.simulate_assets(
            5000, 78, "equicorrelated", assets=assets, jump_rate=0.2, cojump_rate=0.1, seed=3
        )
        for threshold in (3, 0):
            found = hf.cojump_test(sim.returns, seed=4, threshold=threshold).jump
            days = sim.jumps.date[sim.jumps.common].unique()
            rows.setdefault(f"power, threshold {threshold}", {})[assets] = 100 * found[days].mean()
    print(markdown(pd.DataFrame(rows).T, 1))


def simulated_race() -> None:
    ratios = []
    for seed in range(20):
        sim = hf.simulate_assets(
            2000, 78, "equicorrelated", assets=10, jump_rate=0.2, cojump_rate=0.1, seed=seed
        )
        measures = hf.covariance_measures(sim.returns, seed=seed)
        race = hf.covariance_backtest(measures, ["har", "har-j", "har-cj", "har-dj", "har-cdj"], 500)
        means = race.losses("frobenius", root=True).mean()
        ratios.append(means / means["har"])
    print(pd.DataFrame(ratios).agg(["mean", "sem"]).round(3))


def nine_stocks() -> None:
    prices = read("intraday_us_stocks_1min_2006_2007")
    returns = {name: hf.intraday_returns(p, "5min", HOURS) for name, p in prices.items()}
    for periodicity in (False, True):
        rejected = hf.cojump_test(returns, seed=1, periodicity=periodicity).jump.sum()
        events = hf.cojump_events(returns, seed=1, periodicity=periodicity)
        counts = hf.coexceedances(returns, periodicity=periodicity).to_numpy()
        print(
            f"periodicity={periodicity}: {rejected} days;", {k: int((counts >= k).sum()) for k in (2, 5, 9)}
        )
        print(events.drop(columns="assets"))
    rule = hf.cojump_events(returns, "coexceedance", least=5, periodicity=True)
    print(rule.drop(columns="assets"))
    measures = hf.covariance_measures(returns, seed=1, periodicity=True)
    print("share of the equal portfolio's variance", measures["j"].sum().sum() / measures["rc"].sum().sum())

    left, right = panels(1, 2)
    day = events.date[events["size"].abs().idxmax()]
    paths = 100 * pd.DataFrame({name: table.loc[day].cumsum() for name, table in returns.items()})
    left.plot(paths.index.total_seconds() / 3600, paths, linewidth=0.8)
    left.set(xlabel=f"hour on {day:%d %B %Y}", ylabel="return since the open, %")
    hf.correlation_signature_plot(prices, session=HOURS, ax=right)
    left.figure.savefig(ROOT / "docs/validation/covariance_nine.png", dpi=90)  # type: ignore[union-attr]
    print(hf.correlation_signature(prices, session=HOURS).mean(axis=1).round(3))


def dow_race() -> None:
    rc = hf.covariance_table(read("rcov_10_djia_2001_2009"), DOW)
    daily = read("rcov_10_djia_2001_2009_returns")[[f"{name}_cc" for name in DOW]].set_axis(DOW, axis=1) / 100
    market = read("realized_sp500_bpq2016")["RV"]
    # Without the intraday returns, take each entry's standard error from constant covariance within the day.
    s = rc.to_numpy().reshape(-1, 10, 10)
    variances = np.diagonal(s, axis1=1, axis2=2)
    se = np.sqrt((variances[:, :, None] * variances[:, None, :] + s**2) / 78).reshape(-1, 10)
    measures = pd.concat({"rc": rc, "se": pd.DataFrame(se, rc.index, rc.columns)}, axis=1)
    print("days without the market", (~rc.index.unique(0).isin(market.index)).sum())
    print(hf.VechHAR().fit(rc).summary())

    wide, models = rc.unstack(), ["har", "harq", "har-m", "harq-m", "element-har", "element-harq"]
    simple = {"ewma": wide.ewm(alpha=0.06).mean().shift()[1:].stack(), "yesterday": wide.shift()[1:].stack()}
    for rebalance, horizon in {"daily": 1, "weekly": 5, "monthly": 22}.items():
        race = hf.covariance_backtest(measures, models, 1000, horizon, market=market)
        losses = {
            loss: race.losses(loss).assign(
                **{k: hf.covariance_loss(race.actual, f, loss) for k, f in simple.items()}
            )
            for loss in ("frobenius", "qlike")
        }
        table = pd.DataFrame({loss: t.mean() / t["har"].mean() for loss, t in losses.items()})
        table["dm_pvalue"] = hf.diebold_mariano(losses["qlike"], horizon=horizon).pvalue
        table["mcs_pvalue"] = hf.model_confidence_set(losses["qlike"], horizon=horizon, seed=1).pvalue
        print(race, race.actual.index[0][0], "\n" + markdown(table.join(race.repairs), 3))

        forecasts = {name: race.forecasts[name] for name in models} | simple
        for long_only in (False, True) if horizon == 1 else (False,):
            held = hf.portfolio_backtest(
                forecasts, daily, rebalance, cost=0.001, long_only=long_only, equal=True
            )
            table, fees = held.table().drop(columns="mean"), held.fees(6, seed=1)
            table["volatility"] *= 100 * np.sqrt(252)
            table["fee"], table["pvalue"] = 100 * 252 * fees.fee, fees.pvalue
            print(rebalance, "long only" * long_only, "\n" + markdown(table, 2))
        if horizon == 1:
            ax = panels()[0]
            race.plot(ax).figure.savefig(ROOT / "docs/validation/covariance_race.png", dpi=90)  # type: ignore[union-attr]


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    for part in (nine_stocks, dow_race, asynchronous, size_and_power, simulated_race):
        part()
