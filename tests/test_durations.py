import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hfvol as hf
from hfvol.models import newton, recursions

HOURS = "09:30-16:00"


@pytest.fixture(scope="module")
def trades():
    return hf.simulate_sv_acd(10, tick=0.01, seed=1).trades


@pytest.fixture(scope="module")
def reference(shared):
    return pd.read_csv(shared / "reference/acdm/adjDurData.csv.gz", index_col="time", parse_dates=True)


def ticks(*stamps):
    return pd.Series(100.0 + np.arange(len(stamps)), pd.to_datetime(list(stamps)))


def test_durations_are_those_of_acdm(shared, reference):
    trades = pd.read_csv(shared / "data/ticks_acdm_trades.csv.gz", index_col="time", parse_dates=True)
    with pytest.warns(hf.TiedTradesWarning, match="59,780"):
        waits = hf.durations(trades, session="10:00-18:25")
    assert_array_equal(waits.duration, reference.durations)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("errors", ["exponential", "weibull"])
def test_acd_matches_acdm(shared, reference, errors, restart):
    fits = json.loads((shared / "reference/acdm/acd.json").read_text())["fits"]
    peer = fits[f"{errors}_tight{'_dailyRestart' * restart}"]
    fit = hf.ACD(errors, restart=restart).fit(reference.adjDur)
    assert_allclose(fit.params, list(peer["estimate"].values()), rtol=2e-5)
    assert_allclose(fit.loglik, peer["loglik"], rtol=1e-11)
    assert_allclose(
        fit.expected.iloc[[0, 1, 2, 3, 4, -1]], [*peer["psi_first5"], peer["psi_last"]], rtol=1e-5
    )
    assert_allclose(fit.bse_classical, list(peer["se"].values()), rtol=1e-3)  # its Hessian is numerical
    if errors == "exponential":
        assert_allclose(fit.bse, list(peer["se_robust"].values()), rtol=1e-5)


@pytest.mark.parametrize(("kind", "threshold"), [("price", 0.05), ("volume", 5000)])
def test_thinned_durations_match_a_plain_loop(trades, kind, threshold):
    expected = []
    for _, day in trades.groupby(trades.index.date):
        start, cents, total = day.index[0], round(100 * day.price.iloc[0]), 0
        for time, price, size in day.iloc[1:].itertuples():
            total += size
            if abs(round(100 * price) - cents) >= 5 if kind == "price" else total >= threshold:
                expected.append((time - start).value / 1e9)
                start, cents, total = time, round(100 * price), 0
    assert_allclose(hf.durations(trades, kind, threshold, session=HOURS).duration, expected, rtol=1e-12)


def test_no_duration_spans_a_closure_or_a_halt():
    lunch = ticks(*(f"2024-03-04 {t}" for t in ("11:29:00", "11:29:50", "11:40:00", "11:45:10", "11:45:30")))
    assert hf.durations(lunch, session="09:00-11:30,11:45-15:00").duration.tolist() == [50, 20]
    midnight = ticks("2024-03-04 23:59:50", "2024-03-05 00:00:00", "2024-03-05 00:00:07")
    assert hf.durations(midnight, session="24h").duration.tolist() == [10, 7]
    with pytest.warns(hf.MissingHoursWarning, match="1 long silence"):
        assert hf.durations(lunch, session=HOURS, max_gap="10min").duration.tolist() == [50, 310, 20]
    half_day = ticks("2024-11-29 12:59:00", "2024-11-29 12:59:30", "2024-11-29 13:00:10")
    assert hf.durations(half_day, session="XNYS", tz="America/New_York").duration.tolist() == [30]


def test_durations_ignore_the_stamps_resolution_and_zone(trades):
    coarse = trades.set_axis(trades.index.floor("s"))
    other = coarse.set_axis(coarse.index.as_unit("s").tz_convert("Asia/Tokyo"))
    tables = [
        hf.adjust_durations(hf.durations(t, session="XNYS")).reset_index(drop=True) for t in (coarse, other)
    ]
    pd.testing.assert_frame_equal(*tables)


CASES = {
    "burr": ({"errors": "burr"}, {"shape": (1.3, 0.4)}, [0.01, 0.06, 0.93, 1.3, 0.4]),
    "gengamma": ({"errors": "gengamma"}, {"shape": (0.6, 2.5)}, [0.01, 0.06, 0.93, 0.6, 2.5]),
    "log": ({"errors": "weibull", "log": True}, {"shape": 0.8}, [0.01, 0.06, 0.93, 0.8]),
    "(2, 2)": ({}, {"alpha": (0.15, -0.12), "beta": (1.3, -0.34)}, [0.01, 0.15, -0.12, 1.3, -0.34]),
    "(2, 0)": ({}, {"alpha": (0.3, 0.2), "beta": ()}, [0.01, 0.3, 0.2]),
}


@pytest.mark.parametrize("case", CASES)
def test_simulated_parameters_are_recovered(case):
    shared, own, truth = CASES[case]
    simulated = hf.simulate_acd(40_000, **shared, **own, seed=1)
    order = np.size(own.get("alpha", 0)), np.size(own.get("beta", 0))
    fit = hf.ACD(order=order, **shared).fit(simulated)
    assert fit.converged and (abs(fit.params - truth) < 3.5 * fit.bse).all()
    assert_allclose(fit.expected[500:], simulated.expected[500:], rtol=0.2)
    assert fit.tests().pvalue.iloc[1:].min() > 0.001 > fit.tests().pvalue.iloc[0]
    latest = simulated.duration.to_numpy()[::-1][: order[0]]
    assert_allclose(fit.forecast().forecast, fit._found.next(np.log(latest) if fit.model.log else latest))


