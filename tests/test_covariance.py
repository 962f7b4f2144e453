"""Covariation and co-jumps, against R's highfrequency 1.0.1, definitions and simulated truth."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hfvol as hf
from hfvol.data.many_assets import as_aligned

HOURS = "09:30-16:00"
TICK_ESTIMATORS = ["hayashi_yoshida", "kernel_covariance", "preaveraged_covariance"]


def matrices(table):
    return table.to_numpy().reshape(-1, table.shape[1], table.shape[1])


@pytest.fixture(scope="module")
def peer(shared):
    """For each data set, the prices by asset and a function that gives the peer's matrices."""
    folder = shared / "reference/highfrequency"
    values = pd.read_csv(folder / "covariance_daily.csv").set_index(["dataset", "measure"]).sort_index()
    cases = {}
    for name in ("sampleOneMinuteData", "sampleMultiTradeData"):
        table = pd.read_csv(folder / f"{name}.csv.gz", index_col="DT", parse_dates=True)
        prices = (
            {k: rows.PRICE for k, rows in table.groupby("SYMBOL")}
            if "SYMBOL" in table
            else dict(table.items())
        )
        prices = dict(sorted(prices.items()))

        def expected(measure, name=name):
            return matrices(
                values.loc[name, measure].pivot(index=["date", "row"], columns="col", values="value")
            )

        cases[name] = prices, expected
    return cases


@pytest.fixture(scope="module")
def sim():
    return hf.simulate_assets(40, 78, "equicorrelated", assets=3, jump_rate=0.2, cojump_rate=0.3, seed=1)


@pytest.fixture(scope="module")
def ticks():
    return hf.simulate_assets(3, 4680, assets=2, seed=2).ticks(["20s", "60s", "10s"], 1e-4, seed=3)


def test_grid_estimators_equal_highfrequency(peer):
    for prices, expected in peer.values():
        returns = {name: hf.intraday_returns(p, "5min", HOURS) for name, p in prices.items()}
        assert_allclose(matrices(hf.realized_covariance(returns)), expected("rCov_5min"), rtol=1e-9)
        bipower = hf.realized_covariance(returns, "bipower") * 77 / 78  # the peer's BV has no n / (n - 1)
        assert_allclose(matrices(bipower), expected("rBPCov_5min"), rtol=1e-9)
        cut = hf.realized_covariance(returns, "threshold", threshold=3 * np.sqrt(77 / 78))
        assert_allclose(matrices(cut), expected("rThresholdCov_5min"), rtol=1e-9)
        for part in ("positive", "negative", "mixed"):
            assert_allclose(
                matrices(hf.semicovariances(returns)[part]), expected(f"rSemiCov_{part}_5min"), rtol=1e-9
            )


@pytest.mark.filterwarnings("ignore::hfvol.SessionWarning")
@pytest.mark.parametrize("session", [HOURS, None])
def test_hayashi_yoshida_equals_the_published_estimator(peer, session):
    hy = hf.hayashi_yoshida(peer["sampleMultiTradeData"][0], session).droplevel(0)
    ours = [hy.loc["ETF", "AAA"], hy.loc["ETF", "BBB"], hy.loc["AAA", "BBB"]]
    assert_allclose(ours, [2.9194354217e-4, 2.4415987802e-4, 2.9970856615e-4], rtol=1e-9)


def test_refresh_times_equal_highfrequency(peer, shared):
    path = shared / "reference/highfrequency/refreshTime_sampleMultiTradeData.csv.gz"
    theirs = pd.read_csv(path, index_col="DT", parse_dates=True)
    ours = hf.refresh_time(peer["sampleMultiTradeData"][0], HOURS).tz_localize(None)
    assert_array_equal(ours[theirs.columns], theirs)
    assert abs(ours.index - theirs.index).max() <= pd.Timedelta("1us")


def test_preaveraged_covariance_equals_highfrequency(peer):
    """The peer adds a leading zero, takes 1/12 for psi 2, and subtracts nothing off the diagonal."""
    prices, expected = peer["sampleMultiTradeData"]
    for i, j in [(0, 1), (0, 2), (1, 2)]:
        pair = hf.refresh_time({name: prices[name] for name in np.array(list(prices))[[i, j]]}, HOURS)
        n, width = len(pair), int(0.8 * np.sqrt(len(pair)))
        padded = pd.concat([pair[:1].shift(-1, "us"), pair])
        ours = hf.preaveraged_covariance(padded, HOURS, theta=(width + 0.5) / n**0.6, psd=True).iloc[0, 1]
        psi2 = (np.minimum(np.arange(width), np.arange(width, 0, -1)) ** 2).sum() / width**3
        assert_allclose(ours * 12 * psi2, expected("rMRCov_pairwise")[0, i, j], rtol=1e-9)


