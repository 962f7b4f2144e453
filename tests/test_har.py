"""HAR fits and backtests, against published figures and fresh fits."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import hfvol as hf


@pytest.fixture(scope="module")
def daily(simulated):
    return hf.realized_measures(simulated.returns)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("har", [0.112314, 0.227344, 0.490349, 0.186377]),
        ("harq", [-0.009806, 0.602136, 0.358626, 0.097615, -0.360197]),
        ("tv-har", [0.006433, 0.562893, 0.374411, 0.098029, -0.012553]),
    ],
)
def test_coefficients_on_the_sp500(sp500, name, expected):
    params = hf.HAR(name).fit(sp500).params
    assert list(params.index[:4]) == ["const", "daily", "weekly", "monthly"]
    assert params.round(6).tolist() == expected


def test_losses_and_forecast_on_the_sp500(sp500):
    race = hf.backtest(sp500, ["har", "harq", "tv-har", "shar", "log-har", "wls-har"], window=1000)
    table = race.table()
    assert len(race.forecasts) == 3074
    assert_allclose(table.loc["har", ["mse", "qlike"]].astype(float), [3.22862, 0.139876], rtol=4e-6)
    assert table.mse_ratio.round(4).tolist() == [1, 0.8258, 0.8402, 0.8368, 0.7883, 0.9287]
    assert table.qlike_ratio.round(4).tolist() == [1, 1.0196, 0.9292, 0.9430, 0.8904, 0.8949]
    ahead = hf.HAR().fit(sp500.rv).forecast().iloc[0]
    assert (ahead.origin, round(ahead.forecast, 6)) == (sp500.index[-1], 0.456860)


@pytest.mark.parametrize(
    ("name", "h", "expanding"),
    [("har", 1, False), ("harq", 1, False), ("tv-har", 22, False), ("har", 5, True)],
)
def test_every_window_equals_a_fresh_fit_through_the_crisis(sp500, name, h, expanding):
    rv = sp500.rv
    columns = [rv * 0 + 1, rv, rv.rolling(5).mean(), rv.rolling(22).mean()]
    columns += {"har": [], "harq": [np.sqrt(sp500.rq) * rv], "tv-har": [(rv - columns[3]).abs() * rv]}[name]
    x, y = np.column_stack(columns), rv.rolling(h).mean().shift(-h).to_numpy()
    expected = []
    for origin in range(1020 + h, len(rv) - h):
        rows = slice(21 if expanding else origin - h - 999, origin - h + 1)
        value = x[origin] @ np.linalg.lstsq(x[rows], y[rows])[0]
        expected.append(value if y[rows].min() <= value <= y[rows].max() else y[rows].mean())
    race = hf.backtest(sp500, [name], 1000, h, expanding=expanding)
    assert_allclose(race.forecasts[name], expected, rtol=1e-8)
    assert_allclose(race.actual, y[1020 + h : -h], rtol=1e-10)
    assert race.forecasts.index[0] == rv.index[1021 + h]


@pytest.mark.parametrize(
    ("case", "name", "h"),
    [
        ("HAR", "har", 1),
        ("HAR_log", "log-har", 1),
        ("HAR_sqrt", "root-har", 1),
        ("HAR_h5", "har", 5),
        ("HAR_h22", "har", 22),
        ("HARJ", "har-j3", 1),
        ("HARJ_J1", "har-j", 1),
        ("HARCJ_given_z", "har-cj", 1),
        ("CHAR", "char", 1),
        ("HARQ", "harq", 1),
        ("HARQJ", "harq-j", 1),
    ],
)
def test_coefficients_and_errors_equal_highfrequency(shared, case, name, h):
    folder = shared / "reference/highfrequency"
    spy = pd.read_csv(folder / "SPYRM.csv.gz").rename(columns={"RV5": "rv", "BPV5": "bv", "RQ5": "rq"})
    z = np.sqrt(78) * (1 - spy.bv / spy.rv) / np.sqrt(np.pi**2 / 4 + np.pi - 5)
    spy["c"] = spy.bv.where(z > 1.6448536, spy.rv)
    fit = hf.HAR(name, h, hac_lags=22).fit(spy.assign(j=spy.rv - spy.c))
    peer = json.loads((folder / "har.json").read_text())[case]

    centring = np.eye(len(fit.params))  # the peer measures the root of RQ from the root of its mean
    centring[1, -1] = np.sqrt(spy.rq.mean()) if "harq" in name else 0
    errors = np.sqrt(np.diag(centring @ fit.cov.to_numpy() @ centring.T))
    assert_allclose(centring @ fit.params, list(peer["coef"].values()), rtol=1e-8)
    assert_allclose(errors, list(peer["se_newey_west_22_plain"].values()), rtol=1e-8)
    assert_allclose([fit.nobs, fit.rsquared], [peer["nobs"], peer["r_squared_ols"]], rtol=1e-9)


@pytest.mark.filterwarnings("ignore:acorr_lm:FutureWarning")
@pytest.mark.parametrize("form", ["level", "root", "log"])
@pytest.mark.parametrize("weighted", [False, True])
def test_fit_statistics_equal_statsmodels(daily, form, weighted):
    g, rv = {"level": lambda v: v, "root": np.sqrt, "log": np.log}[form], daily.rv
    x = sm.add_constant(g(np.column_stack([rv.rolling(days).mean() for days in (1, 5, 22)])))[21:-1]
    w = 1 / rv.to_numpy()[21:-1] if weighted else 1.0
    peer = sm.WLS(g(rv.to_numpy()[22:]), x, w).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
    fit = hf.HAR(form=form, weighted=weighted).fit(daily)
    jacobian = np.log((g(rv * (1 + 1e-6)) - g(rv * (1 - 1e-6))) / (2e-6 * rv))[22:].sum()

    assert_allclose([fit.params, fit.bse], [peer.params, peer.bse], rtol=1e-8)
    criteria = np.array([peer.aic, peer.bic, peer.info_criteria("hqic")]) - 2 * jacobian
    assert_allclose([fit.aic, fit.bic, fit.hqic, fit.rsquared_adj], [*criteria, peer.rsquared_adj], rtol=1e-8)
    assert_allclose(fit.arch_lm(3), sm.stats.het_arch(peer.wresid / peer.wresid.std(), 3)[:2], rtol=1e-6)


def test_moving_weight_persistence_and_mean_lag(daily):
    fit = hf.HAR("harq-f").fit(daily)
    b = fit.params
    assert_allclose(fit.daily_weight, (b.daily + b.quarticity * np.sqrt(daily.rq)).iloc[21:-1])
    lag = np.arange(1, 23)
    weights = b.daily * (lag == 1) + b.weekly / 5 * (lag <= 5) + b.monthly / 22
    assert_allclose([fit.persistence, fit.mean_lag], [weights.sum(), np.average(lag, weights=weights)])


def test_intervals_cover_on_simulated_days():
    rv = hf.realized_measures(hf.simulate_prices(1700, 78, seed=2).returns).rv
    bands = pd.concat([hf.HAR("log-har").fit(rv.iloc[t - 500 : t]).forecast() for t in range(500, 1700, 2)])
    covered = (bands.lower.to_numpy() < rv.iloc[500::2]) & (rv.iloc[500::2] < bands.upper.to_numpy())
    assert abs(covered.mean() - 0.9) < 3 * np.sqrt(0.9 * 0.1 / 600)


def test_a_declared_variant_fits_like_a_built_in_one_and_pickles(daily):
    fit = pickle.loads(pickle.dumps(hf.HAR(lambda past: past.cascade("rv"), form="root").fit(daily)))
    assert fit.params.equals(hf.HAR("root-har").fit(daily).params)
    assert "monthly" in str(fit.summary()) and fit.plot().get_yscale() == "log"


def test_a_sample_without_jumps_reduces_to_har(daily):
    with pytest.warns(hf.CollinearityWarning, match="jump_daily"):
        fit = hf.HAR("har-cj").fit(daily.assign(c=daily.rv, j=0.0))
    assert_allclose(fit.bse[:4], hf.HAR().fit(daily).bse, rtol=1e-9)
    assert (fit.params[4:] == 0).all() and fit.bse[4:].isna().all()


def test_idle_days_are_left_out_and_reported(daily):
    rv = daily.rv.copy()
    rv.iloc[[50, 90]] = [0, np.nan]
    with pytest.warns(hf.MissingValueWarning, match="2 days"):
        fit = hf.HAR("log-har").fit(rv)
    assert fit.params.equals(hf.HAR("log-har").fit(daily.rv.drop(rv.index[[50, 90]])).params)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: hf.HAR("harq").fit(d.rv), "'rq'"),
        (lambda d: hf.HAR().fit(d.iloc[:20]), "at least 30 days"),
        (lambda d: hf.HAR().fit(np.log(d.rv)), "negative"),
        (lambda d: hf.HAR().fit(pd.concat([d, d.iloc[-1:]])), "several rows"),
        (lambda d: hf.HAR("hra"), "'har'"),
        (lambda d: hf.HAR("log-har", form="root"), "disagree"),
        (lambda d: hf.HAR("wls-auto"), "without a form or weights"),
        (lambda d: hf.HAR("gjr"), "RVGARCH"),
        (lambda d: hf.backtest(d, ["har", "har-m"], 100), "har-m needs the column 'rv_market'.*assign"),
        (lambda d: hf.HAR("har-cfj@noise").fit(d), "'continuous_noise'.*fine="),
        (lambda d: hf.HAR("har+vix").fit(d), "'vix'"),
        (lambda d: hf.RVGARCH("gjr").fit(d.rv), "'ret'"),
        (lambda d: hf.HARGARCH("auto"), "cannot have GARCH errors"),
        (lambda d: hf.HARGARCH().fit(np.ones(100)), "no errors to model"),
        (lambda d: hf.HAR(horizon=0), "horizon"),
        (lambda d: hf.backtest(d, ["har"], window=1000), "smaller window"),
        (lambda d: hf.backtest(d, ["har", "har"], window=100), "different names"),
    ],
)
def test_bad_input_names_its_cause(daily, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(daily)