def test_robust_errors_cover_under_a_wrong_law_and_classical_ones_do_not():
    fits = [
        hf.ACD().fit(hf.simulate_acd(5000, 0.1, 0.1, 0.8, errors="weibull", shape=0.6, seed=s))
        for s in range(300)
    ]
    misses = np.array([abs(fit.params["alpha"] - 0.1) for fit in fits])
    assert 0.91 < np.mean(misses < [1.96 * fit.bse["alpha"] for fit in fits]) < 0.99
    assert np.mean(misses < [1.96 * fit.bse_classical["alpha"] for fit in fits]) < 0.85


def test_log_forecasts_are_the_mean_of_simulated_paths():
    x = hf.simulate_acd(5000, 0.05, 0.3, 0.6, log=True, seed=1).duration
    fit = hf.ACD(log=True).fit(x)
    (omega, alpha, beta), rng = fit.params, np.random.default_rng(2)
    last, psi, means = x.iloc[-1], fit.expected.iloc[-1], []
    for _ in range(8):
        psi = np.exp(omega) * last**alpha * psi**beta
        last = psi * rng.choice(fit.resid, 200_000)
        means.append(np.mean(psi))
    ahead = fit.forecast(8)
    assert_allclose(ahead.forecast, means, rtol=0.01)
    assert_allclose(ahead[["lower", "upper"]].iloc[-1], np.quantile(last, [0.05, 0.95]), rtol=0.1)


@pytest.mark.parametrize("log", [False, True])
def test_the_unit_of_time_changes_only_omega(log):
    x = hf.simulate_acd(5000, errors="weibull", shape=0.8, seed=1).duration
    seconds, nanos = (hf.ACD("weibull", log=log).fit(x * unit) for unit in (1, 1e9))
    assert_allclose(nanos.params[1:], seconds.params[1:], rtol=1e-5)
    assert_allclose(nanos.bse[1:], seconds.bse[1:], rtol=1e-4)
    assert_allclose(nanos.forecast(3).forecast, 1e9 * seconds.forecast(3).forecast, rtol=1e-5)
    assert_allclose(hf.ACD("weibull", log=log).fit(pd.to_timedelta(x, "s")).params, seconds.params, rtol=1e-4)


def test_a_restart_forgets_yesterday(trades):
    waits = hf.adjust_durations(hf.durations(trades, session=HOURS))
    fit = pickle.loads(pickle.dumps(hf.ACD(order=(2, 1), restart=True).fit(waits)))
    assert_allclose(fit.expected.groupby(waits.date).first(), waits.adjusted.mean())
    assert list(fit.params.index) == ["omega", "alpha1", "alpha2", "beta"]


def test_a_failed_fit_is_reported(monkeypatch):
    monkeypatch.setattr(recursions, "maximise", partial(newton.maximise, most=1))
    with pytest.warns(hf.ConvergenceWarning):
        fit = hf.ACD("weibull").fit(hf.simulate_acd(1000, seed=1))
    assert not fit.converged and "did not converge" in str(fit.summary())


def test_missing_durations_are_left_out():
    x = hf.simulate_acd(1000, seed=1).duration
    with pytest.warns(hf.MissingValueWarning, match="1 missing duration"):
        assert_allclose(hf.ACD().fit(np.r_[np.nan, x]).params, hf.ACD().fit(x).params)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: hf.durations(t, "price"), "needs threshold"),
        (lambda t: hf.durations(t, threshold=0.1), "no threshold"),
        (lambda t: hf.durations(t, "price", 1000, session=HOURS), "smaller threshold"),
        (lambda t: hf.durations(t.price, "volume", 100, session=HOURS), "'size' column"),
        (lambda t: hf.durations(t.assign(open=1.0), session=HOURS), "bars"),
        (lambda t: hf.durations(t[:1], session=HOURS), "two or more"),
        (lambda t: hf.adjust_durations(np.ones(50)), "indexed by time"),
        (
            lambda t: hf.adjust_durations(hf.durations(t, session=HOURS), until="2020-01-01"),
            "before the first day",
        ),
        (lambda t: hf.adjust_durations(hf.durations(t, session=HOURS), until="soon"), "not a date"),
        (lambda t: hf.ACD().fit(t), "hf.durations"),
        (lambda t: hf.ACD().fit(t.price), "not durations"),
        (lambda t: hf.ACD().fit(t.index), "not durations"),
        (lambda t: hf.ACD().fit(np.ones(50)), "are equal"),
        (lambda t: hf.ACD().fit([1.0, 2.0]), "at least 30"),
        (lambda t: hf.ACD().fit(np.arange(-1.0, 50)), "negative"),
        (lambda t: hf.ACD("weibull").fit(np.arange(50.0)), "of zero"),
        (lambda t: hf.ACD(restart=True).fit(np.arange(50.0)), "indexed by time"),
        (lambda t: hf.ACD("normal"), "Choose from"),
        (lambda t: hf.ACD(order=1), "pair"),
        (lambda t: hf.simulate_acd(10, beta=0.95), "stationary"),
        (lambda t: hf.simulate_acd(10, errors="burr", shape=(1, 2)), "has a mean"),
    ],
)
def test_bad_input_is_named(trades, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(trades)
