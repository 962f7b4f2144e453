"""Prints the tables of docs/validation/jumps.md and draws its figure.

With --study it first reruns the size and power study, about three minutes of CPU, and rewrites size_and_power.csv.
"""

import argparse
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import hfvol as hf
from hfvol.core.plotting import panels
from hfvol.measures.jump_tests import JUMP_TESTS

ROOT = Path(__file__).resolve().parents[2]
DATA, OUT = ROOT.parent / "shared/data", ROOT / "docs/validation"
KEYS = ["alpha", "adjust", "noise_law", "noise", "n", "scenario"]
SIZES = (78, 260, 390, 780, 4680)
# Hizmeri's noise is twice a one-second return in size, and the mixture is the sum of the other two.
NOISES = {"none": 0.0, "gaussian": 4 / 23_400, "t": 4 / 23_400, "mixed": 8 / 23_400}


def designs() -> Iterator[dict[str, Any]]:
    for law, noise in NOISES.items():
        yield from ({"n": n, "alpha": 0.01, "noise_law": law, "noise": noise} for n in SIZES)
    for n in SIZES:
        yield from (
            {"n": n, "alpha": a, "scenarios": "constant", "days": 20_000 if n < 1000 else 2000}
            for a in (0.05, 0.001)
        )
        yield {
            "n": n,
            "alpha": 0.01,
            "adjust": False,
            "tests": ["pz", "pz-noise"],
            "scenarios": ["constant", "no jumps"],
        }
    abd = {
        "alpha": 0.05,
        "noise_law": "gaussian",
        "tests": ["abd", "abd-noise"],
        "scenarios": ["no jumps", "large jumps", "stable 1"],
    }
    for noise in (0.01, 0.1):
        yield from (
            abd | {"n": n, "noise": noise, "adjust": adjust}
            for n in (78, 390, 4680)
            for adjust in (True, False)
        )


def study() -> None:
    tables = []
    for seed, design in enumerate(designs()):
        full: dict[str, Any] = {
            "adjust": True,
            "noise_law": "none",
            "noise": 0.0,
            "days": 2000 if design["n"] < 1000 else 500,
        } | design
        law = full["noise_law"] if full["noise"] else "gaussian"
        options: dict[str, Any] = full | {"noise_law": law}
        rates = hf.size_and_power(**options, seed=seed).T.reset_index()
        tables.append(rates.assign(**{key: full[key] for key in (*KEYS[:-1], "days")}))
    pd.concat(tables).set_index([*KEYS, "days"]).to_csv(OUT / "size_and_power.csv", float_format="%.4g")


def show(title: str, table: pd.DataFrame) -> None:
    table = table.reset_index()
    print(f"\n### {title}\n\n| " + " | ".join(map(str, table.columns)) + " |\n|" + "---|" * table.shape[1])
    for row in table.itertuples(index=False):
        print("| " + " | ".join(map(str, row)) + " |")


def percent(rates: Any, digits: int = 1) -> Any:
    return rates.map(lambda rate: "" if np.isnan(rate) else f"{100 * rate:.{digits}f}")


def beside(ours: pd.DataFrame) -> pd.DataFrame:
    both = pd.read_csv(OUT / "size_and_power_published.csv").merge(ours, validate="1:1")
    return both.assign(cell=percent(both["rate"]) + " (" + percent(both["published"]) + ")")


def simulated() -> None:
    ours = pd.read_csv(OUT / "size_and_power.csv").drop(columns="days")
    ours = ours.melt(KEYS, var_name="test", value_name="rate").dropna()
    calm = ours.query(
        "scenario == 'constant' and noise == 0 and adjust and n in (78, 390, 4680) and test in @JUMP_TESTS"
    )
    size = (
        calm.query("alpha != 0.01")
        .pivot(index="test", columns=["alpha", "n"], values="rate")
        .loc[list(JUMP_TESTS)]
    )
    size = size.sort_index(axis=1, ascending=[False, True])
    show(
        "Size on Brownian days, %",
        percent(size, 2).set_axis([f"{100 * a:g}%, n = {n}" for a, n in size.columns], axis=1),
    )

    rows = beside(ours[ours["adjust"]]).query(
        "alpha == 0.01 and noise_law in ('none', 't') and n in (390, 4680) and not scenario.str.contains('1.25')"
    )
    table = rows.pivot(index=["test", "scenario"], columns=["noise_law", "n"], values="cell").sort_index(
        axis=1
    )
    show(
        "Rejections at 1%, ours (published)",
        table.set_axis([f"{law}, n = {n}" for law, n in table.columns], axis=1),
    )
    table = (
        beside(ours[~ours["adjust"]])
        .query("alpha == 0.05")
        .pivot(index=["test", "scenario"], columns=["noise", "n"], values="cell")
        .sort_index(axis=1)
    )
    show(
        "Rejections at 5% with adjust=False, ours (published)",
        table.set_axis([f"ξ² = {x}, n = {n}" for x, n in table.columns], axis=1),
    )