def test_the_kernel_equals_highfrequency(peer):
    """The peer's flat-top kernel of three lags is a mix of ours with up to three."""
    h = np.arange(4)

    def parzen(u):
        return np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * np.maximum(1 - u, 0) ** 3)

    mix = np.linalg.solve(parzen(h[:, None] / (h + 1)), parzen(np.maximum(h - 1, 0) / 3))
    prices, expected = peer["sampleOneMinuteData"]
    grid = {name: p[p.index.minute % 5 == 0] for name, p in prices.items()}
    ours = sum(w * hf.kernel_covariance(grid, HOURS, bandwidth=lags, jitter=1) for lags, w in enumerate(mix))
    assert_allclose(matrices(ours), expected("rKernelCov_Parzen_H3_5min"), rtol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_hayashi_yoshida_sums_overlapping_products(seed):
    rng, start = np.random.default_rng(seed), pd.Timestamp("2024-03-04 10:00")
    s, t = (np.sort(rng.choice(40, size, replace=False)) for size in (15, 8))
    x, y = rng.standard_normal(15), rng.standard_normal(8)
    overlap = np.minimum(s[1:, None], t[1:]) > np.maximum(s[:-1, None], t[:-1])
    prices = {
        k: pd.Series(np.exp(p), start + pd.to_timedelta(u, "s")) for k, p, u in [("a", x, s), ("b", y, t)]
    }
    cross = np.diff(x) @ overlap @ np.diff(y)
    expected = [[np.diff(x) @ np.diff(x), cross], [cross, np.diff(y) @ np.diff(y)]]
    assert_allclose(hf.hayashi_yoshida(prices, HOURS), expected, rtol=1e-10)


def test_synchronous_ticks_give_the_univariate_estimators():
    prices = hf.simulate_assets(3, 780, assets=1, seed=4).ticks(noise=1e-3, seed=5)
    returns = hf.tick_returns(prices["A1"], session=HOURS)
    assert_allclose(
        matrices(hf.kernel_covariance(prices, HOURS, bandwidth=9))[:, 0, 0], hf.realized_kernel(returns, 9)
    )
    assert_allclose(
        matrices(hf.preaveraged_covariance(prices, HOURS))[:, 0, 0], hf.preaveraged_variance(returns)
    )


@pytest.mark.parametrize("name", TICK_ESTIMATORS)
def test_ticks_in_any_form_give_one_answer(ticks, name):
    estimator = getattr(hf, name)
    expected = estimator(ticks, "XNYS")
    shown = {k: 7 * p.set_axis(p.index.tz_convert("Asia/Tokyo").as_unit("s")) for k, p in ticks.items()}
    long = pd.concat([p.to_frame().assign(symbol=k) for k, p in ticks.items()])
    for form in (shown, long, pd.DataFrame(ticks)):
        pd.testing.assert_frame_equal(estimator(form, "XNYS"), expected, rtol=1e-8, atol=0)


@pytest.mark.parametrize("name", TICK_ESTIMATORS)
def test_ticks_of_an_absent_or_halted_asset(ticks, name):
    estimator, a1 = getattr(hf, name), ticks["A1"]
    with pytest.warns(hf.AbsentAssetWarning, match="A1 on 1 day"):
        result = estimator(ticks | {"A1": a1[a1.index.day != 6]}, HOURS).loc["2015-01-06"]
    others = estimator({k: ticks[k] for k in ("A2", "market")}, HOURS).loc["2015-01-06"]
    assert result["A1"].isna().all() and result.loc["A1"].isna().all()
    assert_allclose(result.iloc[1:, 1:], others)
    with pytest.warns(hf.UnmatchedHoursWarning, match="A1 for a long part of 1 day"):
        result = estimator(ticks | {"A1": a1[(a1.index.day != 6) | (a1.index.hour != 12)]}, HOURS)
    assert result.notna().all(axis=None)


def test_no_tick_return_spans_a_break():
    stamps = pd.to_datetime(
        [f"2024-03-04 {t}" for t in ("10:00", "10:01", "10:02", "13:00", "13:01", "13:02")]
    )
    a = pd.Series(np.exp([0, 0.1, 0.2, 5, 5.1, 5.2]), stamps)
    prices, session = {"a": a, "b": a**2}, "09:00-11:00,12:00-15:00"
    expected = 0.04 * np.array([[1, 2], [2, 4]])
    assert_allclose(hf.hayashi_yoshida(prices, session), expected)
    assert_allclose(hf.kernel_covariance(prices, session, bandwidth=0, jitter=1), expected)


def test_standard_errors_equal_their_definition(sim):
    r = np.column_stack([table.iloc[0] for table in sim.returns.values()])
    u = np.einsum("ij,ik->ijk", r, r).reshape(78, 9)
    pi = u.T @ u - (u[1:].T @ u[:-1] + u[:-1].T @ u[1:]) / 2
    assert_allclose(
        matrices(hf.covariance_errors(sim.returns))[0].ravel(), np.sqrt(pi.diagonal()), rtol=1e-10
    )
    rc = r.T @ r
    rho, gradient = rc[0, 1] / np.sqrt(rc[0, 0] * rc[1, 1]), np.zeros(9)
    gradient[[1, 0, 4]] = rho / rc[0, 1], -rho / 2 / rc[0, 0], -rho / 2 / rc[1, 1]
    ours = hf.covariance_errors(sim.returns, "correlation").iloc[0, 1]
    assert_allclose(ours, np.sqrt(gradient @ pi @ gradient), rtol=1e-10)


def test_every_form_of_returns_gives_one_answer(sim):
    expected = hf.realized_covariance(sim.returns)
    stamped = pd.DataFrame({name: table.stack() for name, table in sim.returns.items()})
    stamped.index = stamped.index.get_level_values(0) + stamped.index.get_level_values(1)
    for form in (pd.concat(sim.returns, axis=1), stamped, np.stack(list(sim.returns.values()), axis=2)):
        assert_allclose(hf.realized_covariance(form), expected, rtol=1e-12)


@pytest.mark.parametrize("method", ["plain", "threshold", "bipower"])
def test_holidays_halts_and_half_days(sim, method):
    returns = {name: table.copy() for name, table in sim.returns.items()}
    for table in returns.values():
        table.iloc[5, 42:] = np.nan
    returns["A2"].iloc[3, 10:30] = np.nan
    returns["A3"] = returns["A3"].drop(returns["A3"].index[7])
    with pytest.warns(hf.HfvolWarning) as caught:
        result = matrices(hf.realized_covariance(returns, method))
    days = sim.returns["A1"].index
    reports = {w.category: w.message.days for w in caught}
    assert reports == {hf.AbsentAssetWarning: (days[7],), hf.UnmatchedHoursWarning: (days[3],)}
    assert np.isnan(result).sum() == 5 and np.isnan(result[7, 2]).all()
    half = {name: table.iloc[5:6, :42] for name, table in returns.items()}
    assert_allclose(result[5], hf.realized_covariance(half, method))
    if method != "threshold":
        assert_allclose(
            result[:, 1, 1], hf.realized_measures(returns["A2"])["rv" if method == "plain" else "bv"]
        )


def test_london_and_new_york_meet_on_one_clock():
    stamps = pd.date_range(
        "2024-03-07", "2024-03-13", freq="5min", tz="UTC"
    )  # New York's clocks change on the 10th
    prices = pd.Series(np.exp(0.001 * np.arange(len(stamps))), stamps)
    with pytest.warns(hf.HfvolWarning):
        returns = {code: hf.intraday_returns(prices, "5min", code) for code in ("XNYS", "XLON", "XTKS")}
        tokyo = returns.pop("XTKS")
        result = matrices(hf.realized_covariance(returns))
    assert_allclose(result[:, 0, 1] / 1e-6, [24, 24, 36, 36])
    with pytest.raises(hf.DataError, match="No interval"):
        hf.realized_covariance({"XNYS": returns["XNYS"], "XTKS": tokyo})


def test_singular_matrices_are_reported(sim):
    with pytest.warns(hf.SingularMatrixWarning, match="more assets than returns on 4 days"):
        hf.realized_covariance(hf.simulate_assets(4, 13, assets=20, seed=1).returns)
    still = sim.returns["A1"].copy()
    still.iloc[2] = 0.0
    with pytest.warns(hf.SingularMatrixWarning, match="A1 is zero"), pytest.warns(hf.UndefinedWarning):
        assert hf.realized_correlation(sim.returns | {"A1": still}).isna().sum().sum() == 5


def test_returns_that_cannot_be_lined_up_are_refused(sim, ticks):
    a = sim.returns["A1"]
    grids = {every: hf.intraday_returns(ticks["A1"], every, HOURS) for every in ("5min", "10min")}
    for returns, message in [
        (a, "two or more assets"),
        ({"a": a}, "two or more assets"),
        (grids, "sampled differently"),
        ({"a": a, "b": a.to_numpy()}, "cannot be matched"),
        ({"a": a * np.nan, "b": a}, "no returns at all for a"),
        ({"a": a[:5], "b": a[5:]}, "No interval"),
        (ticks, "In A1: Every value"),
        ({k: hf.tick_returns(p, 78, HOURS) for k, p in ticks.items()}, "tick time"),
    ]:
        with pytest.raises(hf.DataError, match=message):
            hf.realized_covariance(returns)


def test_blocks_cover_every_day():
    r = np.random.default_rng(6).standard_normal((70, 120, 100)) / 100
    assert len(list(as_aligned(r).blocks())) > 2
    assert_allclose(matrices(hf.realized_covariance(r)), r.swapaxes(1, 2) @ r, rtol=1e-9, atol=1e-16)


def test_the_multi_jump_statistic_equals_its_definition(sim):
    r = np.stack(list(sim.returns.values()), axis=1)
    bv = np.pi / 2 * 78 / 77 * np.abs(r[..., 1:] * r[..., :-1]).sum(axis=2, keepdims=True)
    k = np.exp(-((r / ((1.4 + 9.57 / 3) * np.sqrt(bv / 78))) ** 2) / 2)
    eta = np.where(np.random.default_rng(7).random(r.shape) < 0.5, 1.05, 0.95)
    randomised, kept = (
        (r**2 * k * eta).sum(axis=2),
        (r**2 * (k + (1 - k).prod(axis=1, keepdims=True))).sum(axis=2),
    )
    expected = ((randomised - kept) ** 2 / (r**4 * k**2).sum(axis=2)).sum(axis=1) / 0.05**2
    test = hf.cojump_test(sim.returns, seed=7, threshold=0)
    assert_allclose(test.statistic, expected, rtol=1e-8)
    assert_allclose(test.pvalue, stats.chi2.sf(expected, 3), rtol=1e-6)


@pytest.mark.parametrize(("assets", "n"), [(2, 78), (3, 78), (10, 78), (4, 390)])
def test_the_multi_jump_test_holds_its_size_under_separate_jumps(assets, n):
    rng, days = np.random.default_rng(8), 3000
    r = (rng.standard_normal((days, n, 1)) + rng.standard_normal((days, n, assets))) / np.sqrt(2 * n)
    low, high = stats.binom.ppf([0.001, 0.999], days, 0.05)
    assert low < hf.cojump_test(r / 100, 0.05, seed=9).jump.sum() < high
    when = rng.random((days, n)).argsort(axis=1)[:, :assets]
    r[np.arange(days)[:, None], when, np.arange(assets)] += rng.standard_normal((days, assets))
    # One large term in a sum of random signs thins its tails, so with jumps the test may reject less.
    assert hf.cojump_test(r / 100, 0.05, seed=9).jump.sum() < high


def test_an_absent_asset_leaves_the_others_tested(sim):
    returns = {name: table.copy() for name, table in sim.returns.items()}
    for table in returns.values():
        table.iloc[4, 30] = -0.02
    returns["A1"].iloc[4] = np.nan
    returns["A1"].iloc[6] = returns["A2"].iloc[6] = 0.0
    with pytest.warns(hf.HfvolWarning):
        test = hf.cojump_test(returns, seed=1)
        events = [hf.cojump_events(returns, rule, seed=1) for rule in ("multi-jump", "coexceedance")]
    assert test.jump.iloc[4] and np.isnan(test.pvalue.iloc[6]) and not test.jump.iloc[6]
    for table in events:
        event = table.set_index(["date", "time"]).loc[test.index[4], pd.Timedelta("12:05:00")]
        assert list(event) == [2, -0.02, "down", ("A2", "A3")]


@pytest.mark.filterwarnings("ignore::hfvol.NoPatternWarning")
def test_measures_use_no_later_day_and_no_unit(sim):
    options = {"seed": 1, "periodicity": {"past": True}}
    whole = hf.covariance_measures(sim.returns, **options)
    early = hf.covariance_measures({name: 100 * table[:30] for name, table in sim.returns.items()}, **options)
    assert whole["j"].any(axis=None)
    assert_allclose(early, 1e4 * whole[:90], rtol=1e-9, atol=1e-14)
    assert np.linalg.eigvalsh(matrices(whole["c"])).min() > 0
