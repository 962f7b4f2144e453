"""Covariance forecasts and portfolios, against statsmodels, scipy and sums done by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import hfvol as hf

VARIANTS = ["har", "harq", "har-j", "har-cj", "har-dj", "har-cdj", "har-m", "harq-m"]
PAIRS = [("A1", "A1"), ("A1", "A2"), ("A1", "A3"), ("A2", "A2"), ("A2", "A3"), ("A3", "A3")]
pytestmark = [
    pytest.mark.filterwarnings("ignore::hfvol.CleanedMatrixWarning"),
    pytest.mark.filterwarnings("ignore::hfvol.ReplacedForecastWarning"),
]


@pytest.fixture(scope="module")
def returns():
    return hf.simulate_assets(260, 78, assets=3, cojump_rate=0.3, seed=1).returns


@pytest.fixture(scope="module")
def market(returns):
    return hf.realized_measures(returns["market"]).rv


@pytest.fixture(scope="module")
def stocks(returns):
    return {name: returns[name] for name in ("A1", "A2", "A3")}


@pytest.fixture(scope="module")
def measures(stocks):
    return hf.covariance_measures(stocks, seed=2)


def rows(measures, market, variant, pair, horizon):
    """One entry's regressors and target, in squared percent."""
    m = 1e4 * measures.xs(pair[0], level="asset").xs(pair[1], axis=1, level=1)
    stem = variant.removesuffix("-m")
    cascades = {"har-cj": ["c", "j"], "har-cdj": ["c", "dj"]}.get(stem, ["rc"])
    x = [m[name].rolling(days).mean() for name in cascades for days in (1, 5, 22)]
    q = np.sqrt((m.se**2).rolling(horizon).mean()) * m.rc.rolling(horizon).mean()
    x += {"harq": [q], "har-j": [m.j], "har-dj": [m.dj]}.get(stem, []) + [1e4 * market] * (stem != variant)
    return pd.concat([*x, m.rc.rolling(horizon).mean().shift(-horizon)], axis=1).dropna().to_numpy()


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("horizon", [1, 5])
def test_fits_equal_statsmodels(measures, market, variant, horizon):
    z = [rows(measures, market, variant, pair, horizon) for pair in PAIRS]
    days, options = len(z[0]), {"maxlags": max(5, 2 * horizon), "use_correction": False}
    x = np.column_stack([np.kron(np.eye(6), np.ones((days, 1))), np.vstack(z)[:, :-1]])
    time = {"time": np.tile(np.arange(days), 6)}
    pooled = sm.OLS(np.vstack(z)[:, -1], x).fit(cov_type="hac-groupsum", cov_kwds=options | time)
    fit = hf.VechHAR(variant, horizon).fit(1e4 * measures, 1e4 * market)
    assert_allclose(fit.params, pooled.params[6:], rtol=1e-7)
    assert_allclose(fit.bse, pooled.bse[6:], rtol=1e-7)
    assert_allclose([fit.const.loc[pair] for pair in PAIRS], pooled.params[:6], rtol=1e-7)

    single = sm.OLS(z[1][:, -1], sm.add_constant(z[1][:, :-1])).fit(cov_type="HAC", cov_kwds=options)
    fit = hf.VechHAR(variant, horizon, coefficients="element").fit(1e4 * measures, 1e4 * market)
    assert_allclose(fit.params.loc[PAIRS[1]], single.params[1:], rtol=1e-7)
    assert_allclose(fit.bse.loc[PAIRS[1]], single.bse[1:], rtol=1e-7)


@pytest.mark.parametrize("coefficients", ["scalar", "element"])
@pytest.mark.parametrize(
    ("variant", "horizon", "expanding"), [("har-cj", 1, False), ("harq-m", 5, False), ("har", 22, True)]
)
def test_each_forecast_is_a_fit_to_the_days_before(
    measures, market, coefficients, variant, horizon, expanding
):
    model = hf.VechHAR(variant, horizon, coefficients=coefficients)
    race = hf.covariance_backtest(measures, model, 80, horizon, market=market, expanding=expanding)
    days, forecast_days = market.index, race.actual.index.unique(0)
    assert forecast_days[0] == days[101 + horizon] and forecast_days[-1] == days[-horizon]
    for day in forecast_days[[0, 61, -1]]:
        at = days.get_loc(day)
        start = 0 if expanding else at - 101 - horizon
        expected = model.fit(measures[3 * start : 3 * at], market).forecast()
        assert_allclose(race.forecasts[model.name].loc[day], expected, rtol=1e-7)
        assert_allclose(
            race.actual.loc[day], measures["rc"][3 * at : 3 * (at + horizon)].groupby("asset").mean()
        )


