"""Stochastic volatility, against stochvol, PyMC, closed forms and simulated truth."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, special, stats

import hfvol as hf
from hfvol.models import chains
from hfvol.models.latent_paths import log_joint
from hfvol.models.path_gaussian import drive, locate, make_frame, new_point
from hfvol.models.posterior import arviz
from hfvol.models.sv_sweep import log_density, log_prior, make_returns

az = arviz()
STORED = Path(__file__).parent / "stored"
LAWS = ["normal", "t", "skew-t", "vg", "skew-vg"]
STORED_PRIORS = hf.SVPriors(
    beta=(0, 1),
    phi=(20, 2),
    tau=("half-normal", 0.2),
    leverage=("beta", 4, 4),
    nu=(4, 1),
    alpha=(0, 0.5),
    regressors=(0, 0.5),
)
QUICK = {"draws": 600, "tune": 400, "seed": 1}
BRIEF = {"draws": 30, "tune": 30, "seed": 1}


@pytest.fixture(scope="module")
def daily():
    return hf.simulate_sv(500, errors="t", phi=0.95, tau=0.15, gamma=-3, seed=1).returns


@pytest.fixture(scope="module")
def fit(daily):
    return hf.SV("t", leverage=True).fit(daily, **QUICK)


def assert_recovers(fit, truth):
    table = fit.summary().tables[0].loc[list(truth)]
    assert (abs(table["mean"] - pd.Series(truth)) < 3.5 * table["sd"]).all(), table


def assert_same_posterior(ours, theirs, names):
    """Means and variances agree within four Monte Carlo errors."""
    for name in names:
        a, b = ours.posterior[name].to_numpy().squeeze(), theirs.posterior[name].to_numpy().squeeze()
        for power in (1, 2):
            u, v = (a - a.mean()) ** power, (b - a.mean()) ** power
            assert abs(u.mean() - v.mean()) < 4 * np.hypot(az.mcse(u), az.mcse(v)), (name, power)


# Other samplers


@pytest.mark.parametrize("name", ["svsample", "svtsample", "svlsample"])
def test_agrees_with_stochvol(shared, name):
    """With t errors and leverage together the two models differ: stochvol scales the leverage term too."""
    folder, heavy, leverage = shared / "reference/stochvol", "t" in name, name.endswith("lsample")
    y = pd.read_csv(folder / "eurjpy_returns.csv.gz", index_col="date", parse_dates=True)["y"]
    theirs = pd.read_csv(folder / "posterior.csv", index_col=["model", "corrected", "parameter"])
    theirs = theirs.sort_index().loc[name, leverage]
    model = hf.SV("t" if heavy else "normal", leverage=leverage, priors=hf.SVPriors(beta=(0, 50)))
    fit = model.fit(y, draws=3000, seed=1)
    draws = {key: values.to_numpy().squeeze() for key, values in fit.idata.posterior.items()}
    spread = draws["nu"] / (draws["nu"] - 2) if heavy else 1
    slope = draws.get("gamma", 0) * draws["tau"]
    draws |= {"mu": 2 * draws["beta"] + np.log(spread + slope**2), "sigma": 2 * draws["tau"]}
    for key, row in theirs.iterrows():
        allowed = 4 * np.hypot(row["mcse"], az.mcse(draws[key]))
        assert abs(draws[key].mean() - row["mean"]) < allowed, key
        assert_allclose(np.ptp(np.quantile(draws[key], [0.05, 0.95])), row["q95"] - row["q05"], rtol=0.12)

    path = pd.read_csv(folder / "latent_h.csv.gz")
    log_variance = 2 * np.log(fit.idata.paths["volatility"])
    gaps = (log_variance.mean(["chain", "draw"]).to_numpy() - path[f"{name}_mean"]) / path[f"{name}_sd"]
    assert np.sqrt((gaps**2).mean()) < 0.06  # 1,000 paths leave 0.03
    assert_allclose(log_variance.std(["chain", "draw"]).mean(), path[f"{name}_sd"].mean(), rtol=0.03)


def test_agrees_with_pymc():
    import nutpie

    y = hf.simulate_sv(60, errors="t", phi=0.8, tau=0.3, gamma=-2, seed=2).returns
    model = hf.SV("t", leverage=True)
    compiled = nutpie.compile_pymc_model(model.to_pymc(y))
    theirs = nutpie.sample(
        compiled, draws=3000, tune=500, chains=1, seed=1, target_accept=0.9, progress_bar=False
    )
    assert_same_posterior(model.fit(y, draws=4000, seed=1).idata, theirs, ["beta", "phi", "tau", "rho", "nu"])


@pytest.mark.parametrize("errors", LAWS)
def test_the_pymc_model_has_the_samplers_density(errors):
    """With seasonality, both kinds of regressor and a missing return. PyMC's scales are integrated out on a grid."""
    import pytensor

    rng, n, published = np.random.default_rng(1), 24, errors.startswith("skew")
    y, x = rng.normal(0, 0.01, (3, 8)), rng.normal(3, 2, (2, 3, 8))
    y[1, 4] = np.nan
    priors = (
        hf.SVPriors.nakakita_nakatsuma() if published else hf.SVPriors(beta=(0.3, 1), regressors=(0.1, 0.5))
    )
    model = hf.SV(errors, leverage=True, seasonality=1, priors=priors)
    sample, theirs = (
        model._sample(y, x[0], x[1], "keep"),
        model.to_pymc(y, regressors=x[0], state_regressors=x[1]),
    )
    data = make_returns(y.ravel() / sample.scale, errors, True, priors)
    frame = make_frame(sample.x, 3, *np.array([priors.beta] * 2 + [priors.regressors] * 2).T)
    with pytensor.config.change_flags(cxx=""):
        terms = theirs.compile_fn(theirs.logp(sum=False), mode="FAST_COMPILE", on_unused_input="ignore")
    names, gaps = [rv.name for rv in theirs.basic_RVs], []
    for _ in range(3):
        point = new_point(3 + (errors != "normal") + published, 4, n)
        theta, shocks, driven = point.theta, rng.normal(size=n + 1), np.empty((1, n + 1))
        theta[:], point.b[:] = (
            rng.normal([1, -1.5, -0.3, 1.5, -0.2], 0.2)[: len(theta)],
            rng.normal(0, 0.1, 4),
        )
        phi, tau = np.tanh(theta[0]), np.exp(theta[1])
        point.h[0] = tau * shocks[0] / np.sqrt(1 - phi**2)
        for t in range(n):
            point.h[t + 1] = phi * point.h[t] + tau * shocks[t + 1]
        drive(frame, phi, driven)
        locate(frame, driven, point)
        log_density(data, point)
        # From the density of h to that of the shocks, and of θ to that of PyMC's γ.
        jacobian = (
            (n + 1) * theta[1] + np.log(np.cosh(theta[0])) - published * np.log(np.cosh(theta[2]) / tau)
        )
        values = {
            "beta": point.b[:2] + np.log(sample.scale), "coef": point.b[[2]] / x[0].std(),
            "kappa": point.b[[3]] / x[1].std(), "shocks": shocks, "phi_unit_logodds__": 2 * theta[0],
            "tau_log__": theta[1], "tau_squared_log__": 2 * theta[1], "rho_unit_logodds__": 2 * theta[2],
            "gamma": np.sinh(theta[2]) / tau, "nu_less_2_log__": theta[3 % len(theta)], "alpha": theta[-1],
        }  # fmt: skip
        grid = []
        for log_delta in np.arange(-12, 7, 0.25) if "delta" in names else [0]:
            values["delta_log__"] = np.full(n - 1, log_delta)
            parts = dict(
                zip(names, terms({v.name: np.array(values[v.name]) for v in theirs.value_vars}), strict=True)
            )
            grid.append(parts.pop("returns") + parts.pop("delta", 0))
        total = special.logsumexp(grid, axis=0).sum() + sum(part.sum() for part in parts.values())
        gaps.append(total - log_joint(frame, point) - log_prior(data, theta) - jacobian)
    assert_allclose(np.exp(np.diff(gaps)), 1, rtol=1e-5)


