import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hfvol as hf
from hfvol.models.contagion import crisis_returns
from hfvol.models.level_shift import level_shift, monthly_correlations

DAYS = pd.bdate_range("2005-01-03", periods=1500)
INSIDE = np.arange(1500) // 500 == 1
CRISIS = (DAYS[500], DAYS[999])


@pytest.fixture(scope="module")
def closes(shared):
    table = pd.read_csv(shared / "data/daily_indices_stooq_2000_2023.csv.gz", index_col=0, parse_dates=True)
    return table.loc["2003-05-15":"2014-11-25"]


@pytest.fixture(scope="module")
def fit():
    values = crisis_returns(INSIDE, np.random.default_rng(1), drift=0.1, shift=0.6, volatility=2)
    return hf.DCC().fit(pd.DataFrame(values, DAYS, ["US", "UK"]))


def test_a_return_spans_the_other_markets_holiday():
    table = pd.DataFrame({"US": [100, 110, 121, 133.1], "UK": [50, np.nan, 60, 30]}, DAYS[:4])
    with pytest.warns(hf.UnsharedDaysWarning, match="2005-01-04"):
        assert_allclose(np.exp(hf.market_returns(table)), [[1.21, 1.2], [1.1, 0.5]])
    assert_allclose(np.exp(2 * hf.market_returns(table, average=2)), [[1.331, 0.6]])


@pytest.mark.parametrize(("average", "lag", "back"), [(1, None, 0), (2, None, 1.5), (2, 0, 0.5), (1, 1, 1)])
def test_implied_indices_predate_the_return_they_explain(average, lag, back):
    index, returns = pd.Series(np.arange(1.0, 101), DAYS[:100], name="VIX"), pd.Series(0.0, DAYS[10:60])
    aligned = hf.align_implied(index, returns, average=average, lag=lag)
    assert aligned.index.equals(returns.index)
    assert_allclose(aligned["VIX"], index[10:60] - back)


def test_implied_indices_are_carried_forward_but_never_back():
    index, returns = pd.Series(np.arange(1.0, 101), DAYS[:100], name="VIX"), pd.Series(0.0, DAYS[10:60])
    with pytest.warns(hf.CarriedForwardWarning, match="1 day"):
        assert hf.align_implied(index.drop(DAYS[20]), returns).loc[DAYS[20], "VIX"] == index[DAYS[19]]
    for short in (index[15:], index[:30]):
        with pytest.raises(hf.DataError, match="does not cover"):
            hf.align_implied(short, returns)


def test_summary_table_agrees_with_scipy(fit):
    table, x = hf.describe_markets(fit.returns)["UK"], fit.returns["UK"]
    assert_allclose(table[["skewness", "kurtosis"]], [stats.skew(x), stats.kurtosis(x) + 3])
    assert_allclose(table[["Jarque-Bera", "p-value"]], stats.jarque_bera(x))
    assert_allclose(table["correlation with US"], x.corr(fit.returns["US"]))


def test_the_published_us_crisis_is_found(closes):
    returns = hf.market_returns(closes[["SPX"]])
    found = hf.date_crisis(returns, within=("2007-06-01", "2011-12-01"), reference="2007-08-09").dates.iloc[0]
    assert (found.start, found.lag) == (pd.Timestamp("2007-07-26"), -10)
    assert_allclose([found.turmoil_days, found.intensity], [495, 0.45], rtol=0.05)


def test_dating_ignores_units_and_short_spells():
    scale = np.ones(1500)
    scale[500:600] = scale[700:800] = scale[1200:1208] = 5
    returns = pd.Series(scale * np.random.default_rng(1).standard_normal(1500), DAYS)
    found = pickle.loads(pickle.dumps(hf.date_crisis(1e-4 * returns, min_spell=15)))
    assert len(found.spells) == 2
    assert_allclose(DAYS.get_indexer(found.crisis), [500, 799], rtol=0.01)
    assert_allclose(found.dates.intensity, 2 / 3, rtol=0.03)
    every_spell = hf.date_crisis(100 * returns.to_numpy(), within=(0, 400), min_spell=1)
    assert len(every_spell.spells) == 3
    assert np.abs(every_spell.probability.to_numpy() - found.probability.to_numpy()).max() < 1e-3
    every_spell.plot()
    with pytest.raises(hf.DataError, match="no spell"):
        _ = every_spell.crisis


