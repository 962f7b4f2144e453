"""Prints the tables of docs/validation/contagion.md, and draws its figure. Name parts to run only those."""

import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import hfvol as hf

ROOT = Path(__file__).resolve().parents[2]
OTHERS = ["FTSE", "SMI", "AEX", "DAX", "CAC"]
SAMPLE, CRISIS = slice("2003-05-15", "2014-11-25"), ("2007-07-26", "2011-12-01")


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT.parent / f"shared/data/{name}.csv.gz", index_col=0, parse_dates=True)


def show(title: str, rows: dict[Any, Any]) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows).T.to_string(float_format='{:.3f}'.format)}", flush=True)


def contagion(fit: Any) -> dict[str, float]:
    test = hf.contagion_test(fit, CRISIS)
    return {
        **test.periods["mean"][["full", "stable", "crisis"]],
        "change": test.changes["crisis against full"],
        "t": hf.contagion_test(fit, CRISIS, "t-test").statistic,
        "p": test.pvalue,
        "p, Forbes-Rigobon": hf.contagion_test(fit, CRISIS, "forbes-rigobon").pvalue,
    }


def posterior(fit: hf.DCMSVFit) -> dict[str, float]:
    table = fit.diagnostics
    mixing = {"least ESS": table["ess"].min(), "most R-hat": table["rhat"].max()}
    return {**contagion(fit), **fit.dic(), "waic": fit.waic()["waic"], **mixing}


def estimates(fit: hf.DCMSVFit) -> pd.Series:
    table = fit.summary().tables[0].rename(lambda name: name.replace(fit.returns.columns[1], "other"))
    return table["mean"].map("{:.3f}".format) + table["sd"].map(" ({:.3f})".format)


def dates(closes: pd.DataFrame) -> None:
    """Each market on its own calendar, under the defaults and then as published."""
    cases: dict[str, tuple[int, dict[str, Any]]] = {
        "daily returns": (1, {}),
        "two-day averages": (2, {}),
        "two-day averages, spells of any length": (2, {"min_spell": 1}),
    }
    for title, (average, options) in cases.items():
        rows = {}
        for name in closes:
            returns = hf.market_returns(closes[[name]], average=average)
            found = hf.date_crisis(
                returns, within=("2007-06-01", CRISIS[1]), reference="2007-08-09", **options
            )
            summer = found.probability[name]["2007-07":"2007-08"]
            rows[name] = {**found.dates.iloc[0], "peak in summer 2007": summer.max()}
        show(f"Crisis dates: {title}", rows)


def correlations(closes: pd.DataFrame) -> None:
    indices = read("daily_implied_vol_1990_2015")
    returns = {name: 100 * hf.market_returns(closes[["SPX", name]], average=2) for name in OTHERS}
    show(
        "Returns",
        {k: {"days": len(r), "sd": r[k].std(), "corr": r["SPX"].corr(r[k])} for k, r in returns.items()},
    )
    show("DCC", {name: contagion(hf.DCC().fit(table)) for name, table in returns.items()})

    def fit(name: str, implied: list[str], lag: int | None = None, **priors: Any) -> hf.DCMSVFit:
        own = hf.align_implied(indices[implied], returns[name], average=2, lag=lag) if implied else None
        return hf.DCMSV(priors=hf.DCMSVPriors(**priors)).fit(returns[name], implied=own, seed=1)

    def report(title: str, fits: dict[str, hf.DCMSVFit]) -> None:
        show(title, {name: posterior(one) for name, one in fits.items()})
        show(f"{title}: means (s.d.)", {name: estimates(one) for name, one in fits.items()})

    plain = {name: fit(name, []) for name in OTHERS}
    report("DC-MSV", plain)
    ax = hf.DCMSVPairs("SPX", plain).plot()
    ax.axvspan(*pd.to_datetime(list(CRISIS)), color="black", alpha=0.07, linewidth=0)
    ax.figure.savefig(ROOT / "docs/validation/contagion_paths.png", dpi=100)
    # The VSTOXX stands in for each European index. lag=0 is the published timing.
    report("DC-MSV with implied volatility", {name: fit(name, ["VIX", "VSTOXX"], 0) for name in OTHERS})
    variants = {
        "FTSE, index lagged past the average": fit("FTSE", ["VIX", "VSTOXX"]),
        "FTSE, half-normal prior": fit("FTSE", [], sigma_q=("half-normal", 0.1)),
        "DAX, persistent prior": fit("DAX", [], psi=(500, 5)),
    }
    report("Variants", variants)


def own_calendars(closes: pd.DataFrame) -> None:
    """Each market is averaged over its own days, and the returns are joined afterwards."""
    own = pd.concat(
        [100 * hf.market_returns(closes[[name]], average=2) for name in closes], axis=1, sort=True
    )
    show("Own calendars", {"sd": own.std(), "corr": own.corr()["SPX"]})
    show("DCC", {name: contagion(hf.DCC().fit(own[["SPX", name]])) for name in OTHERS})
    show("DC-MSV", {name: posterior(fit) for name, fit in hf.DCMSV().fit_pairs(own, seed=1).items()})


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    closes = read("daily_indices_stooq_2000_2023").loc[SAMPLE, ["SPX", *OTHERS]].dropna(how="all")
    for part in dates, correlations, own_calendars:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(closes)