def test_the_pymc_model_of_a_long_series_has_a_small_graph():
    """PyTensor's time to simplify a graph can grow exponentially with its depth."""
    from pytensor.graph import ancestors

    def nodes(days):
        model = hf.SV().to_pymc(hf.simulate_sv(days, seed=1).returns)
        return len(list(ancestors([model.logp()])))

    assert nodes(10_000) < 3 * nodes(50)


def test_the_gibbs_samplers_agree_with_the_default():
    y = hf.simulate_sv(60, errors="skew-vg", phi=0.8, tau=0.3, gamma=-2, alpha=-0.3, seed=3).returns
    priors = hf.SVPriors(phi=(10, 3), tau=("inverse-gamma", 5, 0.4), nu=(4, 1), alpha=(0, 0.5))
    model, names = (
        hf.SV("skew-vg", leverage=True, priors=priors),
        ["beta", "phi", "tau", "rho", "nu", "alpha"],
    )
    joint = model.fit(y, seed=1).idata
    for sampler in ("block", "interweaving+scale"):
        assert_same_posterior(joint, model.fit(y, draws=8000, sampler=sampler, seed=1).idata, names)


# Scores


@pytest.mark.parametrize(
    "errors, truth",
    [
        ("t", {"nu": 3}),
        ("vg", {"nu": 2.2}),
        ("skew-t", {"nu": 4, "alpha": -0.3}),
        ("skew-vg", {"nu": 2.2, "alpha": 0.3}),
    ],
)
def test_waic_picks_the_true_family(errors, truth):
    y = hf.simulate_sv(2000, errors=errors, phi=0.98, tau=0.05, **truth, seed=4).returns
    race = hf.compare_sv(y, draws=400, chains=1, seed=1)
    # A skewed law contains its symmetric one, so the two may tie.
    assert race.best.model.errors in (errors, f"skew-{errors}")
    assert race.table["difference"][errors].item() < 4
    assert race.table["difference"]["normal"].item() > 2 * race.table["difference_se"]["normal"].item()
    assert_recovers(race.best, truth)


