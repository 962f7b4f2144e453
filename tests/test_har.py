"""HAR fits and backtests, against published figures and fresh fits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfvol as hf

CORE = ["har", "har-j", "har-cj", "harq", "tv-har"]
ALL_FORMS = [form + name for name in CORE for form in ("", "root-", "log-")]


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
    race = hf.backtest(sp500, ["har", "harq", "tv-har"], window=1000)
    table = race.table()
    assert len(race.forecasts) == 3074
    assert_allclose(table.loc["har", ["mse", "qlike"]].astype(float), [3.22862, 0.139876], rtol=4e-6)
    assert table.mse_ratio.round(4).tolist() == [1, 0.8258, 0.8402]
    assert table.qlike_ratio.round(4).tolist() == [1, 1.0196, 0.9292]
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


@pytest.mark.parametrize("h", [1, 22])
@pytest.mark.parametrize("expanding", [False, True])
def test_no_forecast_changes_when_later_prices_change(simulated, h, expanding):
    def forecasts(prices):
        daily = hf.realized_measures(hf.intraday_returns(prices, "5min", "09:30-16:00"))
        return hf.backtest(daily, ALL_FORMS, 150, h, expanding=expanding).forecasts

    prices, cut = simulated.prices.price, simulated.returns.index[300]
    before = forecasts(prices)
    after = forecasts(prices.where(prices.index.tz_localize(None) < cut, prices**3))
    pd.testing.assert_frame_equal(before[:cut], after[:cut], check_exact=True)
    assert (before.iloc[-1] != after.iloc[-1]).all()


@pytest.mark.parametrize("name", ALL_FORMS)
@pytest.mark.parametrize("weighted", [False, True])
def test_forecasts_scale_with_the_unit(simulated, daily, name, weighted):
    percent, model = hf.realized_measures(100 * simulated.returns), hf.HAR(name, weighted=weighted)
    a, b, band = model.fit(daily), model.fit(percent), ["forecast", "lower", "upper"]
    assert_allclose(b.forecast()[band], 1e4 * a.forecast()[band], rtol=1e-8)
    assert_allclose((b.params / b.bse)[1:], (a.params / a.bse)[1:], rtol=1e-6)
    assert_allclose(
        hf.backtest(percent, [model], 200).forecasts,
        1e4 * hf.backtest(daily, [model], 200).forecasts,
        rtol=1e-7,
    )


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
        (lambda d: hf.HAR(horizon=0), "horizon"),
        (lambda d: hf.backtest(d, ["har"], window=1000), "smaller window"),
        (lambda d: hf.backtest(d, ["har", "har"], window=100), "different names"),
    ],
)
def test_bad_input_names_its_cause(daily, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(daily)