def spy() -> dict[str, pd.DataFrame]:
    five = hf.read_prices(DATA / "intraday_spy_5min_ib_2018_2020.csv.gz", tz="America/New_York")
    one = pd.read_csv(DATA / "intraday_spy_1min_2019_2023.csv.gz", index_col="time", parse_dates=True)
    returns = hf.intraday_returns(one["price"].tz_localize("America/New_York"), "1min", "XNYS")
    stale = one["stale"].groupby(one.index.normalize()).max().reindex(returns.index) > 0
    return {
        "5 min": hf.intraday_returns(five, "5min", "XNYS"),
        "1 min": returns[~stale],
        "1 min, stale": returns[stale],
    }


def real() -> None:
    samples = spy()
    print("\nDays:", {name: len(returns) for name, returns in samples.items()})
    forms: dict[str, dict[str, Any]] = {
        "published": {"adjust": False},
        "default": {},
        "filtered": {"periodicity": True},
    }
    rates = {
        f"{name}, {form}": {
            test: hf.jump_test(returns, test, **options)["jump"].mean() for test in JUMP_TESTS
        }
        for name, returns in samples.items()
        for form, options in forms.items()
        if (name, form) != ("1 min, stale", "filtered")
    }
    show("SPY: days with a jump at 0.1%, %", percent(pd.DataFrame(rates).rename_axis("test")))

    del samples["1 min, stale"]
    splits: dict[str, dict[str, Any]] = {
        "`bns`, 0.1%": {"test": "bns"},
        "`ctz`, 0.1%": {"test": "ctz"},
        "`abd` filtered, 0.1%": {"periodicity": True},
        "`abd`, 5%": {"alpha": 0.05},
        "`abd-noise`, 5%": {"alpha": 0.05, "noise": True},
    }
    shares = {
        f"{name}, {split}": hf.jump_shares(hf.signed_jumps(returns, **options)).rename(
            lambda c: c.removesuffix("_noise")
        )
        for name, returns in samples.items()
        for split, options in splits.items()
    }
    parts = ["continuous", "j_total", "j_pos", "j_neg", "j_finite", "j_infinite"]
    show(
        "SPY: shares of quadratic variation, %",
        percent(pd.DataFrame(shares).T[parts].rename_axis("returns, test")),
    )

    activity = {}
    for name, returns in samples.items():
        index = hf.activity_index(hf.filter_returns(returns))
        activity[name] = {
            test: f"{100 * hf.activity_test(returns, test, 0.01)['reject'].mean():.1f}"
            for test in ("sfa", "sia", "klj")
        } | {
            "pz-noise": f"{100 * hf.jump_test(returns, 'pz-noise', 0.01)['jump'].mean():.1f}",
            "index": f"{index['beta']:.2f} ± {index['se']:.2f}, from {index['jumps']:.0f} returns",
        }
    for name, returns in samples.items():
        filtered = hf.filter_returns(returns)
        print(
            f"\n{name}, index by threshold:",
            {c: f"{hf.activity_index(filtered, threshold=c)['beta']:.2f}" for c in (0.5, 1, 2, 3)},
        )
    show(
        "SPY: days rejected at 1%, %, and the activity index", pd.DataFrame(activity).T.rename_axis("returns")
    )

    returns = samples["5 min"]
    listed = hf.intraday_jumps(returns, periodicity=True)
    largest = listed.loc[listed["size"].abs().nlargest(3).index, ["date", "time"]]
    print(f"\n{len(listed)} jumps listed. The largest:\n{largest}")
    print(f"The commonest times:\n{listed['time'].value_counts().head(3)}")
    trend = hf.rejection_trend(hf.jump_test(returns, "lee-mykland", periodicity=True))
    print(f"A constant rate: likelihood ratio {trend.statistic:.1f}, p-value {trend.pvalue:.2g}")
    ax = trend.plot(panels(height=2.6)[0])
    ax.set_title("SPY, 5-minute returns: days with a lee-mykland jump at 0.1%, filtered")
    plt.savefig(OUT / "jumps_trend.png", dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--study", action="store_true", help="rerun the size and power study")
    warnings.simplefilter("ignore", hf.HfvolWarning)
    if parser.parse_args().study:
        study()
    simulated()
    real()


if __name__ == "__main__":
    main()
