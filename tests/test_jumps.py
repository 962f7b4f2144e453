"""Jump and activity tests: against R's highfrequency 1.0.1, plain loops, and simulated truth."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats

import hfvol as hf

DETECTION = [
    "bns",
    "medrv",
    "minrv",
    "ctz",
    "abd",
    "abd-noise",
    "pz",
    "pz-noise",
    "lee-mykland",
    "jiang-oomen",
    "aj",
]
ACTIVITY = ["sfa", "sia", "klj"]
SIGMA = 0.01 / np.sqrt(390)


def run(returns, test, *args, **options):
    """Either kind of test, with its verdict under one name."""
    if test in ACTIVITY:
        return hf.activity_test(returns, test, *args, **options)
    return hf.jump_test(returns, test, *args, **options).rename(columns={"jump": "reject"})


@pytest.fixture(scope="module")
def calm():
    return SIGMA * np.random.default_rng(1).standard_normal((3000, 390))


@pytest.fixture(scope="module")
def jumpy(calm):
    rng, returns = np.random.default_rng(2), calm.copy()
    returns[np.arange(3000), rng.integers(390, size=3000)] = 10 * SIGMA * rng.choice([-1, 1], 3000)
    return returns


@pytest.fixture(scope="module")
def sim():
    return hf.simulate_prices(120, 390, "sv1f", jump_rate=1, seed=1)


# Size and power


@pytest.mark.parametrize("test", DETECTION)
def test_size_and_power_on_brownian_days(calm, jumpy, test):
    assert 0.025 < hf.jump_test(calm, test, 0.05).jump.mean() < 0.08
    assert hf.jump_test(calm, test).jump.mean() < 0.004
    assert hf.jump_test(jumpy, test, 0.05).jump.mean() > (0.7 if test == "aj" else 0.9)


def test_ctz_sees_two_jumps_in_a_row_that_hide_from_bns(calm):
    returns = calm[:300].copy()
    returns[:, 100:102] = 10 * SIGMA
    assert hf.jump_test(returns, "bns").jump.mean() < 0.1 and hf.jump_test(returns, "ctz").jump.mean() > 0.99


@pytest.mark.parametrize("test", ["abd", "pz"])
def test_noise_robust_forms_keep_size_and_power_under_noise(test):
    sim = hf.simulate_prices(400, 4680, "brownian", diurnal=False, noise=0.01, seed=1)
    returns = sim.returns.to_numpy().copy()
    assert hf.jump_test(returns, f"{test}-noise", 0.05).jump.mean() < 0.09
    returns[:, 2000] += 0.004
    assert hf.jump_test(returns, test, 0.05).jump.mean() < 0.3
    assert hf.jump_test(returns, f"{test}-noise", 0.05).jump.mean() > 0.9


@pytest.mark.parametrize("test", ["abd", "lee-mykland", "pz", "abd-noise", "pz-noise"])
def test_filtering_restores_the_size_under_a_daily_pattern(test):
    returns = hf.simulate_prices(1000, 195, "brownian", seed=1).returns
    assert hf.jump_test(returns, test, 0.01, periodicity=True).jump.mean() < 0.03
    assert hf.jump_test(returns, test, 0.01).jump.mean() > 0.04


@pytest.mark.parametrize("test", DETECTION + ACTIVITY)
def test_periodicity_tests_the_filtered_returns(sim, test):
    result = run(sim.returns, test, periodicity="shorth")
    assert_allclose(
        result.statistic, run(hf.filter_returns(sim.returns, "shorth"), test).statistic, rtol=1e-12
    )
    if test in DETECTION:
        assert_allclose(result.c + result.j, (sim.returns**2).sum(axis=1), rtol=1e-12)


def test_false_discovery_control_is_benjamini_hochberg(calm, jumpy):
    returns = np.vstack([calm[:2000], jumpy[2000:2400], np.zeros((50, 390))])
    result = hf.jump_test(returns, "abd", fdr=0.1)
    assert_array_equal(result.jump[:2400], stats.false_discovery_control(result.pvalue[:2400]) <= 0.1)
    assert 0.04 < result.jump[:2000].sum() / result.jump.sum() < 0.13 and not result.jump[2400:].any()


# Invariance


@pytest.mark.parametrize("test", DETECTION + ACTIVITY)
def test_no_statistic_depends_on_the_unit(sim, test):
    returns = sim.returns.mask(sim.returns.abs() < 1e-5, 0.0)
    base = run(returns, test)
    for unit in (100, 1e-3):
        scaled = run(unit * returns, test)
        assert_allclose(scaled[["statistic", "pvalue"]], base[["statistic", "pvalue"]], rtol=1e-7)
        assert scaled.reject.equals(base.reject)
        if test in DETECTION:
            assert list(hf.jump_test(returns[:2], test)) == ["statistic", "pvalue", "jump", "c", "j"]
            assert_allclose(scaled[["c", "j"]], unit**2 * base[["c", "j"]], rtol=1e-9)
            assert (base.j[~base.reject] == 0).all() and (base[["c", "j"]] >= 0).all(axis=None)


def test_no_measure_depends_on_the_unit(sim):
    for measure in (
        hf.truncated_variation,
        hf.threshold_multipower_variation,
        hf.jacod_todorov_variance,
        hf.signed_jumps,
    ):
        assert_allclose(measure(100 * sim.returns), 1e4 * measure(sim.returns), rtol=1e-8)
    assert_allclose(hf.activity_index(100 * sim.returns), hf.activity_index(sim.returns), rtol=1e-9)


@pytest.mark.parametrize("test", DETECTION + ACTIVITY)
def test_a_day_depends_on_neither_later_days_nor_closed_intervals(sim, test):
    returns = sim.returns.to_numpy()[:40].copy()
    returns[0, 210:], returns[5, :60] = np.nan, np.nan
    whole = run(returns, test)
    assert_allclose(run(returns[:10], test).statistic, whole.statistic[:10], rtol=1e-10)
    assert_allclose(run(returns[0, :210], test).statistic, whole.statistic[0], rtol=1e-10)


# Awkward days


def with_zeros(returns, kind, share):
    rng, path = np.random.default_rng(3), np.pad(returns.cumsum(axis=1), ((0, 0), (1, 0)))
    if kind == "still":
        return returns * (rng.random(returns.shape) >= share)
    if kind == "tick":
        tick = SIGMA * 2.5 * share / (1 - share)
        return tick * np.diff(np.round(path / tick + rng.random((len(path), 1))))
    traded = rng.random(path.shape) >= share if kind == "stale" else abs(np.arange(391) - 195) > 195 * share
    last = np.maximum.accumulate(np.arange(391) * np.broadcast_to(traded, path.shape), axis=1)
    return np.diff(np.take_along_axis(path, last, axis=1))


@pytest.mark.parametrize("kind", ["still", "stale", "halt", "tick"])
@pytest.mark.parametrize("share", [0.1, 0.4, 0.7])
def test_zero_returns_make_no_false_jumps(calm, kind, share):
    returns = with_zeros(calm[:300], kind, share)
    rates = {test: run(returns, test, 0.01).reject.mean() for test in [*DETECTION, "sfa", "klj"]}
    assert max(rates.values()) < 0.04, rates
    assert (hf.realized_measures(returns, 0.01).j > 0).mean() == rates["bns"]


def test_an_overruled_verdict_is_reported_and_the_statistic_kept(calm):
    returns = with_zeros(calm[:50], "stale", 0.4)
    published = hf.jump_test(returns, adjust=False)
    for call in (hf.jump_test, hf.realized_measures):
        with pytest.warns(hf.ZeroReturnsWarning, match="50 days") as caught:
            assert (call(returns).j == 0).all()
        assert len(caught[0].message.days) == 50
    assert published.jump.all() and published.statistic.equals(hf.jump_test(returns).statistic)
    assert_allclose(published.pvalue, stats.norm.sf(published.statistic), rtol=1e-9)


@pytest.mark.parametrize("test", ["bns", "ctz", "abd", "lee-mykland"])
def test_a_true_jump_among_zeros_is_found_at_its_size(calm, test):
    returns = with_zeros(calm[:200], "still", 0.3)
    returns[:, 200] = 25 * SIGMA
    result = hf.jump_test(returns, test)
    assert result.jump.mean() > 0.97
    assert_allclose(result.j.median(), (25 * SIGMA) ** 2, rtol=0.12)
    assert_allclose(hf.realized_measures(returns).j, hf.jump_test(returns).j, rtol=1e-9)


@pytest.mark.parametrize("test", DETECTION + ACTIVITY)
def test_flat_short_and_empty_days_have_a_reason_and_no_verdict(calm, test):
    returns = calm[:5].copy()
    returns[0], returns[1], returns[2, 5:], returns[3, 3:] = 0, np.nan, np.nan, 0
    returns[2:4, 1] = 0.05
    with pytest.warns(
        hf.UndefinedWarning, match="4 days.*2 with fewer than .. returns.*1 with a flat.*1 with fewer"
    ) as caught:
        result = run(returns, test)
    assert caught[0].message.days == (0, 1, 2, 3)
    assert result[["statistic", "pvalue"]][:4].isna().all(axis=None) and not result.reject[:4].any()
    assert np.isfinite(result.statistic[4])


@pytest.mark.parametrize("n", [10, 13, 30, 42])
def test_short_days_keep_near_their_size(calm, n):
    returns = calm[:, :n]
    rates = {test: hf.jump_test(returns, test).jump.mean() for test in DETECTION}
    assert max(rates.values()) < 0.01, rates


def test_stale_stretches_of_real_prices_are_not_jumps(shared):
    table = pd.read_csv(shared / "data/intraday_spy_1min_2019_2023.csv.gz", nrows=390 * 400)
    returns = np.diff(np.log(table.price.to_numpy().reshape(-1, 390)))
    stale = table.stale.to_numpy().reshape(-1, 390).any(axis=1)
    assert hf.jump_test(returns[stale], adjust=False).jump.mean() > 0.5
    assert hf.jump_test(returns[stale]).jump.mean() < 0.05


# References


@pytest.fixture(scope="module")
def peer(shared):
    folder = shared / "reference/highfrequency"
    prices = pd.read_csv(folder / "sampleOneMinuteData.csv.gz", index_col="DT", parse_dates=True)
    tests, daily = pd.read_csv(folder / "jump_aj_jo_daily.csv"), pd.read_csv(folder / "realized_daily.csv")
    rows = tests.merge(daily.query("input == 'returns'"), on=["series", "date", "minutes"]).query(
        "series in @prices.columns"
    )
    assert len(rows) == 88
    return [
        (m, group, hf.intraday_returns(prices[name], f"{m}min", "09:30-16:00").to_numpy())
        for (name, m), group in rows.groupby(["series", "minutes"])
    ]


def test_jiang_oomen_equals_highfrequency(peer):
    for _, rows, r in peer:
        n, rv, swap = r.shape[1], (r**2).sum(axis=1), 2 * (np.expm1(r) - r).sum(axis=1)
        ours = (
            hf.jump_test(r, "jiang-oomen").statistic * (n - 1) / n * np.sqrt((n - 5) / (n - 3))
        )  # their divisors
        assert_allclose(ours, rows.JO_power4, atol=0.02)
        later_terms = (1 - rv / swap) / ((r**3).sum(axis=1) / (3 * rv))
        assert_allclose(ours * later_terms, rows.JO_power4, rtol=1e-4)


def test_aj_equals_highfrequency_on_its_finest_returns(peer):
    compared = 0
    for minutes, rows, returns in peer:
        if minutes == 1:
            r = returns[:, :-1]  # it never uses the day's last price, and its truncation removes nothing
            same = np.isclose(
                hf.truncated_variation(r, exponent=0.47), (r**2).sum(axis=1), rtol=1e-12, atol=0
            )
            assert_allclose(hf.jump_test(r, "aj").statistic[same], rows.AJ[same], rtol=1e-3)
            compared += same.sum()
    assert compared >= 10


def test_truncated_variance_equals_highfrequency(peer):
    for _, rows, r in peer:
        threshold = 3 * np.sqrt(1 - 1 / r.shape[1])  # its BV has no n / (n - 1)
        assert_allclose(hf.truncated_variation(r, threshold=threshold), rows.rThresholdCov, rtol=1e-9)


def looped_local_variance(r):
    v = np.full(len(r), np.inf)
    for _ in range(21):
        keep, last = r**2 <= 9 * v, v.copy()
        for i in range(len(r)):
            near = np.array(
                [j for j in range(max(i - 25, 0), min(i + 26, len(r))) if abs(j - i) > 1 and keep[j]]
            )
            v[i] = np.average(r[near] ** 2, weights=stats.norm.pdf((near - i) / 25))
        if (v == last).all():
            break
    return v


def test_threshold_measures_and_ctz_equal_plain_loops():
    for r in hf.simulate_prices(4, 78, jump_rate=3, seed=1).returns.to_numpy():
        v, n = looped_local_variance(r), 78
        over = r**2 > 9 * v

        def corrected(p, m, r=r, v=v, over=over, n=n):
            tail = (2 * v) ** (p / 2) * special.gammaincc((p + 1) / 2, 4.5) * special.gamma((p + 1) / 2)
            z = np.where(over, tail / (2 * stats.norm.cdf(-3) * np.sqrt(np.pi)), abs(r) ** p)
            products = [np.prod(z[i : i + m]) for i in range(n - m + 1)]
            return n ** (p * m / 2) * np.mean(products) / stats.halfnorm.expect(lambda x: x**p) ** m

        rv, bv, tq = r @ r, corrected(1, 2), corrected(4 / 3, 3)
        tbpv = np.pi / 2 * n / (n - 1) * (abs(r * ~over)[1:] @ abs(r * ~over)[:-1])
        result = hf.jump_test(r, "ctz", 0.05).iloc[0]
        assert_allclose(hf.local_variance(r).iloc[0], v, rtol=1e-9)
        assert_allclose(hf.threshold_multipower_variation(r), tbpv, rtol=1e-9)
        assert_allclose(hf.threshold_multipower_variation(r, [4 / 3] * 3, corrected=True), tq, rtol=1e-7)
        assert_allclose(
            result.statistic, (1 - bv / rv) / np.sqrt(0.608993753862 * max(1, tq / bv**2) / n), rtol=1e-7
        )
        assert_allclose(result.c, tbpv if result.jump else rv, rtol=1e-9)
        assert_allclose(hf.jump_test(r, "abd").statistic, abs(r).max() / np.sqrt(tbpv / n), rtol=1e-9)


@pytest.mark.parametrize("at", [0, 7, 48, 49, 50, 389])
def test_lee_mykland_equals_the_published_formula(calm, at):
    r, k, c = calm[0].copy(), 50, np.sqrt(2 / np.pi)
    r[at] = 30 * SIGMA
    start = max(at - k + 1, 0)
    size = r[at] / np.sqrt(
        np.mean([abs(r[j] * r[j - 1]) for j in range(start + 1, start + k) if at not in (j, j - 1)])
    )
    root = np.sqrt(2 * np.log(390))
    centre = root / c - (np.log(np.pi) + np.log(np.log(390))) / (2 * c * root)
    assert_allclose(hf.jump_test(r, "lee-mykland", window=k).statistic, (size - centre) * c * root, rtol=1e-9)


# Timing


@pytest.mark.parametrize("test", ["lee-mykland", "abd"])
@pytest.mark.parametrize("options", [{"alpha": 0.05}, {"fdr": 0.1}, {"periodicity": True}])
def test_listed_jumps_are_on_the_days_that_reject(sim, test, options):
    listed, found = (
        hf.intraday_jumps(sim.returns, test, **options),
        hf.jump_test(sim.returns, test, **options),
    )
    assert (
        set(listed.date) == set(found.index[found.jump]) and (listed["size"].abs() > listed.threshold).all()
    )
    assert_array_equal(
        listed["size"], [sim.returns.at[d, t] for d, t in zip(listed.date, listed.time, strict=True)]
    )


@pytest.mark.parametrize("test", ["lee-mykland", "abd", "ctz"])
def test_a_jump_is_listed_in_its_own_column_and_a_catch_up_is_not(calm, test):
    returns = calm[:2].copy()
    returns[0, :60], returns[0, 100:160], returns[0, 160], returns[0, 300] = np.nan, 0, 9 * SIGMA, -30 * SIGMA
    listed = hf.intraday_jumps(returns, test)
    assert (listed.date == 0).all() and 300 in set(listed.time) and 160 not in set(listed.time)
    drawn = hf.jump_plot(returns, 0, test).lines[0]
    assert_array_equal(drawn.get_xydata(), listed[["time", "size"]])
    assert list(hf.intraday_jumps(returns[1], test)) == ["date", "time", "size", "threshold"]


def test_the_plot_takes_a_date_and_survives_a_flat_day(sim):
    returns = sim.returns[:3].copy()
    returns.iloc[1] = 0.0
    assert hf.jump_plot(returns, "2015-01-06").get_title("left") == "2015-01-06, p-value nan"
    assert hf.jump_plot(returns).get_title("left").startswith("2015-01-07")


# Activity and signs


@pytest.mark.parametrize("test", ACTIVITY)
def test_activity_tests_warn_only_where_they_cannot_be_trusted(calm, test):
    with pytest.warns(hf.UnreliableTestWarning, match="has 78"):
        assert list(hf.activity_test(calm[:5, :78], test)) == ["statistic", "pvalue", "reject"]
    with warnings.catch_warnings(action="error"):
        hf.activity_test(calm[:12].ravel(), test)


def test_activity_tests_tell_the_processes_apart():
    scenarios = ["large jumps", "stable 1.5", "pure 1.25"]
    rates = hf.size_and_power(4680, ACTIVITY, scenarios=scenarios, days=200, seed=1)
    true_nulls = np.array([[True, False, False], [False, True, True], [True, True, False]])
    assert (rates.to_numpy()[true_nulls] < 0.1).all() and (rates.to_numpy()[~true_nulls] > 0.75).all()


@pytest.mark.parametrize("options", [{}, {"noise": True}, {"activity": "sia", "test": "pz"}])
def test_signed_parts_add_up(options):
    returns = hf.simulate_prices(
        60, 4680, "heston", diurnal=False, stable=1.5, stable_scale=0.004, seed=1
    ).returns.copy()
    returns.iloc[0], returns.iloc[1, 4:] = 0.0, np.nan
    table = hf.signed_jumps(returns, activity_alpha=0.3, **options)
    whole = hf.preaveraged_variance(returns, 1 / 3) if "noise" in options else (returns**2).sum(axis=1)
    assert not set(table) & set(hf.realized_measures(returns)) and all(
        c.endswith("_noise") == ("noise" in options) for c in table
    )
    p = table.rename(columns=lambda c: c.removesuffix("_noise"))
    assert_allclose(p.continuous + p.j_total, whole, rtol=1e-12)
    assert p.j_finite.any() and p.j_infinite.any() and (p.iloc[:2, 1:] == 0).all(axis=None)
    for kind in ("j", "j_finite", "j_infinite"):
        up, down, net = p[f"{kind}_pos"], p[f"{kind}_neg"], p[f"{kind}_net"]
        assert (up >= 0).all() and (down >= 0).all()
        assert_allclose(up + down, p.get(kind, p.j_total), rtol=1e-12)
        assert_allclose([up - down, p[f"{kind}_net_pos"] + p[f"{kind}_net_neg"]], [net, net], rtol=1e-12)
    for ending in ("", "_pos", "_neg", "_net", "_net_pos", "_net_neg"):
        assert_array_equal(p[f"j_finite{ending}"] + p[f"j_infinite{ending}"], p[f"j{ending or '_total'}"])
    assert_allclose(hf.jump_shares(table).iloc[:2].sum(), 1, rtol=1e-12)


def test_a_fall_is_a_negative_jump_and_sfa_rejecting_means_infinite(calm):
    returns = calm[:500].copy()
    returns[:, 50] = -40 * SIGMA
    p = hf.signed_jumps(returns)
    assert_allclose([p.j_neg.mean(), -p.j_net_neg.mean()], (40 * SIGMA) ** 2, rtol=0.02)
    assert_array_equal(p.j_infinite > 0, hf.activity_test(returns, "sfa").reject)
    assert 0 < (p.j_infinite > 0).mean() < 0.08


def test_the_trend_equals_a_probit_on_raw_powers_and_holds_its_size():
    import statsmodels.api as sm

    rng, t = np.random.default_rng(1), np.linspace(-1, 1, 600)
    y = rng.random(600) < 0.3 + 0.2 * t
    trend, plain = (
        pickle.loads(pickle.dumps(hf.rejection_trend(y, 3))),
        sm.Probit(y, np.vander(t, 4)).fit(disp=False),
    )
    assert_allclose(trend.rate.probability, plain.predict(), rtol=1e-5)
    assert_allclose(
        [trend.statistic, trend.params.iloc[-1] / trend.bse.iloc[-1]],
        [plain.llr, plain.tvalues[0]],
        rtol=1e-4,
    )
    assert (
        0.01 < np.mean([hf.rejection_trend(rng.random(600) < 0.3).pvalue < 0.05 for _ in range(150)]) < 0.11
    )


def test_the_trend_leaves_out_undefined_days(calm):
    returns = calm[:400].copy()
    returns[7] = 0
    with pytest.warns(hf.MissingValueWarning, match="1 day"):
        assert 7 not in hf.rejection_trend(hf.jump_test(returns, alpha=0.3)).rate.index


# Simulation


def test_heston_has_its_stationary_moments():
    truth = hf.simulate_prices(10_000, 1, "heston", diurnal=False, seed=1).truth
    assert_allclose(
        [truth.iv.mean(), truth.iq.mean()], [1e-4, 1.4e-8], rtol=0.025
    )  # a gamma with variance 0.4
    assert_allclose(truth.iv.var(), 0.4e-8 * 2 * (5 - 1 + np.exp(-5)) / 25, rtol=0.08)


def test_uniform_jumps_are_one_to_two_times_the_spot_volatility():
    sim = hf.simulate_prices(2000, 78, "brownian", diurnal=False, jump_rate=1, jump_law="uniform", seed=1)
    assert stats.kstest(sim.jumps["size"].abs(), stats.uniform(0.01, 0.01).cdf).pvalue > 0.01
    assert stats.binomtest((sim.jumps["size"] > 0).sum(), len(sim.jumps)).pvalue > 0.01
    assert_allclose(sim.truth.jv.sum(), (sim.jumps["size"] ** 2).sum(), rtol=1e-12)


@pytest.mark.parametrize("beta", [0.7, 1, 1.5])
def test_pure_jump_days_are_stable_with_the_given_scale(beta):
    sim = hf.simulate_prices(1000, 78, "pure-jump", stable=beta, stable_scale=0.005, steps=78, seed=1)
    moves = sim.returns - 0.0003 / 78
    points = np.array([0.5, 1, 3, 10])
    assert_allclose(
        [(moves.abs() > x * 0.005 / 78 ** (1 / beta)).mean(axis=None) for x in points],
        2 * stats.levy_stable.sf(points, beta, 0),
        rtol=0.1,
    )
    assert_allclose(sim.truth.qv, (moves**2).sum(axis=1), rtol=1e-9)
    assert (sim.truth.iv == 0).all()


@pytest.mark.parametrize("law", ["gaussian", "t", "mixed"])
def test_noise_has_its_law_and_leaves_the_path_alone(law):
    clean, noisy = (
        hf.simulate_prices(3000, 2, "brownian", noise=x, noise_law=law, seed=1).returns for x in (0, 0.01)
    )
    rng = np.random.default_rng(2)
    normal, heavy = (
        rng.standard_normal((2, 100_000)),
        stats.t(2.5).rvs((2, 100_000), rng) / stats.t(2.5).std(),
    )
    errors = {"gaussian": normal, "t": heavy, "mixed": (normal + heavy) / np.sqrt(2)}[law]
    assert stats.ks_2samp((noisy - clean).iloc[:, 0], 0.001 * (errors[1] - errors[0])).pvalue > 0.01


def test_long_days_draw_the_same_numbers_as_numpy():
    sim = hf.simulate_prices(2, 6000, "brownian", diurnal=False, seed=1)
    shocks = np.random.default_rng(1).spawn(3)[0].standard_normal((2, 6000))
    assert_allclose(sim.returns, 0.01 * shocks / np.sqrt(6000) + 0.0003 / 6000, rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: hf.jump_test(r, "sfa"), "'lee-mykland'"),
        (lambda r: hf.jump_test(r, "abd", window=50), "lee-mykland test only"),
        (lambda r: hf.jump_test(r, "lee-mykland", window=2), "at least 10"),
        (lambda r: hf.jump_test(r, fdr=5), "fdr"),
        (lambda r: hf.jump_test(r, periodicity=3), "periodicity"),
        (lambda r: hf.activity_test(r, "bns"), "'klj'"),
        (lambda r: hf.activity_index(0 * r), "price moves"),
        (lambda r: hf.intraday_jumps(r, "bns"), "'abd'"),
        (lambda r: hf.jump_plot(r, "2031-01-01"), "from 2015-01-05"),
        (lambda r: hf.truncated_variation(r, exponent=2), "exponent"),
        (lambda r: hf.local_variance(r, threshold=0), "threshold"),
        (lambda r: hf.jump_shares(r), "signed_jumps"),
        (lambda r: hf.rejection_trend(np.zeros(100)), "0 of 100 days"),
        (lambda r: hf.rejection_trend(r.iloc[:, 0]), "True and False"),
        (lambda r: hf.size_and_power(scenarios="calm"), "'no jumps'"),
        (lambda r: hf.simulate_prices(model="pure-jump"), "needs jumps"),
        (lambda r: hf.simulate_prices(stable=2), "between 0 and 2"),
    ],
)
def test_bad_input_names_its_cause(sim, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(sim.returns)
