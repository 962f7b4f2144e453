import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import hfvol as hf
from hfvol.models import kalman, newton

HOURS = "09:30-16:00"
MODEL = hf.SVACD("5min", HOURS)


@pytest.fixture(scope="module")
def trades():
    return hf.simulate_sv_acd(25, tick=0.01, seed=1).trades


@pytest.fixture(scope="module")
def fit(trades):
    return MODEL.fit(trades)


def test_garch_matches_the_benchmark_of_fiorentini_calzolari_and_panattoni(shared):
    returns = pd.read_csv(shared / "data/daily_demgbp_benchmark.csv.gz").ret
    fit = hf.ARGARCH(0).fit(returns)
    assert_allclose(fit.params, [-0.00619041, 0.0107613, 0.153134, 0.805974], rtol=2e-5)
    assert_allclose(fit.bse_classical, [0.00846212, 0.00285271, 0.0265228, 0.0335527], rtol=5e-5)
    assert_allclose(hf.ARGARCH(0).fit(returns / 1e4).params, fit.params * [1e-4, 1e-8, 1, 1], rtol=1e-6)


def test_garch_recovers_a_negative_regressor_with_errors_of_the_right_size():
    rng, runs, truth = np.random.default_rng(1), 150, [0.0, -0.2, 0.25, 0.08, -0.12, 0.8]
    w, shocks = rng.uniform(0, 2, (3000, runs)), rng.standard_t(10, (3000, runs)) * np.sqrt(0.8)
    e, nu = np.empty_like(w), np.ones(runs)
    for t in range(len(w)):
        e[t] = np.sqrt(nu) * shocks[t]
        nu = 0.25 + 0.08 * e[t] ** 2 - 0.12 * w[t] + 0.8 * nu
    returns = signal.lfilter([1], [1, 0.2], e, axis=0)
    fits = [hf.ARGARCH().fit(returns[:, k], w[:, k]) for k in range(runs)]
    assert all(fit.converged for fit in fits)
    covered = np.mean([abs(fit.params - truth) < 1.96 * fit.bse for fit in fits], axis=0)
    assert covered.min() > 0.88 and covered.mean() < 0.98


def test_intervals_for_kappa_and_phi_cover():
    truth = pd.Series({"phi": 0.97, "kappa": -0.3})
    fits = [MODEL.fit(hf.simulate_sv_acd(50, wait="30s", seed=seed).trades) for seed in range(60)]
    z = pd.DataFrame([((fit.params - truth) / fit.bse).dropna() for fit in fits])
    assert (z.abs() < 1.96).mean().min() > 0.86  # three binomial standard errors below 0.95
    assert z.std().between(0.7, 1.3).all()
    assert_allclose(pd.DataFrame([fit.params for fit in fits]).mean()[truth.index], truth, rtol=0.05)


def test_the_ratio_matches_pandas(trades, fit):
    waits = hf.adjust_durations(hf.durations(trades, session=HOURS))
    means = (
        waits.assign(psi=hf.ACD().fit(waits).expected)
        .groupby(waits.index.ceil("5min"))[["adjusted", "psi"]]
        .mean()
    )
    assert_allclose(
        fit.intervals.ratio, (means.adjusted / means.psi).reindex(fit.intervals.index).fillna(1), rtol=1e-9
    )


def test_nothing_depends_on_units_resolution_or_zone(trades):
    coarse = trades.price.set_axis(trades.index.floor("ms"))
    other = 100 * coarse.set_axis(coarse.index.as_unit("ms").tz_convert("Asia/Tokyo"))
    one, two = (hf.SVACD("5min", "XNYS").fit(t) for t in (coarse, other))
    assert_allclose(one.params, two.params, rtol=1e-6)
    pd.testing.assert_frame_equal(one.forecast(80), two.forecast(80), rtol=1e-6, atol=0)


def test_stamps_without_a_zone_give_results_without_one(trades, fit):
    naive = trades.tz_localize(None)
    assert hf.durations(naive, session=HOURS).index.isin(naive.index).all()
    assert MODEL.fit(naive).forecast(80).index.equals(fit.forecast(80).index.tz_localize(None))


