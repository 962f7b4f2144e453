"""Durations: the ACD model and the Kalman fit."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from harness import Row, cpu
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import gamma
from statsmodels.tsa.statespace.mlemodel import MLEModel

import hfvol as hf
from hfvol.core.checks import Floats
from hfvol.models.kalman import NOISE, NoisyAR
from hfvol.models.newton import covariance

REFERENCE = Path(__file__).resolve().parents[2] / "shared/reference/acdm/adjDurData.csv.gz"


def arch_acd(x: Floats) -> Floats:
    """The exponential ACD is GARCH on the roots of the durations."""
    fit = arch_model(np.sqrt(x), mean="Zero", rescale=False).fit(disp="off", backcast=x.mean())
    return np.asarray(fit.std_err)


def scipy_weibull(x: Floats) -> float:
    def loss(p: Floats) -> float:
        psi = lfilter([1], [1, -p[2]], np.r_[x.mean(), p[0] + p[1] * x[:-1]])
        z = p[3] * np.log(gamma(1 + 1 / p[3]) * x / psi)
        return -float(np.mean(np.log(p[3] / x) + z - np.exp(z)))

    bounds = [(1e-6, 1), (0, 1), (0, 0.999), (0.1, 5)]
    return -len(x) * float(
        minimize(loss, [0.02, 0.05, 0.93, 1], bounds=bounds, method="SLSQP", tol=1e-10).fun
    )


def acd() -> Iterator[Row]:
    real = REFERENCE.exists()
    x = (pd.read_csv(REFERENCE)["adjDur"] if real else hf.simulate_acd(34_767, seed=1)["duration"]).to_numpy()
    what = f"{len(x):,} {'real' if real else 'simulated'} durations, with robust errors"
    ours = cpu(lambda: hf.ACD().fit(x).bse, 21)
    yield Row(f"Exponential ACD, {what}", ours, "arch", cpu(lambda: arch_acd(x)), "10 ms", ours <= 0.010)

    np.testing.assert_allclose(hf.ACD("weibull").fit(x).loglik, scipy_weibull(x), rtol=1e-6)
    ours, theirs = cpu(lambda: hf.ACD("weibull").fit(x).bse, 21), cpu(lambda: scipy_weibull(x))
    yield Row(f"Weibull ACD, {what}", ours, "scipy, without errors", theirs, "30 ms", ours <= 0.030)

    x = hf.simulate_acd(10_000_000, seed=1)["duration"].to_numpy()
    ours, theirs = cpu(lambda: hf.ACD().fit(x).bse, 3, warm=False), cpu(lambda: arch_acd(x), 1, warm=False)
    yield Row(
        "Exponential ACD, 10 million simulated durations, with robust errors",
        ours,
        "arch",
        theirs,
        "5 s",
        ours <= 5,
    )


class StateSpace(MLEModel):
    """The SV-ACD filter in statsmodels, with parameters gamma, kappa, phi and sigma squared."""

    def __init__(self, rows: NoisyAR) -> None:
        super().__init__(rows.y, k_states=1)
        self.x = rows.x
        self["design"], self["selection"], self["obs_cov"] = [[1]], [[1]], [[NOISE]]

    def transform_params(self, free: Any) -> Any:
        return np.r_[free[:2], np.tanh(free[2]), free[3] ** 2]

    def untransform_params(self, params: Any) -> Any:
        return np.r_[params[:2], np.arctanh(params[2]), np.sqrt(params[3])]

    def update(self, params: Any, *args: Any, **options: Any) -> None:
        p = super().update(params, *args, **options)
        drive = self.x @ p[:2]
        self["state_intercept"], self["transition"], self["state_cov"] = (
            drive[None],
            p[None, 2:3],
            p[None, 3:],
        )
        self.ssm.initialize_known([drive.mean() / (1 - p[2])], [[p[3] / (1 - p[2] ** 2)]])

    @property
    def start_params(self) -> Floats:
        return np.array([0, 0, 0.98, 0.02])


def kalman() -> Iterator[Row]:
    trades = hf.simulate_sv_acd(65, seed=1).trades
    model = hf.SVACD("5min", "09:30-16:00")
    rows = model.fit(trades)._rows

    def fit() -> float:
        best = rows.fit()
        covariance(*rows.derivatives(best.params, rows.predicted(best.params))[::-1])
        return best.value

    def peer() -> float:
        return float(StateSpace(rows).fit(disp=False, cov_type="robust", maxiter=200).llf)

    np.testing.assert_allclose(fit(), peer(), rtol=1e-6)
    ours, theirs = cpu(fit, 21), cpu(peer, 5)
    case = f"Kalman fit with robust errors, {len(rows.y):,} simulated intervals"
    yield Row(case, ours, "statsmodels", theirs, "10× faster", theirs >= 10 * ours)
    ours = cpu(lambda: model.fit(trades).forecast())
    yield Row(f"SV-ACD from {len(trades):,} simulated trades to a forecast", ours, "", None, "", True)


def run() -> Iterator[Row]:
    yield from acd()
    yield from kalman()
