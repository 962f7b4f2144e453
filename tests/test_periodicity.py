"""Intraday patterns, against their definitions and simulated truth."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2

import hfvol as hf
from hfvol.data.simulation import diurnal_pattern
from hfvol.measures.seasonal_splines import seasonal_spline

METHODS = ["wsd", "shorth", "spline"]
early_days = pytest.mark.filterwarnings("ignore::hfvol.NoPatternWarning")


@pytest.fixture(scope="module")
def returns(simulated):
    return simulated.returns[:150]


def test_robust_patterns_equal_their_definitions(returns):
    z = returns.to_numpy() / np.sqrt(hf.realized_measures(returns).bv.to_numpy() / 78)[:, None]
    ordered, half = np.sort(z, axis=0), len(z) // 2 + 1
    shorth = (ordered[half - 1 :] - ordered[: len(z) - half + 1]).min(axis=0)
    shorth /= np.sqrt(np.mean(shorth**2))
    kept = (z / shorth) ** 2 <= chi2.ppf(0.99, 1)
    wsd = np.sqrt((kept * z**2).sum(axis=0) / kept.sum(axis=0))
    assert_allclose(hf.periodicity(returns, "shorth"), shorth, rtol=1e-12)
    assert_allclose(hf.periodicity(returns), wsd / np.sqrt(np.mean(wsd**2)), rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", [None, 110])
@pytest.mark.parametrize("by_weekday", [False, True])
def test_a_past_pattern_is_that_of_the_days_before(returns, method, window, by_weekday):
    ragged = returns.round(4).mask(np.random.default_rng(1).random(returns.shape) < 0.03)
    options = {"by_weekday": by_weekday, "min_days": 10}
    patterns = hf.periodicity(ragged, method, past=True, window=window, **options)
    for day in (120, 149):
        expected = hf.periodicity(ragged[day - (window or day) : day], method, **options)
        expected = expected.loc[ragged.index[day].day_name()] if by_weekday else expected
        assert_allclose(patterns.iloc[day], expected, rtol=1e-9)


@early_days
@pytest.mark.parametrize("method", METHODS)
def test_later_days_and_their_longer_hours_change_nothing(returns, method):
    longer = returns.copy()
    longer.iloc[:60, 70:] = np.nan
    longer.iloc[60:] *= np.linspace(1, 9, 78)
    whole = hf.filter_returns(longer, method, past=True)
    assert_allclose(
        hf.filter_returns(longer.iloc[:60, :70], method, past=True), whole.iloc[:60, :70], rtol=1e-12
    )


def test_the_first_days_stay_unfiltered_and_are_reported(returns):
    with pytest.warns(hf.NoPatternWarning, match="on 20 days"):
        filtered = hf.filter_returns(returns, past=True)
    assert_array_equal(filtered[:20], returns[:20])
    assert (filtered[20:] != returns[20:]).all(axis=None)


@pytest.mark.parametrize("method", METHODS)
def test_a_weekday_has_its_own_pattern(method):
    returns = hf.simulate_prices(3000, 26, "brownian", diurnal=False, steps=26, seed=2).returns
    f = np.linspace(0.6, 1.4, 26) / np.sqrt(np.mean(np.linspace(0.6, 1.4, 26) ** 2))
    returns[returns.index.day_of_week == 4] *= f
    pattern = hf.periodicity(returns, method, by_weekday=True)
    assert np.mean(np.abs(pattern.loc["Friday"] / f - 1)) < 0.05
    assert np.mean(np.abs(pattern.loc["Monday"] - 1)) < 0.05


def test_half_days_keep_their_variance():
    r = np.random.default_rng(3).standard_normal((4000, 78)) * diurnal_pattern(78)
    r[::10, 20:] = np.nan
    assert_allclose((hf.filter_returns(r)[::10] ** 2).sum().sum(), np.nansum(r[::10] ** 2), rtol=0.02)


def test_mostly_zero_returns_keep_a_pattern():
    rng, f = np.random.default_rng(4), diurnal_pattern(78)
    r = rng.standard_normal((3000, 78)) * f * (rng.random((3000, 78)) < 0.4)
    assert np.corrcoef(hf.periodicity(r), f)[0, 1] > 0.9


@pytest.mark.parametrize("method", METHODS)
def test_units_do_not_matter(returns, method):
    assert_allclose(
        hf.filter_returns(100 * returns, method), 100 * hf.filter_returns(returns, method), rtol=1e-10
    )


def test_bad_input_is_refused(returns):
    for data, options, message in [
        (returns[:5], {}, "method='spline'"),
        (returns, {"window": 50}, "past=True"),
        (returns.to_numpy(), {"by_weekday": True}, "by date"),
        (0 * returns, {"method": "spline"}, "price changes"),
    ]:
        with pytest.raises(hf.DataError, match=message):
            hf.periodicity(data, **options)


def test_a_spline_stays_positive_over_a_cliff_and_empty_bins():
    time = np.r_[np.linspace(0, 7000, 500), np.linspace(14_000, 21_000, 500), 21_601]
    values = np.where(time < 1800, 1000.0, 0.001) * ((time < 3600) | (time >= 5400))
    spline = pickle.loads(pickle.dumps(seasonal_spline(time, values, np.zeros(len(time)))))
    curve = spline(np.linspace(-5000, 30_000, 1000), 3)
    assert (curve > 0).all() and np.isfinite(curve).all()
    assert_allclose(spline(time[time < 1800], 0).mean(), 1000, rtol=0.1)