def test_waic_gains_nothing_from_tails_that_are_not_there():
    y = hf.simulate_sv(2000, phi=0.98, tau=0.05, seed=4).returns
    table = hf.compare_sv(y, ["normal", "t", "vg"], draws=300, tune=300, chains=1, seed=1).table
    assert table["difference"]["normal"].item() < 2


def test_scores_agree_with_arviz(daily):
    fit = hf.SV("t").fit(daily, paths=300, draws=300, tune=300, seed=1)
    thinned = az.InferenceData(posterior=fit.idata.posterior, log_likelihood=fit.idata.log_likelihood)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        waic, loo = az.waic(thinned, scale="deviance"), az.loo(thinned, scale="deviance", reff=1)
    assert_allclose(fit.waic(), [waic.elpd_waic, waic.se, waic.p_waic], rtol=1e-4)
    assert_allclose(fit.loo()[:3], [loo.elpd_loo, loo.se, loo.p_loo], rtol=1e-4)

    # The likelihood is that of the returns in their own unit, with the scales integrated out.
    draws = {name: values.to_numpy().reshape(600, 1, 1) for name, values in fit.idata.posterior.items()}
    beta, phi, tau, nu = (draws[name] for name in ("beta", "phi", "tau", "nu"))
    scale = fit.idata.paths["volatility"].to_numpy().reshape(600, 500, 1) * np.sqrt((nu - 2) / nu)
    y = daily.to_numpy()[:, None]
    given_path = stats.t.logpdf(y, nu, scale=scale).sum(axis=(1, 2))
    assert_allclose(fit.idata.sample_stats["loglik"].to_numpy().ravel(), given_path, rtol=1e-6)
    # A return's score averages it over its own state, given the two neighbours.
    h, (nodes, weights) = np.log(scale) - beta, np.polynomial.hermite_e.hermegauss(15)
    own = phi * (h[:, :48] + h[:, 2:50]) / (1 + phi**2) + nodes * tau / np.hypot(1, phi)
    score = stats.t.pdf(y[1:49], nu, scale=np.exp(beta + own)) @ weights / weights.sum()
    assert_allclose(
        np.exp(fit.idata.log_likelihood["returns"][..., 1:49]), score.reshape(2, 300, -1), rtol=2e-3
    )


def test_too_few_paths_give_no_score(daily):
    fit = hf.SV().fit(daily, paths=2, **BRIEF)
    assert "WAIC" not in fit.summary().facts
    with pytest.raises(hf.DataError, match="Raise paths"):
        fit.waic()


