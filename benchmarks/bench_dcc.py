"""DCC-GARCH."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from arch import arch_model
from harness import Row, cpu
from scipy.optimize import minimize
from scipy.signal import lfilter

import hfvol as hf


def ours(returns: pd.DataFrame) -> pd.Series:
    fit = hf.DCC().fit(returns)
    return pd.concat([fit.params, fit.bse])


def with_arch_and_scipy(returns: pd.DataFrame) -> object:
    """The two steps in vectorised NumPy. The second has no standard errors."""
    y = 100 * (returns - returns.mean())
    z = np.column_stack([arch_model(y[name], mean="zero").fit(disp="off").std_resid for name in y])
    s, news = np.cov(z.T), z[:, :, None] * z[:, None, :]

    def loss(x: np.ndarray) -> float:
        q = s + lfilter([0, x[0]], [1, -x[1]], news - s, axis=0)
        scale = np.sqrt(np.abs(q.diagonal(axis1=1, axis2=2)))
        r = q / scale[:, :, None] / scale[:, None, :]
        return float(
            np.mean(np.linalg.slogdet(r)[1] + (z * np.linalg.solve(r, z[:, :, None])[:, :, 0]).sum(axis=1))
        )

    stationary = {"type": "ineq", "fun": lambda x: 0.9999 - x.sum()}
    return minimize(
        loss, [0.05, 0.9], method="SLSQP", bounds=[(0, 1)] * 2, constraints=stationary, tol=1e-9
    ).x


def run() -> Iterator[Row]:
    for assets in (2, 5, 10):
        returns = hf.simulate_dcc(2500, 0.5 + 0.5 * np.eye(assets), seed=1).returns
        np.testing.assert_allclose(ours(returns).iloc[:2], with_arch_and_scipy(returns), rtol=0.02)
        took, plain = cpu(partial(ours, returns), 5), cpu(partial(with_arch_and_scipy, returns), 3)
        target, met = ("0.1 s", took <= 0.1) if assets == 2 else ("the baseline", took <= plain)
        case = f"{assets} assets, 2,500 days, with two-step errors"
        yield Row(case, took, "arch and scipy, without those errors", plain, target, met)