def test_forecasts_are_the_mean_of_simulated_paths(fit):
    (gamma, phi, kappa, sigma), rng, ahead = fit.params, np.random.default_rng(1), fit.forecast(78)
    pattern = fit.intervals.pattern[fit.intervals.date == "2024-02-05"].to_numpy()  # also a Monday
    first = np.log(ahead[["lower", "upper"]].iloc[0] / pattern[0])
    h, means = rng.normal(first.mean(), np.ptp(first) / 2 / 1.6449, 100_000), []
    for _ in range(78):
        means.append(np.exp(h).mean())
        h = (
            gamma
            + phi * h
            + kappa * rng.choice(fit.intervals.ratio, len(h))
            + sigma * rng.normal(size=len(h))
        )
    assert_allclose(ahead.forecast, pattern * means, rtol=0.04)


def test_bands_hold_the_true_variance():
    simulated = hf.simulate_sv_acd(200, seed=1)
    fit, truth = MODEL.fit(simulated.trades), simulated.intervals.variance
    widths = []
    for kind in "predicted", "filtered", "smoothed":
        band = fit.variance_band(kind=kind)
        assert 0.85 < truth.between(band.lower, band.upper).mean() < 0.94
        widths.append((band.upper / band.lower).mean())
    assert widths == sorted(widths, reverse=True)
    assert_allclose(fit.volatility**2, fit.variance_band())


def test_half_days_holidays_and_halts():
    trades = hf.simulate_sv_acd(128, wait="40s", seed=1).trades["2024-06-03":]  # ends on 3 July, a half day
    trades = trades.drop(trades["2024-06-12 11:00":"2024-06-12 12:00"].index)
    with pytest.warns(hf.MissingHoursWarning, match="2024-06-12"):
        fit = hf.SVACD("5min", "XNYS").fit(trades)
    sizes = fit.intervals.groupby("date").size()
    assert sizes["2024-07-03"] == 42 and sizes["2024-06-12"] <= 67 and "2024-06-19" not in sizes
    assert fit.forecast().index[0] == pd.Timestamp("2024-07-05 09:35", tz="America/New_York")


def test_empty_intervals_and_zero_returns_are_counted():
    trades = hf.simulate_sv_acd(20, wait="90s", tick=0.05, seed=1).trades
    with pytest.warns(hf.HfvolWarning) as caught:
        fit = MODEL.fit(trades)
    said, table = {w.category: str(w.message) for w in caught}, fit.intervals
    empty = ~table.index.isin(trades.index.ceil("5min"))
    assert empty.sum() > 50 and (table.ratio[empty] == 1).all() and (table.ret[empty] == 0).all()
    assert f"{(table.durations == 0).sum()} intervals" in said[hf.EmptyIntervalWarning]
    assert f" {(table.ret == 0).sum()} zero returns" in said[hf.ReplacedZerosWarning]
    assert np.isfinite(fit.forecast(3).forecast).all()


def test_an_unfinished_interval_is_forecast_and_not_fitted(trades):
    with pytest.warns(hf.MissingValueWarning, match="10:05"):
        ahead = MODEL.fit(trades[:"2024-02-09 10:01:00"]).forecast()
    assert ahead.index[0].strftime("%H:%M") == "10:05"


def test_a_short_last_interval_has_less_variance(trades):
    table = hf.SVACD("1h", HOURS).fit(trades).intervals
    squares = (table.adjusted**2).groupby(table.index.strftime("%H:%M")).mean()
    assert len(squares) == 7 and squares.between(0.7, 1.3).all()


def test_without_durations_there_is_no_kappa(trades, fit):
    plain = replace(MODEL, durations=False).fit(trades)
    assert list(plain.params.index) == ["gamma", "phi", "sigma"] and plain.acd is None
    assert list(fit.params.index) == ["gamma", "phi", "kappa", "sigma"]
    assert fit.loglik > plain.loglik + 5 and "kappa" not in str(plain.summary())
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).forecast(3), fit.forecast(3))