def test_one_asset_is_the_univariate_model(market):
    fit, alone = hf.VechHAR().fit(market.to_numpy()[:, None, None]), hf.HAR().fit(market)
    assert_allclose(fit.params, alone.params[1:], rtol=1e-9)
    assert_allclose(fit.forecast(), [alone.forecast().forecast], rtol=1e-9)


def test_forecasts_do_not_depend_on_units_and_pickle(measures, market):
    race = hf.covariance_backtest(measures, VARIANTS, 100, market=market)
    scaled = hf.covariance_backtest(1e4 * measures, VARIANTS, 100, market=market)
    assert_allclose(scaled.forecasts, 1e4 * race.forecasts, rtol=1e-6, atol=1e-12)  # cleaning leaves zeros
    assert_allclose(pickle.loads(pickle.dumps(race)).losses(), scaled.losses(), rtol=1e-6)
    fit = hf.VechHAR(coefficients="element").fit(measures)
    assert repr(pickle.loads(pickle.dumps(fit)).summary()) == repr(fit.summary())


def test_days_without_a_whole_matrix_are_left_out(stocks):
    holiday = stocks["A2"].index[150]
    with pytest.warns(hf.AbsentAssetWarning):
        table = hf.realized_covariance(stocks | {"A2": stocks["A2"].drop(holiday)})
    with pytest.warns(hf.MissingValueWarning, match="A2 are missing on 1 day"):
        race = hf.covariance_backtest(table, window=100)
    assert_array_equal(race.forecasts, hf.covariance_backtest(table.drop(holiday), window=100).forecasts)
    with pytest.warns(hf.HfvolWarning):
        held = hf.portfolio_backtest(race, stocks | {"A2": stocks["A2"].drop(holiday)})
    assert held.turnover.loc[holiday, "har"] == 0 and held.gross.loc[holiday, "har"] != 0


def test_a_sample_without_cojumps_gives_plain_har(measures):
    calm = pd.concat({"rc": measures["rc"], "j": 0 * measures["j"]}, axis=1)
    with pytest.warns(hf.CollinearityWarning):
        race = hf.covariance_backtest(calm, ["har", "har-j"], 100)
    assert_allclose(race.forecasts["har-j"], race.forecasts["har"])


def test_more_assets_than_returns_still_give_forecasts_and_losses():
    with pytest.warns(hf.SingularMatrixWarning):
        table = hf.realized_covariance(hf.simulate_assets(150, 6, assets=9, seed=3).returns)
    with pytest.warns(hf.CleanedMatrixWarning):
        race = hf.covariance_backtest(table, ["har", "element-har"], 60)
    assert race.repairs.loc["element-har", "cleaned"] > 0 and np.isfinite(race.losses()).all(axis=None)
    for name in ("har", "element-har"):
        assert np.linalg.eigvalsh(race.forecasts[name].to_numpy().reshape(-1, 10, 10)).min() > 0


def test_losses_by_hand():
    s, h = np.array([[[2.0, 1], [1, 2]]]), np.array([[[1.0, 0], [0, 4]]])
    losses = [hf.covariance_loss(s, h, loss)[0] for loss in ("frobenius", "euclidean", "qlike")]
    assert_allclose(losses, [7, 6, 2.5 - np.log(3 / 4) - 2])
    assert_allclose(hf.covariance_loss(s, h, "frobenius", root=True), np.linalg.norm(s - h))
    shuffled = hf.covariance_table(h[:, ::-1, ::-1], ["b", "a"])
    assert_allclose(hf.covariance_loss(hf.covariance_table(s, ["a", "b"]), shuffled, "frobenius"), 7)
    with pytest.warns(hf.UndefinedWarning):
        assert np.isnan(hf.covariance_loss(s, -h)[0])


def test_long_only_weights_equal_a_general_solver():
    table = 1e4 * hf.realized_covariance(hf.simulate_assets(10, 26, assets=7, seed=4).returns)
    weights = hf.minimum_variance_weights(table, long_only=True)
    assert (weights == 0).any(axis=1).all()
    for day, w in weights.iterrows():
        h = table.loc[day].to_numpy()
        best = optimize.minimize(
            lambda x, h=h: x @ h @ x, np.full(8, 1 / 8), method="SLSQP", bounds=[(0, 1)] * 8,
            constraints=optimize.LinearConstraint(np.ones(8), 1, 1), tol=1e-14,
        )  # fmt: skip
        assert_allclose(w, best.x, atol=1e-5)


