import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import hfvol as hf


@pytest.fixture(scope="module")
def returns():
    return hf.simulate_dcc(1500, 0.5, a=0.04, b=0.92, g=0.04, nu=8, seed=1).returns


@pytest.mark.parametrize(("errors", "key"), [("normal", "mvnorm"), ("t", "mvt")])
def test_agrees_with_rmgarch(shared, errors, key):
    folder = shared / "reference/rmgarch"
    data = pd.read_csv(folder / "eur_returns.csv.gz", index_col=0, parse_dates=True)
    theirs, fit = json.loads((folder / "dcc.json").read_text())[key], hf.DCC(errors).fit(data)
    estimates, errors_of = (np.array(list(theirs[part].values())) for part in ("estimate", "se"))
    assert_allclose(np.roll(fit.params, 9), estimates, rtol=5e-3)
    assert_allclose(fit.bse[["a", "b"]], errors_of[9:11], rtol=0.15)
    assert abs(fit.loglik - theirs["loglik"]) < 0.5  # rmgarch reports it from another starting value
    if errors == "normal":
        path = pd.read_csv(folder / "dcc_mvnorm_path.csv.gz", index_col=0)
        assert_allclose(fit.volatility, path.iloc[:, :3], rtol=2e-3)
        assert np.abs(fit.correlation.to_numpy() - path.iloc[:, 3:].to_numpy())[250:].max() < 1e-3


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (hf.DCC(), {"a": 0.05, "b": 0.9}),
        (hf.DCC("t"), {"a": 0.03, "b": 0.95, "nu": 8}),
        (hf.DCC(asymmetric=True), {"a": 0.02, "b": 0.9, "g": 0.06}),
        (hf.DCC("t", corrected=True, asymmetric=True), {"a": 0.04, "b": 0.9, "g": 0.05, "nu": 10}),
    ],
)
def test_recovers_simulated_truth(model, truth):
    sample = hf.simulate_dcc(8000, 0.4 + 0.6 * np.eye(3), corrected=model.corrected, seed=1, **truth)
    fit, truth = model.fit(sample.returns), pd.Series(truth)
    assert fit.converged
    assert ((fit.params - truth) / fit.bse).abs().max() < 3
    assert (fit.bse / truth).max() < 0.25
    assert (fit.correlation - sample.correlation).abs().mean(axis=None) < 0.02


def test_aiellis_correction_recovers_the_long_run_correlation():
    sample = hf.simulate_dcc(30_000, 0.8, a=0.16, b=0.8, corrected=True, seed=1).returns
    plain, corrected = (hf.DCC(corrected=c).fit(sample).correlation.iloc[0, 0] for c in (False, True))
    assert_allclose(corrected, 0.8, rtol=0.025)
    assert plain < corrected - 0.02


def test_no_other_optimiser_does_better(returns):
    fit = hf.DCC("t", asymmetric=True).fit(returns)
    theirs = optimize.minimize(
        lambda x: -fit._step.loglik(x).sum() if x[:2].sum() + 0.6 * x[2] < 1 else np.inf,
        [0.02, 0.85, 0.02, 0.2],
        method="Nelder-Mead",
        bounds=[(0, 1)] * 3 + [(0.01, 0.4)],
        options={"xatol": 1e-7, "fatol": 1e-9},
    )
    assert_allclose(fit.params[:4], [*theirs.x[:3], 1 / theirs.x[3]], rtol=1e-3)


def test_likelihood_is_the_density_under_the_reported_covariances(returns):
    fit = hf.DCC().fit(returns[:200])
    y = fit.returns - fit.returns.mean()
    density = [stats.multivariate_normal(cov=fit.covariance.loc[day]).logpdf(y.loc[day]) for day in y.index]
    assert_allclose(fit.loglik, sum(density))


def test_second_step_errors_follow_a_refit_of_both_steps(returns):
    """The cross-derivative, against how far a and b move when they are refitted to a nudged GARCH."""
    from dataclasses import replace

    from hfvol.models.dcc import _influences
    from hfvol.models.dcc_likelihood import CorrelationStep, differences, search

    fit = hf.DCC().fit(returns)
    influence = _influences(fit._garches, fit._step, fit._theta, [0, 1])
    scores, hessian = differences(lambda x: fit._step.loglik(np.r_[x, 0, 0]), fit._theta[:2])
    through_garch = influence[:, 6:8] + scores @ np.linalg.inv(hessian)
    day = np.abs(through_garch[:, 0]).argmax()
    moved = []
    for sign in (1, -1):
        nudges = sign * 0.2 * influence[day, :6].reshape(2, 3)
        ratios = [
            g.psi / replace(g, params=g.params + d).psi for g, d in zip(fit._garches, nudges, strict=True)
        ]
        moved.append(
            search(CorrelationStep(fit._step.z * np.sqrt(np.column_stack(ratios)), False), [0, 1])[0][:2]
        )
    assert_allclose((moved[0] - moved[1]) / 0.4, through_garch[day], rtol=0.05)


