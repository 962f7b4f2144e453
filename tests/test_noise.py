"""Noise-robust measures, against R's highfrequency 1.0.1, statsmodels and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfvol as hf
from hfvol.measures.noise_tests import _qmle

HOURS = "09:30-16:00"


@pytest.fixture(scope="module")
def peer(shared):
    """For each series, the peer's rows and our returns from tick to tick."""
    folder = shared / "reference/highfrequency"

    def table(name):
        return pd.read_csv(folder / f"{name}.csv.gz", index_col="DT", parse_dates=True)

    prices = dict(table("sampleOneMinuteData").items())
    for name in ("sampleTData", "sampleMultiTradeData"):
        prices |= {symbol: rows["PRICE"] for symbol, rows in table(name).groupby("SYMBOL")}
    expected = pd.read_csv(folder / "noise_robust_daily.csv").groupby("series")
    cases = [(rows, hf.tick_returns(prices[name], session=HOURS)) for name, rows in expected]
    assert sum(len(rows) for rows, _ in cases) == 49
    for rows, returns in cases:
        assert list(returns.count(axis=1)) == list(rows.n_prices - 1)
    return cases


@pytest.fixture(scope="module")
def noisy():
    return hf.simulate_prices(30, 2340, "sv2f", noise=1e-3, jump_rate=0.2, seed=1).returns


@pytest.mark.parametrize("lags", [5, 20])
def test_flat_top_kernels_equal_highfrequency(peer, lags):
    names = {"parzen": "Parzen", "bartlett": "Bartlett", "tukey-hanning": "ModifiedTukeyHanning"}
    for rows, returns in peer:
        for ours, theirs in names.items():
            rk = hf.realized_kernel(returns, lags, flat_top=ours, jitter=1)
            assert_allclose(rk, rows[f"RK_{theirs}_H{lags}"], rtol=1e-9)


@pytest.mark.parametrize(("slow", "fast"), [(5, 1), (30, 1), (30, 2), (300, 1)])
def test_two_scales_equal_highfrequency(peer, slow, fast):
    """The peer counts prices where we count returns, so its weight on the fast scale differs a little."""
    for rows, returns in peer:
        theirs, n = rows[f"TS_K{slow}_J{fast}"].to_numpy(), rows.n_prices.to_numpy() - 1
        if np.isnan(theirs).all():
            continue
        ours = hf.two_scale_variance(returns, slow, fast)
        our_share, their_share = ((m - slow + 1) / slow / ((m - fast + 1) / fast) for m in (n, n + 1))
        averaged = hf.subsampled_variance(returns, fast) * (n - fast + 1) / n
        converted = (ours * (1 - our_share) + (our_share - their_share) * averaged) / (1 - their_share)
        assert_allclose(converted, theirs, rtol=1e-9)
        assert_allclose(ours, theirs, rtol=1e-3)


def test_preaveraging_equals_highfrequency(peer):
    """The peer adds a leading zero, takes RV / 2n for the noise, and scales by the window before rounding."""
    for rows, returns in peer:
        padded, n = np.pad(returns, ((0, 0), (1, 0))), rows.n_prices.to_numpy()
        widths = (0.8 * np.sqrt(n)).astype(int)
        tents = [np.minimum(np.arange(k + 1), np.arange(k, -1, -1)) / k for k in widths]
        psi1 = widths * [(np.diff(g) ** 2).sum() for g in tents]
        psi2 = [(g**2).sum() for g in tents] / widths
        bias = n * psi1 * hf.noise_variance(padded) / (widths**2 * psi2)
        squares = (hf.preaveraged_variance(padded) + bias) * widths * psi2 * (n - widths + 2) / n
        converted = squares / (np.sqrt(n) * 0.8 * psi2) - psi1 * hf.noise_variance(padded, "rv") / (
            0.64 * psi2
        )
        assert_allclose(converted, rows.MRC, rtol=1e-9)


def test_preaveraged_bipower_equals_its_definition(noisy):
    r = noisy.to_numpy()[0]
    n, width = len(r), int(np.sqrt(len(r)) / 3)
    g = np.minimum(np.arange(width + 1), np.arange(width, -1, -1)) / width
    size = np.abs(np.convolve(r, g[1:-1], "valid"))
    noise = -(r[1:] @ r[:-1]) / (n - 1)
    expected = (
        n * (np.pi / 2 * np.mean(size[width:] * size[:-width]) - (np.diff(g) ** 2).sum() * noise) / (g @ g)
    )
    assert_allclose(hf.preaveraged_bipower(r, 1 / 3), expected, rtol=1e-10)


def test_the_kernel_keeps_its_digits_on_a_million_ticks():
    from scipy.signal import fftconvolve

    rng = np.random.default_rng(1)
    r = 1e-5 * rng.standard_normal(10**6) + 1e-4 * np.diff(rng.standard_normal(10**6 + 1)) + 1e-7
    u = np.abs(np.arange(-1000, 1001)) / 1001
    weights = np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3)
    assert_allclose(hf.realized_kernel(r, 1000, jitter=1), r @ fftconvolve(r, weights, "same"), rtol=1e-9)


def test_jittering_averages_the_end_prices(noisy):
    x = np.r_[0, noisy.to_numpy()[0].cumsum()]
    merged = np.r_[x[:3].mean(), x[3:-3], x[-3:].mean()]
    assert_allclose(
        hf.realized_kernel(np.diff(x), 20, jitter=3),
        hf.realized_kernel(np.diff(merged), 20, jitter=1),
        rtol=1e-10,
    )