def test_a_comparison_over_orders_warns_once_for_each_cause():
    y = hf.simulate_sv(20, 39, beta=[-5, -8, -5], phi=0.5, seed=1).returns.copy()
    y.iloc[3, 3] = 0
    with pytest.warns(hf.HfvolWarning) as caught:
        race = hf.compare_sv(
            y, ["normal", "t"], seasonality=[None, 2], criterion="loo", draws=60, tune=200, seed=1
        )
    assert [w.category for w in caught] == [hf.ExactZerosWarning, hf.ConvergenceWarning]
    assert list(race.table.index.get_level_values("seasonality")) == [2, 2, "none", "none"]
    assert race.table["loo"].iloc[0] == race.best.loo()["loo"] and race.params.index.equals(race.table.index)
    assert race.best.model.name in repr(pickle.loads(pickle.dumps(race)).summary())
    assert len(race.plot().containers) == 2


# Units, seeds and diagnostics


@pytest.mark.parametrize("unit", [100, 1e-6])
def test_no_result_depends_on_the_unit(daily, unit):
    model, x = hf.SV("skew-t", leverage=True), np.cos(np.arange(500))
    one, other = (
        model.fit(daily, regressors=x, **BRIEF),
        model.fit(unit * daily, regressors=x / unit + 5, **BRIEF),
    )
    expected = one.params
    expected["beta"], expected["coef[x]"] = expected["beta"] + np.log(unit), expected["coef[x]"] * unit
    assert_allclose(other.params, expected, rtol=1e-4)
    assert_allclose(other.volatility, unit * one.volatility, rtol=1e-4)
    assert_allclose(other.waic()["waic"], one.waic()["waic"] + 2 * 500 * np.log(unit), rtol=1e-4)
    assert_allclose(other.value_at_risk(regressors=[5]), unit * one.value_at_risk(regressors=[0]), rtol=1e-4)


def test_the_seed_fixes_the_draws_however_many_threads_there_are(daily, monkeypatch):
    def phi(seed, threads):
        monkeypatch.setattr(chains, "threads", lambda: threads)
        return (
            hf.SV("vg").fit(daily, draws=30, tune=30, chains=3, seed=seed).idata.posterior["phi"].to_numpy()
        )

    first = phi(7, 1)
    assert_array_equal(first, phi(7, 3))
    assert_array_equal(first, phi(np.random.default_rng(7), 2))
    assert not np.isin(first, phi(8, 1)).any() and not np.isin(first[0], first[1:]).any()


def test_poor_chains_warn_and_good_ones_do_not(daily):
    with pytest.warns(hf.ConvergenceWarning, match="Raise draws"):
        assert not hf.SV().fit(daily, **BRIEF).converged
    with warnings.catch_warnings():
        warnings.simplefilter("error", hf.HfvolWarning)
        fit = hf.SV().fit(daily, seed=1)
    assert fit.converged and fit.diagnostics["inefficiency"].max() < 5
    assert fit.idata.paths.sizes["draw"] == 500 < fit.idata.posterior.sizes["draw"]
    assert_allclose(fit.idata.paths["volatility"].mean(["chain", "draw"]), fit.volatility["mean"], rtol=0.05)


def test_plots_show_the_fit(fit):
    assert_array_equal(fit.plot().lines[1].get_ydata(), fit.volatility["mean"])
    assert [ax.get_title() for ax in fit.plot_trace()] == ["beta", "phi", "tau", "gamma", "rho", "nu"]
    with pytest.raises(hf.DataError, match="no seasonal curve"):
        fit.plot_seasonality()


# Files


@pytest.mark.parametrize("index", ["dates", "zone", "periods", "numbers"])
def test_a_saved_fit_opens_as_a_working_one(daily, tmp_path, index):
    y = {
        "dates": daily, "zone": daily.tz_localize("Asia/Tokyo"), "periods": daily.to_period("D"),
        "numbers": daily.to_numpy(),
    }[index]  # fmt: skip
    model = hf.SV("skew-vg", leverage=True, priors=hf.SVPriors.nakakita_nakatsuma())
    fit = model.fit(y, state_regressors={"news": np.cos(np.arange(500))}, **BRIEF)
    fit.save(tmp_path / "fit.nc")
    for again in hf.load_posterior(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit)):
        assert again.model == model and repr(again.summary()) == repr(fit.summary())
        pd.testing.assert_series_equal(again.returns, pd.Series(y, name="returns"), check_freq=False)
        pd.testing.assert_frame_equal(again.volatility, fit.volatility)
        pd.testing.assert_frame_equal(
            *(f.forecast(2, state_regressors=[1.0], draws=100) for f in (again, fit))
        )
    assert az.from_netcdf(tmp_path / "fit.nc").posterior.attrs["hfvol_format"] == 1


