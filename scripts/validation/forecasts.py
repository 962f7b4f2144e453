"""Prints the tables and draws the figure of docs/validation/forecasts.md."""

import sys
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd

import hfvol as hf
from hfvol.core.plotting import panels
from hfvol.forecasting import auto
from hfvol.forecasting.tables import markdown

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
STOCKS = ["BAC", "JPM", "IBM", "MSFT", "XOM", "AA", "AXP", "DD", "GE", "KO"]
BPQ, OXFORD = "S&P 500 1997-2013", "S&P 500 2000-2019"
METHODS = ["equal", "inverse-mse", "inverse-rank", "min-variance", "min-variance-free"]


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(SHARED / f"{name}.csv.gz", index_col=0, parse_dates=True)


def show(title: str, table: pd.DataFrame, digits: int = 3) -> None:
    print(f"## {title}\n\n{markdown(table, digits)}", flush=True)


@cache
def spy(minutes: int, every: str = "5min") -> pd.DataFrame:
    name = "5min_ib_2018_2020" if minutes == 5 else "1min_2019_2023"
    prices = hf.read_prices(SHARED / f"data/intraday_spy_{name}.csv.gz", tz="America/New_York")
    return hf.intraday_returns(prices, every, "XNYS")


@cache
def series() -> dict[str, pd.DataFrame]:
    """Every long daily series at hand, with the columns that its source has."""
    t = read("data/realized_sp500_bpq2016")
    found = {BPQ: {"rv": t.RV, "rq": t.RQ, "bv": t.BPV, "rs_neg": t.RVn, "rs_pos": t.RVp}}
    t = read("data/realized_oxfordman_spx_2000_2019")
    found[OXFORD] = {
        "rv": t.rv5,
        "bv": t.bv,
        "rs_neg": t.rsv,
        "rs_pos": t.rv5 - t.rsv,
        "ret": t.open_to_close,
    }
    t = read("data/realized_oxfordman_v01_1996_2009")
    for name in "Dow.Jones.Industrials", "CAC.40", "FTSE.100", "USD.Euro":
        found[name.replace(".", " ")] = {"rv": t[f"{name}.Realized.Variance"], "ret": t[f"{name}.Returns"]}
    t, r = read("data/rcov_10_djia_2001_2009"), read("data/rcov_10_djia_2001_2009_returns")
    found |= {name: {"rv": t[f"{name}_{name}"], "ret": r[f"{name}_oc"]} for name in STOCKS}
    t = read("reference/highfrequency/SPYRM")
    found["SPY 2014-2019"] = {"rv": t.RV5, "bv": t.BPV5, "ret": np.log(t.CLOSE).diff()}
    tables = {name: pd.DataFrame(columns).dropna(subset="rv") for name, columns in found.items()}
    return tables | {
        "SPY 2018-2020": hf.realized_measures(spy(5)),
        "SPY 2019-2023": hf.realized_measures(spy(1)),
    }