def test_the_bandwidth_follows_the_published_rule(noisy):
    x = np.r_[0, noisy.to_numpy()[0].cumsum()]
    noise = np.mean([np.mean(np.diff(x[start::12]) ** 2) / 2 for start in range(12)])
    iv = 19.5 * np.mean((x[120:] - x[:-120]) ** 2)
    chosen = hf.noise_robust_measures(np.diff(x)).rk_bandwidth[0]
    assert chosen == np.ceil(3.5134 * (noise / iv) ** 0.4 * 2340**0.6)


@pytest.mark.parametrize("eta", [-0.9, -0.3, 0.2])
def test_qmle_equals_statsmodels(eta):
    from statsmodels.tsa.arima.model import ARIMA

    e = np.random.default_rng(2).standard_normal(301)
    r = e[1:] + eta * e[:-1]
    ma, s2 = ARIMA(r, order=(0, 0, 1), trend="n").fit().params
    assert_allclose(_qmle(r), 300 * s2 * (1 + ma) ** 2, rtol=1e-3)


def test_the_table_holds_each_measure_whatever_the_units_and_gaps(noisy):
    table = hf.noise_robust_measures(noisy)
    singles = [
        hf.realized_kernel, hf.two_scale_variance, hf.two_scale_semivariances, hf.preaveraged_variance,
        hf.preaveraged_bipower, hf.subsampled_variance, hf.noise_variance,
    ]  # fmt: skip
    holed = np.insert(100 * noisy.to_numpy(), [0, 700, 700, 2340], np.nan, axis=1)
    each = pd.concat([measure(holed) for measure in singles], axis=1)
    assert_allclose(each, 1e4 * table[each.columns], rtol=1e-9)
    assert_allclose(table.tsrs_pos + table.tsrs_neg, table.tsrv)
    assert_allclose(hf.noise_test(holed).statistic, hf.noise_test(noisy).statistic, rtol=1e-4)
    assert not set(table) & set(hf.realized_measures(noisy))


def test_whole_cent_prices_give_one_answer_in_any_units():
    cents = np.round(2000 + 0.1 * np.random.default_rng(5).standard_normal((20, 2000)).cumsum(axis=1))
    r = np.log(cents[:, 1:] / cents[:, :-1])
    assert_allclose(hf.realized_kernel(100 * r), 1e4 * hf.realized_kernel(r), rtol=1e-9)


def test_short_and_flat_days_are_reported():
    returns = np.full((4, 50), np.nan)
    returns[0], returns[1, 0], returns[2] = 0.0, 0.01, 0.01 * np.random.default_rng(3).standard_normal(50)
    with pytest.warns(hf.UndefinedWarning, match="2 days"):
        table = hf.noise_robust_measures(returns)
    assert (table.loc[0, ["rk", "tsrv", "prv", "pbv", "srv"]] == 0).all() and table.loc[3].isna().all()
    assert_allclose(table.rk[1], 1e-4)
    with pytest.warns(hf.UndefinedWarning, match="3 days"):
        assert not hf.noise_test(returns).reject[[0, 1, 3]].any()


def test_a_pure_bounce_makes_two_scales_negative_and_not_the_kernel():
    bounce = 1e-4 * np.tile([1, -1], 200)
    with pytest.warns(hf.NegativeEstimateWarning):
        assert hf.two_scale_variance(bounce, 4)[0] < 0
    assert 0 <= hf.realized_kernel(bounce)[0] < 0.01 * (bounce**2).sum()


@pytest.mark.parametrize(
    ("function", "options"),
    [
        ("realized_kernel", {"flat_top": "parzen"}),
        ("realized_kernel", {"bandwidth": 10**12}),
        ("realized_kernel", {"bandwidth": 2.5}),
        ("realized_kernel", {"jitter": 0}),
        ("two_scale_variance", {"slow": 2, "fast": 2}),
        ("preaveraged_variance", {"theta": 0}),
        ("noise_test", {"test": "lm"}),
    ],
)
def test_bad_options_are_refused(noisy, function, options):
    with pytest.raises(hf.DataError):
        getattr(hf, function)(noisy, **options)


def test_tick_returns_skip_nights_and_breaks():
    times = ["09:00", "10:00", "11:00", "12:00", "13:00", "14:00", "14:00", "15:00"]
    stamps = pd.to_datetime([f"2024-03-0{day} {time}" for day in (4, 5) for time in times])[:-2]
    x = np.arange(14.0) ** 2 / 1000
    prices, session = pd.Series(np.exp(x), stamps), "09:00-11:30,12:30-15:00"
    with pytest.warns(hf.OutsideSessionWarning):
        every, two = (1000 * hf.tick_returns(prices, n, session) for n in (None, 2))
    assert_allclose(every, [[1, 3, 9, 11, 13], [17, 19, 25, np.nan, np.nan]])
    assert_allclose(two, [[4, 33], [17, 44]])


def test_tick_returns_report_days_without_returns():
    stamps = pd.to_datetime(
        ["2024-03-04 10:00", "2024-03-04 11:00", "2024-03-06 10:00", "2024-03-07 10:00", "2024-03-07 11:00"]
    )
    prices = pd.Series([1.0, 2, 3, 4, 5], stamps.tz_localize("America/New_York"))
    with pytest.warns(hf.MissingDaysWarning, match="2024-03-05, 2024-03-06"):
        assert len(hf.tick_returns(prices, session="XNYS")) == 2
