"""Scores, comparison tests and combinations, against hand calculations and simulated truth."""

import pickle

import numpy as np
import pandas as pd
import pytest
from arch.bootstrap import MCS
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import hfvol as hf


def equal_losses(rng, days, h, models):
    """The QLIKE of equally good forecasts whose errors overlap for `h` days."""
    e = np.lib.stride_tricks.sliding_window_view(rng.standard_normal((models, days + h - 1)), h, axis=1)
    e = 0.5 * e.sum(axis=2).T / np.sqrt(h)
    return np.exp(e) - e - 1


def near_size(rejected, alpha):
    return abs(np.mean(rejected) - alpha) < 3 * np.sqrt(alpha * (1 - alpha) / len(rejected))


@pytest.mark.parametrize("test", [hf.diebold_mariano, hf.giacomini_white])
@pytest.mark.parametrize(("days", "h"), [(500, 1), (1000, 5), (3000, 22)])
def test_pairwise_tests_hold_their_size(test, days, h):
    losses = equal_losses(np.random.default_rng(1), days, h, 2000)
    independent_pairs = np.column_stack([np.ones(days), 1 + losses[:, :1000] - losses[:, 1000:]])
    assert near_size(test(independent_pairs, horizon=h).pvalue < 0.05, 0.05)


def test_bootstrap_tests_hold_their_size():
    rng, mcs, white, spa = np.random.default_rng(1), [], [], []
    for _ in range(150):
        losses = equal_losses(rng, 400, 1, 4)
        mcs.append(not hf.model_confidence_set(losses, draws=100, seed=rng).included.all())
        result = hf.reality_check(losses, draws=100, seed=rng)
        white.append(result.pvalue < 0.1)
        spa.append(result.spa_pvalue < 0.1)
    assert near_size(mcs, 0.1) and near_size(white, 0.1) and near_size(spa, 0.1)


def test_the_confidence_set_is_archs_in_any_unit_and_allows_twins():
    losses = pd.DataFrame(equal_losses(np.random.default_rng(1), 400, 1, 4) + [0.01, 0.05, 0, 0.02])
    peer = MCS(losses, 0.1, seed=np.random.default_rng(2))
    peer.compute()
    ours = hf.model_confidence_set(1e-12 * losses[[0, 1, 1, 2, 3]].set_axis(list("abBcd"), axis=1), seed=2)
    assert_allclose(ours.pvalue, peer.pvalues.Pvalue[[0, 1, 1, 2, 3]])
    twins = losses[[0]].assign(twin=losses[0] * (1 + 1e-15))
    for test in hf.diebold_mariano, hf.giacomini_white, hf.model_confidence_set, hf.reality_check:
        assert np.all(test(twins).pvalue == 1)


def test_giacomini_white_is_the_uncentred_r2_of_its_regression():
    losses = equal_losses(np.random.default_rng(1), 300, 1, 2)
    d = losses[:, 1] - losses[:, 0]
    (rss,) = np.linalg.lstsq(np.column_stack([d[1:], d[1:] * d[:-1]]), np.ones(299))[1]
    assert_allclose(hf.giacomini_white(losses).statistic, 299 - rss)


def test_scores_by_hand():
    days = pd.to_datetime(["2020-12-30", "2020-12-31", "2021-01-04", "2021-01-05"])
    actual, forecasts = pd.Series([1.0, 2, 4, 1], days), {"flat": [2, 2, 2, 2], "near": [1, 2, 2, 1]}
    scores = hf.evaluate(actual, forecasts, lower={"flat": [1.5] * 4}, upper={"flat": [3] * 4})
    expected = {
        "mse": [1.5, 1],
        "rmse": [1.5**0.5, 1],
        "mae": [1, 0.5],
        "mape": [0.625, 0.125],
        "qlike": [np.log(2) / 4, (1 - np.log(2)) / 4],
        "theil": [1.5**0.5 / (5.5**0.5 + 2), 1 / (5.5**0.5 + 2.5**0.5)],
        "r2": [0, 1 / 3],
        "r2_oos": [0, 1 / 3],
        "mz_slope": [np.nan, 2],
        "coverage": [0.25, np.nan],
        "below": [0.5, np.nan],
    }
    assert_allclose(scores.table(list(expected)).T, list(expected.values()))
    for groups in "year", ["2021-01-01"], pd.Series(list("aabb"), days):
        assert_allclose(scores.by(groups, "mse"), [[2, 0.5, 0], [2, 2.5, 2]])
    jumps = pd.Series([0, 0, 0.3, 0, 0], days.insert(0, pd.Timestamp("2020-12-29")))
    assert_allclose(scores.after_jumps(jumps, "rmse").loc["after a jump"], [1, 2, 2])