def test_constant_correlation_is_that_of_the_standardised_returns(returns):
    fit = hf.DCC(constant=True).fit(returns)
    assert_allclose(fit.correlation, fit.resid.corr().iloc[0, 1])
    assert "a" not in fit.params and fit.bse.notna().all()


def test_units_order_and_reruns_change_nothing(returns):
    fit = hf.DCC("t").fit(returns)
    assert_array_equal(hf.DCC("t").fit(returns).params, fit.params)
    other = hf.DCC("t").fit((returns * [1e4, 1e-3]).iloc[:, ::-1].tz_localize("Asia/Tokyo"))
    factor = pd.Series({"omega[asset1]": 1e8, "omega[asset2]": 1e-6}).reindex(fit.params.index, fill_value=1)
    assert_allclose(other.params[factor.index], fit.params * factor, rtol=1e-5)
    assert_allclose(other.bse[factor.index], fit.bse * factor, rtol=2e-3)
    assert_allclose(other.correlation, fit.correlation, rtol=1e-4)
    assert other.correlation.index.equals(returns.index.tz_localize("Asia/Tokyo"))


def test_forecasts_continue_the_recursions(returns):
    fit = pickle.loads(pickle.dumps(hf.DCC().fit(returns)))
    (a, b), z = fit.params[:2], fit.resid.to_numpy()
    q = s = np.cov(z.T)
    for row in z:
        q = (1 - a - b) * s + a * np.outer(row, row) + b * q
    omega, alpha, beta = fit.params.filter(like="asset2")
    ahead, matrices = fit.forecast(2000), fit.forecast_covariance(2)
    assert_allclose(
        ahead["variance[asset2]"][0], omega + (alpha * z[-1, 1] ** 2 + beta) * fit.volatility.iloc[-1, 1] ** 2
    )
    assert_allclose(ahead.iloc[[0, -1], -1], [m[0, 1] / np.sqrt(m[0, 0] * m[1, 1]) for m in (q, s)])
    assert_allclose(matrices.loc[2].iloc[0, 1], ahead.iloc[1, -1] * np.sqrt(ahead.iloc[1, 2:4].prod()))
    assert (ahead["origin"] == returns.index[-1]).all()


@pytest.mark.parametrize(
    "model", [hf.DCC(), hf.DCC("t", asymmetric=True, corrected=True), hf.DCC("t", constant=True)]
)
def test_returns_without_any_dynamics_still_fit(model):
    for seed in range(6):
        fit = model.fit(np.random.default_rng(seed).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 600))
        assert fit.params.notna().all()
        assert_allclose(fit.correlation.mean(), fit.returns.corr().iloc[0, 1], rtol=0.05)
        assert "GARCH" in str(fit.summary())


def test_missing_returns_are_reported(returns):
    holed = returns.copy()
    holed.iloc[0], holed.iloc[7, 1] = np.nan, np.nan
    with (
        pytest.warns(hf.MissingValueWarning, match="1 row"),
        pytest.warns(hf.UnsharedDaysWarning, match="1 of asset1"),
    ):
        assert hf.DCC().fit(holed).nobs == 1498


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r: r["asset1"], "at least two"),
        (lambda r: r[:20], "at least 50"),
        (lambda r: "returns.csv", "must be a table"),
        (lambda r: np.zeros((0, 2)), "series of numbers"),
        (lambda r: np.exp(r.cumsum()), "like prices"),
        (lambda r: r.assign(flat=0.0), "flat is constant"),
        (lambda r: r.assign(both=r.sum(axis=1)), "mix of the others"),
        (lambda r: r.assign(name="x"), "numbers only"),
        (lambda r: r.set_axis(["x", "x"], axis=1), "repeats"),
    ],
)
def test_bad_returns_are_refused(returns, spoil, message):
    with pytest.raises(hf.DataError, match=message):
        hf.DCC().fit(spoil(returns))
