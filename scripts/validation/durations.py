"""Prints the tables and draws the figure of docs/validation/durations.md. It takes a few minutes."""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import hfvol as hf
from hfvol.core.plotting import panels
from hfvol.core.progress import progress

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
HOURS = "09:30-16:00"


def show(title: str, table: pd.DataFrame, digits: int = 4) -> None:
    print(f"\n## {title}\n\n{table.to_string(float_format=lambda v: f'{v:.{digits}g}')}")


def against_acdm() -> None:
    x = pd.read_csv(SHARED / "reference/acdm/adjDurData.csv.gz", index_col="time", parse_dates=True)["adjDur"]
    rows = {}
    for name, peer in json.loads((SHARED / "reference/acdm/acd.json").read_text())["fits"].items():
        if "tight" in name:
            fit = hf.ACD(peer["dist"], restart="Restart" in name).fit(x)
            pairs = {"estimate": fit.params, "se": fit.bse_classical, "se_robust": fit.bse}
            gaps = {
                k: f"{abs(v / list(peer[k].values()) - 1).max():.0e}" for k, v in pairs.items() if k in peer
            }
            rows[name] = {"loglik": fit.loglik, "ACDm": peer["loglik"], **gaps}
    show("Against ACDm: largest relative differences", pd.DataFrame(rows).T, 11)


def against_the_garch_benchmark() -> None:
    fit = hf.ARGARCH(0).fit(pd.read_csv(SHARED / "data/daily_demgbp_benchmark.csv.gz")["ret"])
    show("DEM/GBP", pd.DataFrame({"estimate": fit.params, "error": fit.bse_classical}), 6)


def recovery(
    runs: int, kappa: float = -0.3, tick: float = 0.0, exact: bool = False, **options: Any
) -> pd.Series:
    truth, model = pd.Series({"phi": 0.97, "kappa": kappa, "sigma": 0.12}), hf.SVACD("5min", HOURS, **options)
    found, covered, converged = [], [], 0
    with progress(runs, "Simulations") as bar:
        for seed in range(1000, 1000 + runs):
            trades = hf.simulate_sv_acd(kappa=kappa, tick=tick, seed=seed).trades
            if exact:
                posterior = model.sample(trades, draws=1000, tune=500, seed=seed)
                lower, upper = posterior.draws.quantile([0.025, 0.975])[truth.index].to_numpy()
                params, done = posterior.params, posterior.converged
            else:
                fit = model.fit(trades)
                lower, upper = ((fit.params + z * fit.bse)[truth.index] for z in (-1.96, 1.96))
                params, done = fit.params, fit.converged
            found.append(params[truth.index])
            covered.append((lower < truth) & (truth < upper))
            converged += done
            bar.update(1)
    estimates = pd.DataFrame(found)
    parts = {"mean": estimates.mean(), "sd": estimates.std(), "cover": pd.DataFrame(covered).mean()}
    return pd.concat({**parts, "count": pd.Series({"runs": runs, "converged": converged})})


def simulations() -> None:
    cases = {
        "Kalman": recovery(400),
        "Kalman, kappa = 0": recovery(200, kappa=0.0),
        "Kalman, by_weekday=True": recovery(200, by_weekday=True),
        "Kalman, tick of 1/8": recovery(100, tick=0.125),
        "exact": recovery(40, exact=True),
    }
    show("Recovery on 65 simulated days", pd.DataFrame(cases), 3)
    zeros = hf.SVACD("5min", HOURS).fit(hf.simulate_sv_acd(tick=0.125, seed=1000).trades).intervals.ret == 0
    print(f"Zero returns with a tick of 1/8: {zeros.mean():.0%}")


def ibm() -> None:
    trades = hf.read_prices(SHARED / "data/ticks_ibm_1990_1991.csv.gz", tz="America/New_York")
    waits = hf.adjust_durations(hf.durations(trades, session="XNYS"))
    print(hf.describe_durations(waits, 3))
    models = [
        hf.ACD(errors, log=log)
        for errors in ("exponential", "weibull", "burr", "gengamma")
        for log in (False, True)
    ]
    fits = {model.name: model.fit(waits) for model in models}
    rows = {k: [f.loglik, f.persistence, f.tests().statistic.iloc[1]] for k, f in fits.items()}
    show("IBM durations", pd.DataFrame(rows, ["loglik", "persistence", "Ljung-Box(10)"]).T, 6)
    for every in "5min", "10min":
        model = hf.SVACD(every, "XNYS")
        print(model.fit(trades).summary(), model.sample(trades, seed=1).summary(), sep="\n\n")
        for window in 13, 6:
            race = hf.intraday_backtest(trades, every, "XNYS", window=window)
            show(f"IBM, {every}, {window} weeks in, {len(race.actual):,} forecasts", race.table())
            if (every, window) == ("5min", 6):
                (ax,) = panels()
                race.plot(ax).figure.savefig(ROOT / "docs/validation/durations_race.png", dpi=90)  # type: ignore[union-attr]
                gap = race.losses().eval("`sv-acd` - garch")
                print(f"Share of GARCH's lead from {gap.idxmax():%Y-%m-%d}:", end=" ")
                print(f"{gap[gap.index.date == gap.idxmax().date()].sum() / gap.sum():.0%}")


def simulated_race() -> None:
    race = hf.intraday_backtest(hf.simulate_sv_acd(325, seed=1).trades, "5min", HOURS)
    show(f"Simulated, {len(race.actual):,} forecasts", race.table())


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    for part in against_acdm, against_the_garch_benchmark, ibm, simulated_race, simulations:
        part()
