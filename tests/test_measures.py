"""Realized measures and the ratio tests, against R's highfrequency 1.0.1."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import hfvol as hf

NEW_YORK = "America/New_York"


@pytest.fixture(scope="module")
def peer(shared):
    """The peer's `input=returns` rows, and our returns from the same prices."""
    folder = shared / "reference/highfrequency"

    def table(name):
        return pd.read_csv(folder / f"{name}.csv.gz", index_col="DT", parse_dates=True)

    prices = dict(table("sampleOneMinuteData").items())
    for name in ("sampleTData", "sampleMultiTradeData"):
        prices |= {symbol: rows["PRICE"] for symbol, rows in table(name).groupby("SYMBOL")}
    expected = pd.read_csv(folder / "realized_daily.csv").query("input == 'returns'")
    groups = expected.groupby(["series", "minutes"])
    cases = [
        (rows, hf.intraday_returns(prices[name], f"{m}min", "09:30-16:00")) for (name, m), rows in groups
    ]
    assert sum(len(rows) for rows, _ in cases) > 90
    return cases


def test_measures_equal_highfrequency(peer):
    same = {
        "n": "n_rows", "rv": "rRVar", "medrv": "rMedRVar", "minrv": "rMinRVar", "tq": "rTPQuar", "qq": "rQPVar",
        "medrq": "rMedRQuar", "minrq": "rMinRQuar", "rskew": "rSkew", "rkurt": "rKurt",
        "rs_neg": "rSVar_down", "rs_pos": "rSVar_up",
    }  # fmt: skip
    for rows, returns in peer:
        daily, n = hf.realized_measures(returns), rows.n_rows
        assert list(daily.index) == list(pd.to_datetime(rows.date))
        assert_allclose(daily[list(same)], rows[list(same.values())], rtol=1e-9)
        assert_allclose(daily.bv, rows.rBPCov * n / (n - 1), rtol=1e-9)
        assert_allclose(daily.rq, rows.rQuar * n / (n + 1), rtol=1e-9)


def test_ratio_statistics_equal_highfrequency(peer):
    for rows, returns in peer:
        n, rv, tq = rows.n_rows, rows.rRVar, rows.rTPQuar

        def ratio(bv, n=n, rv=rv, tq=tq):
            return (
                np.sqrt(n) * (1 - bv / rv) / np.sqrt((np.pi**2 / 4 + np.pi - 5) * np.maximum(1, tq / bv**2))
            )

        assert_allclose(ratio(rows.rBPCov), rows.BNS_ratio_max, rtol=1e-9)
        assert_allclose(hf.jump_test(returns, "bns").statistic, ratio(rows.rBPCov * n / (n - 1)), rtol=1e-9)
        assert_allclose(hf.jump_test(returns, "medrv").statistic, rows.BNS_ratio_max_med, rtol=1e-9)


@pytest.mark.parametrize("test", ["bns", "medrv", "minrv"])
def test_ratio_test_is_one_sided_and_splits_rv(simulated, test):
    result, daily = hf.jump_test(simulated.returns, test, alpha=0.01), hf.realized_measures(simulated.returns)
    assert_allclose(result.pvalue, stats.norm.sf(result.statistic), rtol=1e-9)
    assert result.jump.equals(result.statistic > stats.norm.isf(0.01)) and result.jump.any()
    assert_allclose(result.c, daily[{"bns": "bv"}.get(test, test)].where(result.jump, daily.rv), rtol=1e-12)
    assert_allclose(result.c + result.j, daily.rv, rtol=1e-12)


@pytest.mark.parametrize("unit", [100, 1e4, 1e-3])
def test_measures_scale_with_the_unit(simulated, unit):
    base, scaled = (hf.realized_measures(simulated.returns * k) for k in (1, unit))
    powers = {"n": 0, "rskew": 0, "rkurt": 0, "ret": 1, "rav": 1} | dict.fromkeys(
        ["rq", "tq", "qq", "medrq", "minrq"], 4
    )
    for name in base:
        assert_allclose(scaled[name], base[name] * unit ** powers.get(name, 2), rtol=1e-9)


def test_closed_cells_are_skipped(simulated):
    day = simulated.returns.iloc[0].to_numpy()
    padded = np.insert(day, [0, 0, 30, 78], np.nan)
    pd.testing.assert_frame_equal(hf.realized_measures(padded), hf.realized_measures(day))


def test_a_series_of_returns_is_split_by_day(simulated):
    returns = simulated.returns.iloc[:3]
    stamps = pd.DatetimeIndex([day + time for day in returns.index for time in returns.columns], tz=NEW_YORK)
    daily = hf.realized_measures(pd.Series(returns.to_numpy().ravel(), stamps))
    assert_allclose(daily.rv, (returns**2).sum(axis=1), rtol=1e-12)


def test_flat_short_and_empty_days_have_no_statistic_and_no_jump():
    returns = np.full((4, 10), np.nan)
    returns[0], returns[1], returns[2, :2] = 0, [0] * 9 + [0.01], [0.01, -0.02]
    with pytest.warns(hf.UndefinedWarning, match="4 days"):
        result = hf.jump_test(returns)
    assert result.statistic.isna().all() and not result.jump.any()
    assert_allclose(result.c, [0, 1e-4, 5e-4, np.nan])


def test_description_matches_scipy_and_the_ljung_box_formula(simulated):
    daily = hf.realized_measures(simulated.returns)
    x, days = np.sqrt(daily.rv.to_numpy()), len(daily)
    e = x - x.mean()
    q = days * (days + 2) * sum((e[k:] @ e[:-k] / (e @ e)) ** 2 / (days - k) for k in range(1, 11))
    row = hf.describe_measures(daily).loc["rv", "root"]
    expected = [stats.skew(x), stats.kurtosis(x, fisher=False), stats.jarque_bera(x).statistic, q]
    assert_allclose(
        row[["skewness", "kurtosis", "jarque_bera", "ljung_box"]].astype(float), expected, rtol=1e-9
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: hf.realized_measures(s.prices), "prices, not returns"),
        (lambda s: hf.realized_measures(s.prices.price), "not returns"),
        (lambda s: hf.realized_measures([[0.01, np.inf]]), "infinite"),
        (lambda s: hf.realized_measures([["a", "b"]]), "numbers only"),
        (lambda s: hf.realized_measures(np.empty((0, 78))), "shape"),
        (lambda s: hf.jump_test(s.returns, "bnz"), "'bns'"),
        (lambda s: hf.jump_test(s.returns, alpha=5), "between 0 and 1"),
        (lambda s: hf.multipower_variation(s.returns, (-1, 1)), "powers"),
    ],
)
def test_bad_input_names_its_cause(simulated, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(simulated)