def test_mincer_zarnowitz_holds_its_size_and_finds_a_bias():
    rng, pvalues = np.random.default_rng(1), []
    for _ in range(200):
        truth = rng.lognormal(size=500)
        scores = hf.evaluate(truth * rng.gamma(4, 1 / 4, 500), {"true": truth, "damped": truth**0.8})
        pvalues.append(scores.table(["mz_pvalue"]).mz_pvalue)
    rejected = np.array(pvalues) < 0.05
    assert near_size(rejected[:, 0], 0.05) and rejected[:, 1].mean() > 0.95


def test_outside_forecasts_are_aligned_and_their_faults_reported():
    actual = pd.Series(np.arange(1.0, 31), pd.bdate_range("2020-01-01", periods=30))
    with pytest.warns(hf.MissingValueWarning, match="5 days"), pytest.warns(hf.UndefinedWarning, match="low"):
        scores = hf.evaluate(actual, {"high": actual.iloc[:4:-1] + 1, "low": actual - 6})
    assert scores.table().mse.tolist() == [1, 36] and np.isnan(scores.table().qlike["low"])
    with pytest.raises(hf.DataError, match="another loss"):
        scores.to_latex()
    assert "| low | 36.000 |" in scores.to_markdown(loss="mse")


@pytest.fixture(scope="module")
def race(simulated):
    return hf.backtest(hf.realized_measures(simulated.returns), ["har", "log-har", "wls-harq"], 200, 5)


def test_weights_equal_a_direct_solution_on_the_errors_known_then(race):
    errors = race.forecasts.rsub(race.actual, axis=0).iloc[100 - 5 - 59 : 100 - 5 + 1].to_numpy()
    moments = errors.T @ errors / (errors**2).sum()
    sums_to_one = {"type": "eq", "fun": lambda w: w.sum() - 1}
    best = minimize(
        lambda w: w @ moments @ w, [1 / 3] * 3, bounds=[(0, 1)] * 3, constraints=sums_to_one, tol=1e-14
    )
    for method, w in {
        "inverse-mse": 1 / moments.diagonal(),
        "inverse-rank": 1 / pd.Series(moments.diagonal()).rank(),
        "min-variance": best.x,
        "min-variance-free": np.linalg.solve(moments, np.ones(3)),
    }.items():
        assert_allclose(hf.combination_weights(race, method, window=60).iloc[100], w / w.sum(), atol=1e-5)
        blended = hf.combine(race, method, window=60).forecasts[method].iloc[100]
        assert_allclose(blended, race.forecasts.iloc[100].to_numpy() @ w / w.sum(), rtol=1e-4)


def test_pruning_drops_a_hopeless_model(race):
    scores = hf.evaluate(race.actual, race.forecasts.assign(hopeless=100 * race.actual.max()), 5)
    assert (hf.combination_weights(scores, "equal", prune=0.1).hopeless.iloc[30:] == 0).all()


def test_a_combined_race_forecasts_past_the_end_and_pickles(race):
    both = pickle.loads(pickle.dumps(hf.combine(race, "equal")))
    ahead = both.forecast().forecast
    assert_allclose(ahead["equal"], ahead.iloc[:3].mean())
    assert both.table("all").loc["equal"].notna().all()
    assert both.to_latex().count(r"\\") == 5 and len(both.plot_losses().lines) == 4


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: hf.diebold_mariano(r.actual), "a column a model"),
        (lambda r: hf.diebold_mariano(r.losses(), "garch"), "benchmark"),
        (lambda r: hf.model_confidence_set(r.losses().iloc[:5]), "at least 10 days"),
        (lambda r: hf.evaluate(r.actual, r.forecasts.reset_index(drop=True)), "Index them all"),
        (lambda r: hf.evaluate(r.actual, np.ones(5)), "has 5"),
        (lambda r: hf.evaluate(r.actual, r.forecasts, lower=r.lower), "both lower and upper"),
        (lambda r: r.table(["sharpe"]), "'qlike_ratio'"),
        (lambda r: r.by("decade"), "'year'"),
        (lambda r: hf.combine(r.forecasts), "evaluate"),
        (lambda r: hf.combine(r, models=["har"]), "two or more"),
        (lambda r: hf.combine(hf.combine(r)), "new column"),
    ],
)
def test_bad_input_names_its_cause(race, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(race)