def test_the_exact_fit_recovers_the_truth_and_agrees_with_the_engine(trades, fit):
    exact = pickle.loads(pickle.dumps(MODEL.sample(trades, draws=600, tune=400, seed=1)))
    assert list(exact.idata.posterior) == list(fit.params.index)
    assert (abs(exact.params[1:] - [0.97, -0.3, 0.12]) < 3 * exact.bse[1:]).all()
    gamma, phi, kappa, _ = exact.draws.to_numpy().T
    assert_allclose(
        (gamma + kappa * fit.intervals.ratio.mean()) / (1 - phi), 2 * exact.sv._draws("beta")[:, 0]
    )
    ahead, pattern = exact.forecast(80), fit.intervals.pattern.iloc[0]  # a Monday at 09:35, as is the next
    assert ahead.index.equals(fit.forecast(80).index)
    assert_allclose(ahead.forecast.iloc[0], pattern * exact.sv.forecast().forecast[0], rtol=0.02)
    lifted = exact.sv.forecast(2, state_regressors=[fit.intervals.ratio.mean()]).forecast[1]
    assert_allclose(ahead.forecast.iloc[1], fit.intervals.pattern.iloc[1] * lifted, rtol=0.02)
    assert exact.plot(days=2).lines[0].get_xdata().size == 156

    plain = replace(MODEL, durations=False).sample(trades, draws=600, tune=400, seed=1)
    assert list(plain.params.index) == ["gamma", "phi", "sigma"] and plain.forecast(2).notna().all(axis=None)
    assert plain.summary().facts["WAIC"] > exact.summary().facts["WAIC"]


def test_no_forecast_of_the_race_sees_the_future(trades):
    cut = pd.Timestamp("2024-02-01 12:00", tz="America/New_York")
    future = trades[cut:].iloc[::2]
    changed = pd.concat([trades[:cut], future.assign(price=future.price**1.1 / 1.5)])
    one, two = (hf.intraday_backtest(t, "5min", HOURS, window=3).forecasts for t in (trades, changed))
    known = cut + pd.Timedelta("5min")
    pd.testing.assert_frame_equal(one[:known], two[:known], check_exact=True)
    assert (one[known:].iloc[1] != two[known:].iloc[1]).drop("pattern").all()


def test_the_race_matches_single_fits(trades):
    race = hf.intraday_backtest(trades, "5min", HOURS, window=2, step=2, models=["garch-d", "pattern"])
    assert race.folds.dt.strftime("%m-%d").value_counts().to_dict() == {"01-19": 780, "02-02": 390}
    table = MODEL.fit(trades["2024-01-22":], until="2024-02-02").intervals
    past = table[:"2024-02-02"]
    fit = hf.ARGARCH().fit(past.adjusted, past.ratio)
    mean = fit.params["const"] + fit.params["ar1"] * past.adjusted.iloc[-1]
    first = table.iloc[len(past)]
    assert_allclose(
        race.forecasts.loc[first.name], first.pattern * np.array([fit.forecast().forecast[0] + mean**2, 1])
    )


def test_a_negative_garch_forecast_is_raised_and_counted(trades):
    silent = trades.drop(trades["2024-02-07 09:40":"2024-02-07 10:04:30"].index)
    silent = silent.drop(silent["2024-02-07 10:04:30":"2024-02-07 10:05:00"].index[1:])
    with pytest.warns(hf.ReplacedForecastWarning, match="garch-d"):
        race = hf.intraday_backtest(silent, "5min", HOURS, window=4)
    assert race.table().replaced["garch-d"] > 0 and (race.forecasts > 0).all(axis=None)


def test_a_failed_fit_is_reported(trades, monkeypatch):
    monkeypatch.setattr(kalman, "maximise", partial(newton.maximise, most=1))
    with pytest.warns(hf.ConvergenceWarning):
        assert "did not converge" in str(MODEL.fit(trades).summary())
    with pytest.warns(hf.ConvergenceWarning, match="sv-acd"):
        table = hf.intraday_backtest(trades, "5min", HOURS, window=3, models=["sv-acd", "garch"]).table()
    assert table.unconverged.tolist() == [2, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: MODEL.fit(t[:500]), "at least 100 intervals"),
        (lambda t: MODEL.fit(t.assign(price=5.0)), "price moves"),
        (lambda t: MODEL.fit(t.price.to_numpy()), "indexed by time"),
        (lambda t: hf.SVACD(5), "length of time"),
        (lambda t: hf.SVACD(acd="weibull"), "hf.ACD"),
        (lambda t: hf.intraday_backtest(t, "5min", HOURS), "5 weeks"),
        (lambda t: hf.intraday_backtest(t, models=["har"]), "Choose from"),
        (lambda t: hf.ARGARCH().fit(np.arange(100.0), np.ones(100)), "constant"),
        (lambda t: hf.ARGARCH().fit(np.arange(100.0), np.ones(99)), "a row for each"),
    ],
)
def test_bad_input_is_named(trades, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(trades)
