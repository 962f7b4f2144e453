"""Prints the tables and draws the figure of docs/validation/sv.md. Name parts to run only those."""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import hfvol as hf
from hfvol.core.plotting import panels
from hfvol.models.posterior import arviz

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
TRUTHS = {
    "normal": {},
    "t": {"nu": 4},
    "skew-t": {"nu": 5, "alpha": -0.15},
    "vg": {"nu": 3},
    "skew-vg": {"nu": 3, "alpha": -0.15},
}


def show(title: str, table: pd.DataFrame, digits: int = 3) -> None:
    print(f"\n## {title}\n\n{table.to_string(float_format=lambda v: f'{v:.{digits}f}')}", flush=True)


def stochvol() -> None:
    folder, rows = SHARED / "reference/stochvol", {}
    y = pd.read_csv(folder / "eurjpy_returns.csv.gz", index_col="date", parse_dates=True)["y"]
    theirs = pd.read_csv(folder / "posterior.csv", index_col=["model", "corrected", "parameter"]).sort_index()
    for name in "svsample", "svtsample", "svlsample", "svtlsample":
        heavy, leverage = "t" in name, name.endswith("lsample")
        model = hf.SV("t" if heavy else "normal", leverage=leverage, priors=hf.SVPriors(beta=(0, 50)))
        draws = {
            k: v.to_numpy().squeeze() for k, v in model.fit(y, draws=20_000, seed=1).idata.posterior.items()
        }
        spread, slope = draws["nu"] / (draws["nu"] - 2) if heavy else 1, draws.get("gamma", 0) * draws["tau"]
        draws |= {"mu": 2 * draws["beta"] + np.log(spread + slope**2), "sigma": 2 * draws["tau"]}
        for key, row in theirs.loc[name, leverage].iterrows():
            own = draws[key]
            gap = (own.mean() - row["mean"]) / np.hypot(row["mcse"], arviz().mcse(own).item())
            rows[name, key] = {
                "mean": own.mean(),
                "sd": own.std(),
                "theirs": row["mean"],
                "their sd": row["sd"],
                "z": gap,
            }
    show("Against stochvol", pd.DataFrame(rows).T, 4)


def pymc() -> None:
    import nutpie

    rows = {}
    for errors, truth in TRUTHS.items():
        y = hf.simulate_sv(300, errors=errors, phi=0.9, tau=0.2, gamma=-2, **truth, seed=1).returns
        model = hf.SV(errors, leverage=True)
        ours = model.fit(y, draws=20_000, seed=1).idata.posterior
        compiled = nutpie.compile_pymc_model(model.to_pymc(y), var_names=list(ours))
        theirs = nutpie.sample(
            compiled, draws=15_000, tune=1000, chains=2, seed=1, target_accept=0.95, progress_bar=False
        )
        for name in set(ours) - {"gamma"}:  # which has no mean, since τ can be near zero
            a, b = ours[name].to_numpy().squeeze(), theirs.posterior[name].to_numpy().squeeze()
            rows[errors, name] = {
                "mean": a.mean(), "theirs": b.mean(), "sd": a.std(), "their sd": b.std(),
                "z": (a.mean() - b.mean()) / np.hypot(arviz().mcse(a), arviz().mcse(b)).item(),
                "ess": arviz().ess(a), "their ess": arviz().ess(b),
                "divergences": int(theirs.sample_stats["diverging"].sum()),
            }  # fmt: skip
    show("Against PyMC", pd.DataFrame(rows).T.sort_index())


def samplers() -> None:
    y, rows = pd.read_csv(SHARED / "reference/timings_stochvol_input.csv.gz")["svtlsample"], {}
    model = hf.SV("t", leverage=True)
    for sampler in "joint", "block", "block+scale", "interweaving", "interweaving+scale":
        model.fit(y, draws=10, tune=10, sampler=sampler, seed=1)
        start = time.process_time()
        fit = model.fit(y, draws=10_000 if sampler == "joint" else 100_000, sampler=sampler, seed=1)
        rate = fit.diagnostics["ess"].min() / (time.process_time() - start)
        rows[sampler] = {**fit.diagnostics["inefficiency"], "least effective draws a second": rate}
    show("Inefficiency factors", pd.DataFrame(rows).T, 1)


def choices(samples: int = 10) -> None:
    rng, rows = np.random.default_rng(1), {}
    for leverage in False, True:
        for errors, truth in TRUTHS.items():
            best = []
            for _ in range(samples):
                made = hf.simulate_sv(
                    2000, errors=errors, phi=0.98, tau=0.07, gamma=-5 * leverage, **truth, seed=rng
                )
                best.append(
                    hf.compare_sv(made.returns, leverage=leverage, draws=500, seed=rng).best.model.errors
                )
            rows[leverage, errors] = {law: best.count(law) for law in TRUTHS}
    show("The law that WAIC picks", pd.DataFrame(rows).T)


def week() -> None:
    """The first whole week of SPY after the peak of February 2020 that has no filled stretch."""
    table = pd.read_csv(
        SHARED / "data/intraday_spy_1min_2019_2023.csv.gz", index_col="time", parse_dates=True
    )
    days = next(
        part
        for _, part in table["2020-02-20":].resample("W")
        if len(part) == 5 * 390 and not part["stale"].any()
    )
    returns = hf.intraday_returns(days["price"], "1min", "09:30-15:59")
    print(f"{days.index[0]} to {days.index[-1]}: {returns.size} returns, {(returns == 0).sum().sum()} zeros")
    hf.SV("t", leverage=True, seasonality=5).fit(returns, draws=10, tune=10)  # compiles
    for zeros in "keep", "missing":
        wall, cpu = time.perf_counter(), time.process_time()
        race = hf.compare_sv(
            returns, leverage=True, seasonality=range(5, 11), zeros=zeros, draws=4000, seed=1
        )
        print(f"{time.perf_counter() - wall:.0f} s, {time.process_time() - cpu:.0f} s of CPU")
        show(f"zeros={zeros}", race.table.join(race.params))
        show("WAIC less the best", race.table["difference"].unstack(), 1)
        if zeros == "keep":
            print(race.best.summary(), race.best.loo(), sep="\n")
            top, bottom = panels(2, 1, height=5)
            race.best.plot(top)
            race.best.plot_seasonality(bottom)
            top.figure.savefig(ROOT / "docs/validation/sv_week.png", dpi=90)  # type: ignore[union-attr]


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    for part in stochvol, pymc, samplers, choices, week:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