def race(daily: pd.DataFrame, models: list[str], horizon: int = 1) -> hf.Backtest:
    return hf.backtest(daily, models, 1000 if len(daily) > 1400 else len(daily) // 2, horizon)


def ratio(daily: pd.DataFrame, model: str = "auto", horizon: int = 1) -> float:
    return float(race(daily, ["har", model], horizon).table().qlike_ratio[model])


def reference() -> None:
    daily = series()[BPQ]
    params = {name: hf.HAR(name).fit(daily).params for name in ("har", "harq", "tv-har")}
    show("Coefficients", pd.DataFrame(list(params.values()), list(params)), 6)
    show("Losses", race(daily, ["har", "harq", "tv-har", "shar", "log-har", "wls-har"]).table(), 6)
    print(hf.HAR().fit(daily).forecast(), end="\n\n")


def forms(daily: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """QLIKE over plain HAR's in each form, starred where Diebold-Mariano rejects at 5%."""
    prefixes = {"level": "", "weighted": "wls-", "root": "root-", "log": "log-"}
    result = race(daily, [prefix + name for prefix in prefixes.values() for name in names])
    t = result.table(["qlike_ratio", "mse_ratio", "dm_pvalue", "replaced"])
    cells = t.qlike_ratio.map("{:.3f}".format) + np.where(t.dm_pvalue < 0.05, " †", "")
    table = pd.DataFrame(
        {form: cells[[p + n for n in names]].to_numpy() for form, p in prefixes.items()}, names
    )
    print(result)
    return table.assign(**{"level MSE": t.mse_ratio, "level replaced": t.replaced}).rename_axis("variant")


def variants() -> None:
    daily = series()[BPQ]
    daily = daily.assign(c=np.minimum(daily.rv, daily.bv), j=(daily.rv - daily.bv).clip(lower=0))
    seen = hf.har_models(daily)[:-1]
    show(BPQ, forms(daily, seen))
    for minutes in 5, 1:
        table = hf.har_measures(spy(minutes), fine=spy(1, "1min") if minutes == 1 else None)
        new = [name for name in hf.har_models(table)[:-1] if name not in seen]
        show(f"SPY from {minutes}-minute bars", forms(table, ["har", *new]))
        seen += new

    market = series()[OXFORD].rv
    stocks = pd.Series({s: ratio(series()[s].assign(rv_market=market), "har-m") for s in STOCKS})
    logs = pd.Series(
        {
            s: ratio(d := series()[s].assign(rv_market=market), "log-har-m") / ratio(d, "log-har")
            for s in STOCKS
        }
    )
    show("The market", pd.DataFrame({"har-m / har": stocks, "log-har-m / log-har": logs}).describe())


def garch() -> None:
    names = ["har", "lhar", "log-lhar", "garch", "gjr", "dbc-garch", "dbc-gjr"]
    names += [f"{form}har-garch{law}" for form in ("", "root-", "log-") for law in ("", "-nig")]
    columns = ["qlike_ratio", "mse_ratio", "dm_pvalue", "mcs_pvalue", "replaced"]
    show(OXFORD, race(series()[OXFORD], [*names, "log-har", "auto"]).table(columns))


def combinations() -> None:
    daily = series()[BPQ]
    members = [
        form + name for form in ("", "wls-", "log-") for name in ("har", "har-j", "shar", "harq", "tv-har")
    ]
    result = race(daily, [*members, "auto"])
    result = hf.combine(hf.combine(result, METHODS, members), METHODS, members, prune=0.1)
    table = result.table(["qlike_ratio", "mse_ratio", "replaced"])
    best = table.qlike_ratio[members].idxmin()
    show("Combinations", table.loc[[best, *table.index[len(members) :]]])

    (ax,) = panels()
    race(daily, ["har", "harq", "shar", "log-har", "auto"]).plot_losses(ax=ax)
    ax.figure.savefig(ROOT / "docs/validation/forecasts_losses.png", dpi=90)


def recommended() -> None:
    rows = {}
    for name, daily in series().items():
        t = race(daily, ["har", "log-har", "auto"]).table(["qlike_ratio", "mse_ratio", "coverage"])
        rows[name] = {
            "log-har": t.qlike_ratio["log-har"],
            "auto": t.qlike_ratio["auto"],
            "RV alone": ratio(daily[["rv"]]),
            "MSE": t.mse_ratio["auto"],
            "coverage": t.coverage["auto"],
            "5 days": ratio(daily, horizon=5),
            "22 days": ratio(daily, horizon=22),
        }
    table = pd.DataFrame(rows).T
    show("auto", pd.concat([table, table.agg(["mean"])]).rename_axis("series"))
    for days in 60, 250, 1000:
        inside = [
            (row := hf.HAR("auto").fit(d.iloc[t - days : t]).forecast().iloc[0]).lower
            <= d.rv.iloc[t]
            <= row.upper
            for d in series().values()
            for t in range(days, len(d), 11)
        ]
        print(f"forecast() from {days} days covers {np.mean(inside):.3f} of {len(inside)}")


def longer_horizons() -> None:
    for h in 1, 5, 22:
        rows = []
        for daily in series().values():
            with warnings.catch_warnings(record=True, action="always") as notes:
                result = race(daily, ["har", "auto"], h)
            replaced = (n.message for n in notes if n.category is hf.ReplacedForecastWarning)
            origins = daily.index.get_indexer([day for message in replaced for day in message.days])
            kept = result.losses().drop(daily.index[origins + 1], errors="ignore").mean()
            rows.append([kept["auto"] / kept["har"], result.table("coverage").coverage["auto"]])
        print(
            h, "days: QLIKE ratio where HAR was not replaced, and coverage:", np.mean(rows, axis=0).round(3)
        )


def prior_from(names: list[str]) -> dict[str, tuple[float, float]]:
    """The prior with its means estimated afresh, with next to no shrinkage, from these series alone."""
    with patch.dict(auto.PRIOR, dict.fromkeys(auto.PRIOR, (0.0, 0.5))):
        means = pd.DataFrame([hf.HAR("auto").fit(series()[name]).params for name in names]).mean()
    return {term: (b and means.get(term, 0.0), weight) for term, (b, weight) in auto.PRIOR.items()}


def ablation() -> None:
    def ratios(names: Any = None) -> pd.Series:
        return pd.Series({name: ratio(series()[name]) for name in names or series()})

    changes: dict[str, Any] = {
        "no calendar": patch.object(auto, "_calendar", lambda past: {}),
        "RV alone": patch.object(auto, "_character", lambda past: {}),
        "HAR's three means": patch.object(auto, "_memory", lambda past: past.cascade("rv")),
        "no correction": patch.object(auto.Refinements, "correction", lambda *arguments: 1.0),
        "no shrinkage": patch.dict(auto.PRIOR, dict.fromkeys(auto.PRIOR, (0.0, 1e-4))),
    }
    rows, others = {"as it is": ratios()}, [name for name in series() if name not in STOCKS]
    for label, change in changes.items():
        with change:
            rows[label] = ratios()
    parts = []
    for source, target in (STOCKS, others), (others, STOCKS):
        with patch.dict(auto.PRIOR, prior_from(source)):
            parts.append(ratios(target))
    rows["prior from the other group"] = pd.concat(parts)
    show("Ablation", pd.DataFrame(rows).agg(["mean", "max"]).T.rename_axis("auto"))

    simulated = {}
    for model in "sv1f", "sv2f":
        for rate in 0.0, 0.2:
            runs = [hf.simulate_prices(3000, 78, model, jump_rate=rate, seed=seed) for seed in range(10, 15)]
            found = pd.Series([ratio(hf.realized_measures(run.returns)) for run in runs])
            simulated[f"{model}, {rate} jumps a day"] = found.agg(["mean", "max"])
    show("Simulated", pd.DataFrame(simulated).T)


def sizes() -> None:
    """Five equally good forecasts whose log errors are normal and overlap, scored by QLIKE."""
    rng, rows = np.random.default_rng(1), {}
    for days, h in (250, 1), (1000, 1), (1000, 5), (1000, 22), (3000, 22):
        pvalues = []
        for _ in range(400):
            shocks = np.lib.stride_tricks.sliding_window_view(
                rng.standard_normal((5, days + h - 1)), h, axis=1
            )
            e = 0.5 * shocks.sum(axis=2).T / np.sqrt(h)
            losses, options = np.exp(e) - e - 1, {"horizon": h, "draws": 200, "seed": rng}
            check = hf.reality_check(losses, **options)
            pvalues.append(
                {
                    "Diebold-Mariano": hf.diebold_mariano(losses[:, :2], horizon=h).pvalue.iloc[0],
                    "Giacomini-White": hf.giacomini_white(losses[:, :2], horizon=h).pvalue.iloc[0],
                    "confidence set": hf.model_confidence_set(losses, **options).pvalue.min(),
                    "Reality Check": check.pvalue,
                    "SPA": check.spa_pvalue,
                }
            )
        rows[f"{days:,} days, horizon {h}"] = 100 * (pd.DataFrame(pvalues) < 0.05).mean()
    show("Sizes", pd.DataFrame(rows).T, 1)

    rejected = []
    for _ in range(1000):
        a, b, noise = rng.standard_normal((3, 500))
        daily = pd.DataFrame({"rv": 20 + np.roll(a + b, 1) + noise, "a": a, "b": b})
        rejected.append(hf.rivers_vuong([hf.HAR(f"har+{x}").fit(daily) for x in "ab"]).pvalue.iloc[0] < 0.05)
    print(f"Rivers-Vuong, two equally useful regressors on 500 days: {np.mean(rejected):.1%}")


PARTS: list[Callable[[], None]] = [
    reference,
    variants,
    garch,
    combinations,
    recommended,
    longer_horizons,
    ablation,
    sizes,
]

if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    warnings.simplefilter("always", hf.ConvergenceWarning)
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