def test_a_file_of_format_1_still_opens(tmp_path):
    """Never write this file again: it stands for those that users have saved.

    It is this model, fitted to `simulate_sv(3, 12, "skew-t", beta=[-5, -6, -5.5], gamma=-3, alpha=-0.2, seed=1)`.
    """
    fit = hf.load_posterior(STORED / "sv_format_1.nc")
    assert fit.model == hf.SV("skew-t", leverage=True, seasonality=2, priors=STORED_PRIORS)
    assert fit.nobs == 35 and fit.returns.index[-1] == pd.Timestamp("2010-01-06 16:00")
    raw = az.from_netcdf(STORED / "sv_format_1.nc")
    draws = {name: values.to_numpy().reshape(40, -1).squeeze() for name, values in raw.posterior.items()}
    assert_allclose(fit.params[["phi", "nu", "coef[news]"]], [draws[k].mean() for k in ("phi", "nu", "coef")])
    assert_array_equal(fit.volatility["mean"], raw.moments["volatility"])
    scores = raw.log_likelihood["returns"].to_numpy().reshape(30, 35).astype(float)
    assert_allclose(fit.waic()["waic"], -2 * (np.log(np.exp(scores).mean(0)) - scores.var(0)).sum())

    size = draws["nu"] / (draws["nu"] - 2) + (draws["gamma"] * draws["tau"]) ** 2
    assert_allclose(fit.seasonal_curve()["mean"][16.0], (size**0.5 * np.exp(draws["beta"][:, 2])).mean())
    level = draws["beta"] @ stats.binom.pmf([0, 1, 2], 2, 1 / 12) + raw.next_state["state"].to_numpy().ravel()
    level += draws["coef"] * (1 - raw.constant_data["regressors"].mean().item())
    assert_allclose(fit.forecast(regressors=[1])["forecast"], (size * np.exp(2 * level)).mean())
    risk = fit.value_at_risk(regressors=[1], draws=4000).loc[0.99]
    assert 0 < risk["value_at_risk"] < risk["expected_shortfall"]
    assert "skew-t" in repr(fit.summary()) and np.isfinite(fit.loo()["loo"])
    assert fit.plot().lines and fit.plot_seasonality().lines and len(fit.plot_trace("beta")) == 3
    assert {"beta", "alpha", "coef"} <= set(fit.to_pymc().named_vars)
    fit.save(tmp_path / "again.nc")
    assert hf.load_posterior(tmp_path / "again.nc").params.equals(fit.params)


def test_other_files_are_refused(tmp_path):
    (tmp_path / "text.nc").write_text("not a posterior")
    az.from_dict({"phi": np.zeros((2, 5))}).to_netcdf(str(tmp_path / "foreign.nc"))
    newer = hf.load_posterior(STORED / "sv_format_1.nc")
    newer.idata.posterior.attrs["hfvol_format"] = 1000
    newer.save(tmp_path / "newer.nc")
    for name, message in ("text", "not a NetCDF"), ("foreign", "not saved by hfvol"), ("newer", "Upgrade"):
        with pytest.raises(hf.DataError, match=message):
            hf.load_posterior(tmp_path / f"{name}.nc")
    with pytest.raises(hf.DataError, match="folder that exists"):
        newer.save(tmp_path / "absent/fit.nc")


# Awkward data


@pytest.mark.parametrize("errors", LAWS)
def test_a_zero_is_counted_and_is_the_limit_of_small_returns(daily, errors):
    at = daily.index[::50]
    with pytest.warns(hf.ExactZerosWarning, match=r"10 exact zeros .*2\.0%"):
        zero = hf.SV(errors).fit(daily.mask(daily.index.isin(at), 0), **BRIEF)
    tiny = hf.SV(errors).fit(daily.mask(daily.index.isin(at), 1e-14), **BRIEF)
    assert_allclose(zero.volatility, tiny.volatility, rtol=1e-4)
    assert zero.summary().facts["Exact zeros"] == 10


