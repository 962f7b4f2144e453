"""Every variant and combination: what it regresses on, what it may know, and what it must not depend on."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hfvol as hf

LINEAR = [name for name in hf.har_models() if name != "auto"] + ["har+ret", "lhar-cj@filtered", "dbc-har"]
ALL_FORMS = [w + f + name for name in LINEAR for f in ("", "root-", "log-") for w in ("", "wls-")] + ["auto"]
GARCH = ["garch", "gjr", "dbc-garch", "dbc-gjr", "har-garch", "log-har-garch-nig"]
METHODS = ["equal", "inverse-mse", "inverse-rank", "min-variance", "min-variance-free"]


def measured(prices, unit=1):
    coarse, fine = (unit * hf.intraday_returns(prices, every, "09:30-16:00") for every in ("5min", "1min"))
    return hf.har_measures(coarse, 0.01, fine=fine, market=(coarse.iloc[:, ::2] ** 2).sum(axis=1))


@pytest.fixture(scope="module")
def prices():
    return hf.simulate_prices(330, 390, "sv2f", jump_rate=0.3, seed=1).prices.price


@pytest.fixture(scope="module")
def daily(prices):
    return measured(prices)


@pytest.fixture(scope="module")
def changed(prices, daily):
    """The table after every price from day 270 on was changed, and that day."""
    cut = daily.index[270]
    shocks = np.exp(0.002 * np.random.default_rng(1).standard_t(3, len(prices)).cumsum())
    return measured(prices.where(prices.index.tz_localize(None) < cut, prices * shocks)), cut


@pytest.mark.parametrize(("h", "expanding"), [(1, False), (22, False), (22, True)])
def test_no_forecast_or_interval_changes_when_later_prices_change(daily, changed, h, expanding):
    def race(table):
        result = hf.backtest(table, ALL_FORMS + GARCH, 170, h, expanding=expanding)
        members = ["har", "shar", "log-harq", "auto", "garch"]
        return hf.combine(hf.combine(result, METHODS, members), METHODS, members, prune=0.25)

    before, after, cut = race(daily), race(changed[0]), changed[1]
    assert len(before.forecasts[:cut]) > h + 30  # long enough for the weights to have been learnt
    for part in "forecasts", "lower", "upper":
        a, b = getattr(before, part), getattr(after, part)
        pd.testing.assert_frame_equal(a[:cut], b[:cut], check_exact=True)
        assert (a.iloc[-1] != b.iloc[-1]).all()


def test_nothing_depends_on_the_unit(prices, daily):
    percent, band = measured(prices, 100), ["forecast", "lower", "upper"]
    a, b = (hf.backtest(table, ALL_FORMS + GARCH, 280) for table in (daily, percent))
    assert_allclose(b.forecasts[ALL_FORMS], 1e4 * a.forecasts[ALL_FORMS], rtol=1e-7)
    # a search stops within 1e-4 standard errors of the peak, and 280 days leave the NIG skew's above 1
    assert_allclose(b.forecast()[band], 1e4 * a.forecast()[band], rtol=1e-3)
    for model in hf.HAR("auto"), hf.HAR("wls-log-harq-f"), hf.RVGARCH("dbc-gjr"), hf.HARGARCH("root-har"):
        one, other = model.fit(daily), model.fit(percent)
        assert_allclose(other.forecast()[band], 1e4 * one.forecast()[band], rtol=1e-4)
        assert_allclose((other.params / other.bse)[1:], (one.params / one.bse)[1:], rtol=1e-3)


def test_names_are_accepted_back(daily):
    assert hf.har_models(daily, garch=True) == hf.har_models(garch=True)
    assert [hf.HAR(name).name for name in ALL_FORMS] == ALL_FORMS
    model = hf.HAR("harq+ret", form="log", weighted=True, lags=(1, 5, 20))
    assert hf.HAR(model.name) == model and model.name == "wls-log-harq+ret(1,5,20)"
    models = [model, hf.HARGARCH("shar", form="root", errors="nig"), hf.RVGARCH("dbc-garch"), hf.HAR("auto")]
    by_name = hf.backtest(daily, [model.name for model in models], 300)
    assert by_name.forecasts.equals(hf.backtest(daily, models, 300).forecasts)


def means(x, days=(1, 5, 22)):
    return [x.rolling(n).mean() for n in days]


def gap(x, g=lambda v: v):
    return (g(x) - g(x.rolling(22).mean())).abs() * x


BY_HAND = {
    "har-cj1": lambda d: [*means(d.c), d.j],
    "har-tcj": lambda d: [*means(d.tc), d.tj],
    "har-cj-neg": lambda d: [*means(d.continuous), *means(d.j_net_neg)],
    "har-cfj-pos@noise": lambda d: [*means(d.continuous_noise), *means(d.j_finite_net_pos_noise)],
    "har-cij": lambda d: [*means(d.continuous), *means(d.j_infinite)],
    "lhar": lambda d: [*means(d.rv), *(r.clip(upper=0) for r in means(d.ret))],
    "harq-f": lambda d: [*means(d.rv), *(q**0.5 * v for q, v in zip(means(d.rq), means(d.rv), strict=True))],
    "harp-q": lambda d: [*means(d.rv_filtered), d.rq_filtered**0.5 * d.rv_filtered],
    "harq-m": lambda d: [*means(d.rv), d.rq**0.5 * d.rv, d.rv_market],
    "har@rk+ret": lambda d: [*means(d.rk), d.ret],
    "dbc-har-log-gap": lambda d: [*means(d.rv), gap(d.rv, np.log)],
    "dbc-har-root-gap": lambda d: [*means(d.rv), gap(d.rv, np.sqrt)],
    "dbc-har-j": lambda d: [*means(d.rv), (d.rv - d.bv).clip(lower=0), gap(d.rv)],
    "dbc-har-cj": lambda d: [*means(d.c), *means(d.j), gap(d.c)],
    "dbc-char": lambda d: [*means(d.bv), gap(d.bv)],
}


@pytest.mark.parametrize("name", BY_HAND)
def test_a_variant_is_the_regression_that_its_authors_wrote(daily, name):
    d = daily * 1e4
    x = np.column_stack([np.ones(len(d)), *BY_HAND[name](d)])[21:-5]
    y = d.rv.rolling(5).mean().to_numpy()[26:]
    assert_allclose(hf.HAR(name, 5).fit(d).params, np.linalg.lstsq(x, y)[0], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("model", [hf.RVGARCH("dbc-gjr", 5), hf.HARGARCH("root-har", 5), hf.HAR("auto", 5)])
def test_a_backtest_ends_where_a_fresh_fit_does_despite_a_missing_day(sp500, model):
    table = sp500.iloc[2000:2900].assign(ret=lambda d: d.rs_pos**0.5 - d.rs_neg**0.5)
    table.iloc[850, -1] = np.nan
    fit = pickle.loads(pickle.dumps(model.fit(table)))
    race = hf.backtest(table, [model], 820, 5, expanding=True)
    assert_allclose(race.forecast().forecast, fit.forecast().forecast, rtol=1e-4)
    assert model.name in str(fit.summary()) and fit.plot().get_yscale() == "log"


def test_gjr_on_rv_recovers_simulated_parameters():
    rng, truth, rows, nu = np.random.default_rng(1), [0.05, 0.35, 0.1, 0.55], [], 1.0
    for shock, z in zip(rng.gamma(8, 1 / 8, 5000), rng.standard_normal(5000), strict=True):
        rows.append((nu * shock, z * np.sqrt(nu * shock)))
        nu = np.dot(truth, [1, rows[-1][0], min(rows[-1][1], 0) ** 2, nu])
    fit = hf.RVGARCH("gjr").fit(pd.DataFrame(rows, columns=["rv", "ret"]))
    assert (abs(fit.params - truth) < 3 * fit.bse).all() and (fit.bse < 0.03).all()
    assert_allclose(fit.forecast().forecast, nu, rtol=0.03)


@pytest.mark.parametrize("errors", ["normal", "nig"])
def test_har_garch_recovers_simulated_parameters_and_the_true_mean(errors):
    b, garch, (gamma, rho) = [-0.1, 0.4, 0.3, 0.2], [0.02, 0.1, 0.8], (2.0, 0.4)
    delta = np.sqrt(gamma / (1 + rho**2))
    nig = stats.norminvgauss(gamma * np.hypot(1, rho), gamma * rho, -delta * rho, delta)
    law, rv, h = nig if errors == "nig" else stats.norm(), [1.0] * 22, 0.2

    def mean():
        return np.dot(b, [1, *np.log([rv[-1], sum(rv[-5:]) / 5, sum(rv[-22:]) / 22])])

    for z in law.rvs(5000, random_state=1):
        rv.append(np.exp(mean() + z * np.sqrt(h)))
        h = np.dot(garch, [1, z**2 * h, h])
    fit = hf.HARGARCH("log-har", errors=errors).fit(np.array(rv))
    truth = [*b, *garch, np.log(gamma), rho][: len(fit.params)]
    assert (abs(fit.params - truth) < 3 * fit.bse).all() and (fit.bse < 0.2).all()
    expected = law.expect(lambda z: np.exp(mean() + z * np.sqrt(h)), lb=-40, ub=60)
    assert_allclose(fit.forecast().forecast, expected, rtol=0.03)


@pytest.mark.parametrize(("columns", "most"), [(slice(None), 0.85), (["rv"], 0.89)])
def test_auto_beats_har_and_covers_on_the_sp500(sp500, columns, most):
    row = hf.backtest(sp500.loc[:, columns], ["har", "auto"]).table(["qlike_ratio", "coverage"]).loc["auto"]
    assert row.qlike_ratio < most and 0.88 < row.coverage < 0.92


def test_auto_ignores_the_unit_of_returns_and_survives_gaps_and_an_idle_day(daily):
    expected = hf.HAR("auto").fit(daily).forecast().forecast
    assert_allclose(hf.HAR("auto").fit(daily.assign(ret=100 * daily.ret)).forecast().forecast, expected)
    rough = daily.assign(bv=daily.bv.mask(daily.index.day == 15), ret=daily.ret.shift(1).shift(-1))
    rough.iloc[100, rough.columns.get_loc("rv")] *= 1e-12
    with pytest.warns(hf.MissingValueWarning, match="without a usable bv"):
        assert_allclose(hf.HAR("auto").fit(rough).forecast().forecast, expected, rtol=0.25)
    row = hf.HAR("auto", 22).fit(daily.rv.to_numpy()[:60]).forecast().iloc[0]
    assert 0 < row.lower < row.upper < np.inf
    assert_allclose(hf.HAR("auto").fit(np.full(60, 2.0)).forecast()[["forecast", "lower", "upper"]], 2.0)