def test_turnover_drift_and_costs_by_hand():
    forecasts = np.array([np.diag([1.0, 1]), np.diag([1.0, 3]), np.diag([3.0, 1])])
    returns = np.log1p([[0.1, -0.1], [0.0, 0.2], [0.1, 0.0]])
    daily = hf.portfolio_backtest(forecasts, returns, cost=0.01)
    assert_allclose(daily.turnover["forecast"], [0, 0.4, 2 * (0.75 / 1.05 - 0.25)])
    assert_allclose(daily.returns["forecast"][:2], [0, 0.05 - 0.004], atol=1e-15)
    assert_allclose(daily.concentration["forecast"][1], np.sqrt(10) / 4)
    slower = hf.portfolio_backtest(forecasts, returns, 2)
    assert_allclose(slower.weights["forecast"], [[0.5, 0.5], [0.55, 0.45], [0.25, 0.75]])
    assert_allclose(slower.turnover["forecast"], [0, 0, 2 * (0.55 / 1.09 - 0.25)])
    assert_allclose(hf.portfolio_backtest(np.array([[[1, 1.6], [1.6, 4]]]), returns).short, -1 / 3)


@pytest.mark.parametrize(("rebalance", "horizon"), [("daily", 1), ("weekly", 5), ("monthly", 22)])
def test_weights_use_past_data_only(stocks, rebalance, horizon):
    def weights(returns):
        race = hf.covariance_backtest(
            hf.covariance_measures(returns, seed=5), ["harq", "element-har-j"], 80, horizon
        )
        return hf.portfolio_backtest(race, returns, rebalance).weights

    before, days = weights(stocks), stocks["A1"].index
    day = before.index[110 - 110 % horizon]  # a day of rebalancing
    changed = stocks["A1"].copy()
    changed[days >= day] *= -3
    after = weights(stocks | {"A1": changed})
    assert_allclose(after[:day], before[:day], rtol=1e-9)
    assert not np.allclose(after[day:].iloc[1], before[day:].iloc[1])


def test_the_fee_equates_utilities():
    rng = np.random.default_rng(6)
    r = pd.DataFrame({"a": 0.02 * rng.standard_normal(300), "b": 0.01 * rng.standard_normal(300)})
    r["c"], r["d"] = r.a + 1e-4, r.a - 1e-4
    fees = hf.switching_fee(r, 10, draws=200, seed=7)

    def utility(x):
        return np.sum(1 + x - 10 / 22 * (1 + x) ** 2)

    expected = optimize.brentq(lambda fee: utility(r.b - fee) - utility(r.a), -0.05, 0.05, xtol=1e-14)
    assert_allclose(fees.fee, [expected, 1e-4, -1e-4], rtol=1e-7)
    assert fees.pvalue["c"] < 0.01 and fees.pvalue["d"] > 0.99


def test_bad_input_is_refused(measures, stocks):
    rc, daily = measures["rc"], pd.DataFrame({name: table.sum(axis=1) for name, table in stocks.items()})
    for call, message in [
        (lambda: hf.VechHAR("har-j").fit(rc), "covariance_measures"),
        (lambda: hf.VechHAR("har-m").fit(rc), "market="),
        (lambda: hf.VechHAR().fit(rc[:90]), "needs 38 days"),
        (lambda: hf.VechHAR().fit(daily), "a matrix a day"),
        (lambda: hf.VechHAR().fit(rc * [1, 2, 3]), "symmetric"),
        (lambda: hf.minimum_variance_weights(np.triu(np.ones((2, 2)))), "symmetric"),
        (lambda: hf.covariance_backtest(rc), "smaller window"),
        (lambda: hf.covariance_backtest(rc, window=3), "window"),
        (lambda: hf.covariance_backtest(rc, ["har", "har"], 100), "different names"),
        (lambda: hf.covariance_table(daily.iloc[:, :2]), "entries"),
        (lambda: hf.portfolio_backtest(rc, 100 * daily), "percent"),
        (lambda: hf.portfolio_backtest(rc, daily[["A1"]]), "a column for each"),
        (lambda: hf.portfolio_backtest(rc, daily, "yearly"), "rebalance"),
    ]:
        with pytest.raises(hf.DataError, match=message):
            call()