def test_a_long_run_of_zeros_is_refused_or_left_out(daily):
    run = (np.arange(500) // 100) == 2
    with pytest.raises(hf.DataError, match="zeros='missing'"):
        hf.SV().fit(daily.mask(run, 0), **QUICK)
    left_out = hf.SV().fit(daily.mask(run, 0), zeros="missing", **BRIEF)
    assert left_out.params.equals(hf.SV().fit(daily.mask(run), **BRIEF).params)


def test_the_path_runs_through_missing_values(daily):
    """Inside a gap, the log volatility is an autoregression tied down at both ends."""
    y = daily.mask((np.arange(500) >= 200) & (np.arange(500) < 239))
    with pytest.warns(hf.MissingValueWarning, match="39 missing values"):
        fit = hf.SV().fit(y, draws=1000, tune=400, paths=1000, seed=1)
    assert fit.nobs == 461 and fit.volatility.notna().all(axis=None)
    beta, phi, tau = (fit.idata.posterior[name].to_numpy().ravel() for name in ("beta", "phi", "tau"))
    before, middle, after = (
        np.log(fit.idata.paths["volatility"].to_numpy().reshape(-1, 500)[:, [199, 219, 239]].T) - beta
    )
    a = phi**20
    z = (middle - a * (before + after) / (1 + a**2)) / (tau * np.sqrt((1 - a**2) / (1 + a**2) / (1 - phi**2)))
    assert stats.kstest(z[::4], "norm").pvalue > 0.001


@pytest.mark.parametrize("errors", LAWS)
def test_an_outlier_of_50_standard_deviations(errors):
    made = hf.simulate_sv(500, phi=0.95, tau=0.1, seed=5)
    y = made.returns.copy()
    y.iloc[250] = -50 * y.std()
    fit = hf.SV(errors).fit(y, seed=1)
    ratio = fit.volatility["mean"] / made.volatility
    assert fit.converged and 0.8 < ratio.median() < 1.4
    # A power tail absorbs it. Lighter ones must raise the volatility.
    assert ratio.iloc[250] < 2.5 if errors in ("t", "skew-t") else ratio.iloc[250] > 3


@pytest.mark.parametrize(
    "y, message",
    [
        (np.zeros(100), "no volatility"),
        (np.full(100, 0.01), "no volatility"),
        (np.full(100, np.nan), "at least 20"),
        (np.array([0.01, -0.01] * 5), "at least 20"),
        (np.linspace(100, 110, 100), "not returns"),
        (np.array([0.01, -0.02] * 50 + [np.inf]), "infinite"),
        (pd.DataFrame(np.cos(np.arange(200)).reshape(-1, 2), columns=["SPY", "QQQ"]), "one asset"),
    ],
)
def test_unusable_returns_are_refused(y, message):
    with pytest.raises(hf.DataError, match=message):
        hf.SV().fit(y)


def test_unusable_options_are_refused(daily, fit):
    for call, message in [
        (lambda: hf.SV("cauchy"), "skew-vg"),
        (lambda: hf.SV(seasonality=-1), "seasonality"),
        (lambda: hf.SV(curves="separate"), "needs seasonality"),
        (lambda: hf.SV(seasonality=3).fit(daily), "seasonality=None"),
        (lambda: hf.SVPriors(phi=(0, 1)), "phi"),
        (lambda: hf.SV().fit(daily, sampler="nuts"), "interweaving"),
        (lambda: hf.SV().fit(daily, zeros="drop"), "missing"),
        (lambda: hf.SV().fit(daily, draws=0), "draws"),
        (lambda: hf.SV().fit(daily, regressors=np.ones(500)), "constant"),
        (lambda: hf.SV().fit(daily, regressors=daily.iloc[1:]), "2010-01-04"),
        (lambda: hf.compare_sv(daily, []), "empty"),
        (lambda: hf.compare_sv(daily, criterion="aic"), "waic"),
        (lambda: fit.forecast(regressors=[1]), "without regressors"),
        (lambda: fit.value_at_risk(0.9999, draws=1000), "Raise draws"),
    ]:
        with pytest.raises(hf.DataError, match=message):
            call()


# Seasonality and regressors


def test_a_common_curve_is_recovered_and_carried_into_the_forecast():
    beta = np.array([-5.5, -7.0, -6.8, -6.0])
    y = hf.simulate_sv(40, 39, beta=list(beta), phi=0.8, tau=0.1, seed=6).returns
    fit = hf.SV(seasonality=3).fit(y, **QUICK)
    assert_recovers(fit, {f"beta[{k}]": value for k, value in enumerate(beta)})
    curve = np.exp(stats.binom.pmf(np.arange(4), 3, np.arange(1, 40)[:, None] / 39) @ beta)
    assert_allclose(fit.seasonal_curve()["mean"], curve, rtol=0.2)
    assert_allclose(fit.seasonal_curve().index[[0, -1]], [9 + 40 / 60, 16])
    assert_allclose(fit.forecast(78)["volatility"][39:], curve, rtol=0.2)
    # The same returns as one stamped series.
    assert_allclose(*(hf.SV(seasonality=3).fit(form, **BRIEF).params for form in (y, fit.returns)))


def test_each_session_of_each_day_can_have_its_own_curve():
    rng, v = np.random.default_rng(7), np.arange(1, 151) / 150
    ends = rng.normal(-7, 0.7, (3, 2, 2))  # day, session, and the log volatility at its open and close
    minutes = np.r_[540 + np.arange(1, 151), 750 + np.arange(1, 151)]
    y = hf.simulate_sv(3, 300, beta=0, phi=0.5, seed=rng).returns * np.exp(ends @ [1 - v, v]).reshape(3, 300)
    y.columns = pd.to_timedelta(minutes, "min")
    fit, common = (hf.SV(seasonality=1, curves=curves).fit(y, **QUICK) for curves in ("separate", "common"))
    names = [
        f"beta[2010-01-0{day} session {part} {k}]" for day in (4, 5, 6) for part in (1, 2) for k in (0, 1)
    ]
    assert_recovers(fit, dict(zip(names, ends.ravel(), strict=True)))
    assert fit.waic()["waic"] < common.waic()["waic"] and common.idata.posterior.sizes["term"] == 4
    assert len(fit.plot_seasonality().lines) == 6 and len(common.plot_seasonality().lines) == 2


def test_it_takes_the_output_of_intraday_returns():
    prices = hf.simulate_prices(4, 390, seed=1).prices
    y = hf.intraday_returns(prices, "5min", "09:30-16:00")
    y.iloc[1, 42:] = np.nan  # a half day
    fit = hf.SV(seasonality=2).fit(y, **BRIEF)
    assert_array_equal(fit.returns, y.stack().dropna())
    assert fit.returns.index[0] == y.index[0] + pd.Timedelta("09:35:00")


def test_regressors_are_recovered_and_move_the_forecast():
    rng, n = np.random.default_rng(8), 1500
    x, push = rng.normal(10, 2, n), (rng.random(n) < 0.05) * 1.0
    lingering = np.r_[0, signal.lfilter([0.6], [1, -0.9], push - push.mean())[:-1]]
    y = hf.simulate_sv(n, phi=0.9, tau=0.1, seed=rng).returns * np.exp(0.15 * (x - x.mean()) + lingering)
    shuffled = pd.Series(x, y.index, name="volume").sample(frac=1, random_state=1)
    fit = hf.SV().fit(y, regressors=shuffled, state_regressors={"news": push}, **QUICK)
    assert_recovers(fit, {"beta": -4.5, "phi": 0.9, "tau": 0.1, "coef[volume]": 0.15, "kappa[news]": 0.6})

    calm = fit.forecast(3, regressors=[10, 10, 10], state_regressors=[0, 0])
    busy = fit.forecast(3, regressors={"volume": [12, 10, 10]}, state_regressors=[1, 0])
    coef, kappa, phi = fit.params[["coef[volume]", "kappa[news]", "phi"]]
    assert_allclose(
        busy["volatility"] / calm["volatility"], np.exp([2 * coef, kappa, phi * kappa]), rtol=0.02
    )
    with pytest.raises(hf.DataError, match="next 3 values of volume"):
        fit.forecast(3)


# Forecasts


def test_forecasts_hold_against_simulated_futures():
    """Parameters come from the priors, so each outcome's rank among its predictive draws is exactly uniform."""
    rng, ranks, covered, excess = np.random.default_rng(9), [], [], []
    priors = hf.SVPriors(phi=(40, 3), tau=("inverse-gamma", 20, 2), leverage=("beta", 4, 20), nu=(20, 4))
    model = hf.SV("t", leverage=True, priors=priors)
    for _ in range(120):
        phi, rho, tau = *(2 * rng.beta([40, 4], [3, 20]) - 1), rng.gamma(20, 1 / 2) ** -0.5
        truth = {
            "phi": phi,
            "tau": tau,
            "gamma": rho / np.sqrt(1 - rho**2) / tau,
            "nu": 2 + rng.gamma(20, 1 / 4),
        }
        made = hf.simulate_sv(65, errors="t", **truth, seed=rng)
        fit = model.fit(made.returns[:60], draws=150, tune=100, chains=1, paths=1, seed=rng)
        draws, ahead = fit.predict(5, draws=1500, seed=rng), made.returns[60:]
        ranks.append([(draws[1] < ahead.iloc[0]).mean(), (draws.sum(axis=1) < ahead.sum()).mean()])
        band = fit.forecast(5, level=0.6, draws=1500, seed=rng)
        covered.append(
            made.volatility[60:].pow(2).reset_index(drop=True).between(band["lower"], band["upper"])
        )
        excess.append(np.log(made.volatility.iloc[60] / band["volatility"][0]))
    assert stats.kstest(ranks, "uniform").pvalue.min() > 0.001
    assert min(stats.binomtest(hits, 120, 0.6).pvalue for hits in np.sum(covered, axis=0)) > 0.001
    assert np.std(excess) < 0.55  # about 0.7 for a forecast that knew the parameters and ignored the returns


def test_risk_matches_the_closed_form_when_volatility_is_constant():
    y = 0.01 * stats.t(5).ppf((np.random.default_rng(1).permutation(3000) + 0.5) / 3000)
    fit = hf.SV("t", priors=hf.SVPriors(tau=("half-normal", 0.001))).fit(y, **QUICK)
    levels, law = np.array([0.95, 0.99]), stats.t(5)
    q = law.ppf(levels)
    exact = 0.01 * np.c_[q, law.pdf(q) * (5 + q**2) / 4 / (1 - levels)]
    assert_allclose(fit.value_at_risk(list(levels)), exact, rtol=0.04)
    assert_allclose(fit.forecast(3)["forecast"], 1e-4 * 5 / 3, rtol=0.03)


def test_risk_over_ten_days_matches_futures_from_the_true_model():
    """At the true state and parameters, with skew and leverage, set in place of a fit's draws."""
    fit = hf.SV("skew-vg", leverage=True).fit(hf.simulate_sv(50, seed=1).returns, **BRIEF)
    truth = {"beta": -4.5, "phi": 0.9, "tau": 0.2, "gamma": -3, "nu": 4, "alpha": -0.2}
    for name, value in truth.items():
        fit.idata.posterior[name][:] = value
    fit.idata.next_state["state"][:] = 0.3
    made = hf.simulate_sv(100_000, 20, "skew-vg", **truth, seed=2)
    state = np.log(np.ravel(made.volatility) / np.hypot(1, 0.6)) + 4.5
    starts = np.flatnonzero(abs(state[:-10] - 0.3) < 0.03)
    losses = -np.ravel(made.returns)[starts[:, None] + np.arange(10)].sum(axis=1)
    limit = np.quantile(losses, 0.975)
    assert_allclose(
        fit.value_at_risk(0.975, horizon=10).loc[0.975], [limit, losses[losses > limit].mean()], rtol=0.03
    )


def test_a_last_fall_raises_the_forecast_more_than_a_last_rise():
    y = hf.simulate_sv(500, phi=0.95, tau=0.15, gamma=-7, seed=10).returns
    fall, rise = (
        hf.SV(leverage=True).fit(np.r_[y, sign * 2 * y[-20:].std()], **QUICK).forecast()["forecast"].item()
        for sign in (-1, 1)
    )
    assert fall > 1.5 * rise