@pytest.mark.parametrize(
    "case", [{"persistence": 0.995}, {"drift": 0, "volatility": 3}, {"volatility": 2, "average": 2}]
)
def test_the_default_holds_its_size(case):
    rng, options, rejected = np.random.default_rng(2), dict(case), []
    average = options.pop("average", 1)
    for _ in range(200):
        returns = pd.DataFrame(crisis_returns(INSIDE, rng, **options)).rolling(average, min_periods=1).mean()
        rejected.append(level_shift(monthly_correlations(returns, INSIDE)).below(0) < 0.05)
    assert np.mean(rejected) <= 0.1


def test_contagion_is_found_and_only_as_a_rise(fit):
    test = pickle.loads(pickle.dumps(hf.contagion_test(fit, crisis=CRISIS)))
    assert test.pvalue < 0.01 and test.shift.lower < 0.6 < test.shift.upper
    assert hf.contagion_test(fit, [(None, DAYS[499]), (DAYS[1000], None)]).pvalue == pytest.approx(
        1 - test.pvalue
    )
    path = fit.correlation.squeeze()
    assert_allclose(
        test.periods.loc[["before", "crisis", "after"], "mean"], path.to_numpy().reshape(3, -1).mean(axis=1)
    )
    assert_allclose(test.changes["crisis against full"], 100 * (path[INSIDE].mean() / path.mean() - 1))
    assert "US to UK" in str(test.summary()) and test.plot().patches


def test_stale_months_are_left_out_and_reported(fit):
    stale = fit.returns.copy()
    stale.iloc[100:140, 1] = 0.0
    with pytest.warns(hf.MissingValueWarning, match="40 days"):
        blocks = monthly_correlations(stale, INSIDE)
    assert len(blocks) == 73
    assert_allclose(np.tanh(blocks.y.iloc[5]), stale[140:160].corr().iloc[0, 1])


def test_the_t_test_is_welchs_against_the_full_sample(fit):
    path = fit.correlation.squeeze()
    theirs, ours = (
        stats.ttest_ind(path[INSIDE], path, equal_var=False, alternative="greater"),
        hf.contagion_test(fit, CRISIS, "t-test"),
    )
    assert_allclose([ours.statistic, ours.pvalue], theirs[:2])


def test_a_posterior_gives_intervals_and_the_same_pvalue(fit):
    path = fit.correlation.squeeze()
    draws = path.to_numpy() + np.linspace(-0.01, 0.01, 201)[:, None]
    posterior = SimpleNamespace(
        returns=fit.returns, correlation=path.to_frame("mean"), correlation_draws=draws
    )
    test = hf.contagion_test(posterior, CRISIS, level=0.9)
    assert_allclose(test.periods.upper - test.periods["mean"], 0.009)
    assert test.pvalue == hf.contagion_test(fit, CRISIS).pvalue


def test_a_pair_is_chosen_from_several_markets(fit):
    three = fit.returns.assign(JP=np.random.default_rng(1).standard_normal(1500))[["UK", "JP", "US"]]
    wide = hf.DCC().fit(three.set_axis((DAYS + pd.Timedelta("16h")).tz_localize("America/New_York")))
    test, plain = hf.contagion_test(wide, CRISIS, pair=("US", "UK")), hf.contagion_test(fit, CRISIS)
    assert_allclose(test.correlation, wide.correlation["UK, US"])
    assert_allclose([test.pvalue, test.adjusted], [plain.pvalue, plain.adjusted])
    with pytest.raises(hf.DataError, match="Choose two"):
        hf.contagion_test(wide, CRISIS)


@pytest.mark.parametrize(
    ("crisis", "message"),
    [
        (("2020", "2021"), "holds none"),
        (("2008", "2007"), "holds none"),
        (("2000", "2030"), "stable period 0"),
        (("2008-01-07", "2008-01-09"), "3 days"),
        ("2008", "pair of first and last"),
        (("soon", "later"), "pair of first and last"),
        ((500, 999), "pair of first and last"),
    ],
)
def test_bad_crises_are_refused(fit, crisis, message):
    with pytest.raises(hf.DataError, match=message):
        hf.contagion_test(fit, crisis)
