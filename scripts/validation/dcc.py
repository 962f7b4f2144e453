"""Prints the tables of docs/validation/dcc.md."""

import argparse
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hfvol as hf
from hfvol.models.contagion import crisis_returns

SHARED = Path(__file__).resolve().parents[3] / "shared"
ROWS = np.arange(2900)
CASES: dict[str, dict[str, Any]] = {
    "constant correlation": {"drift": 0},
    "drift, persistence 0.98": {"persistence": 0.98},
    "drift, persistence 0.993": {"persistence": 0.993},
    "drift, persistence 0.998": {"persistence": 0.998},
    "DCC-GARCH with t errors": {"dcc": True},
    "volatility doubles": {"drift": 0, "volatility": 2},
    "drift, and volatility doubles": {"volatility": 2},
    "drift, two-day averages": {"average": 2},
    "drift, a 60-day crisis with doubled volatility": {"volatility": 2, "last": 1109},
    "only the source's shocks double, beta fixed": {"source": 2},
    "0.69 to 0.76, no drift": {"drift": 0, "shift": 0.15},
    "0.69 to 0.80, drift": {"shift": 0.25},
    "0.69 to 0.87, drift": {"shift": 0.5},
    "0.69 to 0.87, drift, volatility doubles": {"shift": 0.5, "volatility": 2},
}


def rmgarch() -> None:
    folder = SHARED / "reference/rmgarch"
    returns = pd.read_csv(folder / "eur_returns.csv.gz", index_col=0, parse_dates=True)
    for errors, key in ("normal", "mvnorm"), ("t", "mvt"):
        theirs, fit = json.loads((folder / "dcc.json").read_text())[key], hf.DCC(errors).fit(returns)
        estimate, se = (np.roll(list(theirs[part].values()), -9) for part in ("estimate", "se"))
        print(pd.DataFrame({"hfvol": fit.params, "rmgarch": estimate, "se": fit.bse, "rmgarch se": se}))
        print(f"log-likelihood {fit.loglik:.2f} against {theirs['loglik']:.2f}")
    path = pd.read_csv(folder / "dcc_mvnorm_path.csv.gz", index_col=0).iloc[:, 3:].to_numpy()
    gap = np.abs(hf.DCC().fit(returns).correlation.to_numpy() - path)
    print(f"correlations: largest gap {gap.max():.4f}, after 250 days {gap[250:].max():.5f}")


def errors(samples: int) -> None:
    """Standard errors against the scatter of the estimates."""
    for model, extra in (hf.DCC(), {}), (hf.DCC("t", corrected=True), {"nu": 9.0}):
        rng, truth = np.random.default_rng(1), {"a": 0.03, "b": 0.95} | extra
        draws = (hf.simulate_dcc(2500, corrected=model.corrected, seed=rng, **truth) for _ in range(samples))
        fits = [model.fit(draw.returns) for draw in draws]
        true = pd.Series(truth | {"alpha[asset1]": 0.08, "beta[asset1]": 0.9})
        params, bse = (
            pd.DataFrame([getattr(f, part)[true.index] for f in fits]) for part in ("params", "bse")
        )
        covered = ((params - true).abs() < 1.96 * bse).mean()
        table = {
            "true": true,
            "mean": params.mean(),
            "scatter": params.std(),
            "se": bse.mean(),
            "covered": covered,
        }
        print(model.name, f"{sum(fit.converged for fit in fits)} converged\n", pd.DataFrame(table).round(4))


def sample(rng: np.random.Generator, last: int, **options: Any) -> pd.DataFrame:
    crisis, average = (ROWS >= 1050) & (last >= ROWS), options.pop("average", 1)
    if options.pop("dcc", False):
        return hf.simulate_dcc(len(ROWS), 0.7, a=0.03, b=0.965, nu=8, seed=rng).returns.reset_index(drop=True)
    if "source" in options:
        x, e = rng.standard_normal((2, len(ROWS)))
        x[crisis] *= options["source"]
        return pd.DataFrame({"x": x, "y": x + e})
    return pd.DataFrame(crisis_returns(crisis, rng, **options)).rolling(average, min_periods=1).mean()


def size(samples: int) -> None:
    """The percentage rejected at 5%."""
    rng, methods = np.random.default_rng(1), ("shift", "t-test", "forbes-rigobon")
    for name, case in CASES.items():
        options, pvalues = {"last": 2149} | case, []
        for _ in range(samples):
            fit = hf.DCC().fit(sample(rng, **options))
            pvalues.append([hf.contagion_test(fit, (1050, options["last"]), m).pvalue for m in methods])
        rates = 100 * (np.array(pvalues) < 0.05).mean(axis=0)
        print(f"| {name} | " + " | ".join(f"{rate:.1f}" for rate in rates) + " |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=200)
    samples = parser.parse_args().samples
    warnings.simplefilter("ignore", hf.HfvolWarning)
    rmgarch()
    errors(samples)
    size(samples)
