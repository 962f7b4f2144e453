import pathlib
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import hfvol as hf
from hfvol.models.chains import new_record
from hfvol.models.dc_msv_sweep import pair_sweeps, prior_table
from hfvol.models.latent_paths import Path, Tuning
from hfvol.models.path_gaussian import Centre, make_frame

pytestmark = pytest.mark.filterwarnings("ignore::hfvol.ConvergenceWarning")

QUICK = {"draws": 30, "tune": 30, "chains": 1, "seed": 1}
TRUTH = {
    "mu": (-9.2, -8.0), "phi": (0.97, 0.6), "sigma": (0.15, 0.25), "psi0": 1.0, "psi": 0.98, "sigma_q": 0.15,
}  # fmt: skip


@pytest.fixture(scope="module")
def made():
    return hf.simulate_dcmsv(1500, gamma=(0, 0.4), **TRUTH, seed=1)


@pytest.fixture(scope="module")
def fit(made):
    return hf.DCMSV().fit(made.returns, implied=made.implied, draws=800, tune=400, seed=1)


@pytest.fixture(scope="module")
def short(made):
    return made.returns[:120], made.implied[:120]


# Geweke's (2004) test. Each replicate starts from the prior, and alternates between new returns and one sweep. If the
# sweep leaves the posterior unchanged, the replicates end as independent draws of the prior.

DAYS, LEAD, REPLICATES, SWEEPS, SIZE = 10, 2, 2000, 12, 1e-4
INDEX = np.cos(np.arange(LEAD + DAYS))
SIZES = {"inverse": ("inverse-gamma", 3, 0.8), "half": ("half-normal", 0.7)}
MEANS, SDS = np.array([[0.2, 0.3], [-0.1, 0], [1.5, 0]]), np.array([[0.7, 0.4], [0.7, 0], [0.8, 0]])


def geweke(kinds, acceptance, spoil=lambda y: y):
    """The p-values of each unknown's marginal. The prior and the data are drawn with none of the sampler's code."""
    rng, n = np.random.default_rng(1), LEAD + DAYS
    priors = hf.DCMSVPriors(phi=(6, 2), psi=(4, 3), sigma=SIZES[kinds[0]], sigma_q=SIZES[kinds[2]])
    persistences = [stats.beta(*shapes, loc=-1, scale=2) for shapes in [(6, 2), (6, 2), (4, 3)]]
    sizes = [
        (stats.invgamma(3, scale=0.8), 2) if k == "inverse" else (stats.halfnorm(scale=0.7), 1) for k in kinds
    ]
    states, paths = [], []
    for j, k in enumerate([2, 1, 1]):
        phi, sigma = (
            persistences[j].rvs(REPLICATES, rng),
            sizes[j][0].rvs(REPLICATES, rng) ** (1 / sizes[j][1]),
        )
        h = sigma[:, None] * rng.normal(size=(REPLICATES, n + 1))
        h[:, 0] /= np.sqrt(1 - phi**2)
        for t in range(n):
            h[:, t + 1] += phi * h[:, t]
        theta, b = (
            np.c_[np.arctanh(phi), np.log(sigma)],
            rng.normal(MEANS[j, :k], SDS[j, :k], (REPLICATES, k)),
        )
        # Exactness must not depend on the tuning, so this one is arbitrary.
        mean, root = theta.mean(axis=0), np.linalg.cholesky(np.cov(theta.T))
        centre = Centre(rng.normal(MEANS[j, 0], 0.2, n), np.zeros(n), np.zeros(n), mean)
        mixture = np.array([mean, mean + 0.3]), np.array([root, 0.7 * root])
        tuning = Tuning(centre, np.array([3.0, 0.8, acceptance]), np.full(k, 0.3), 0.5 * root, *mixture)
        frame = make_frame(np.array([np.ones(n), INDEX])[:k], 1, MEANS[j, :k], SDS[j, :k])
        states.append((theta, b, h))
        paths.append([Path(frame, tuning, *state) for state in zip(theta, b, h, strict=True)])

    before = [np.c_[theta, b] for theta, b, _ in states]
    records, table = tuple(new_record(own[0], 1) for own in paths), prior_table(priors)
    for _ in range(SWEEPS):
        (h1, h2, q), (theta, b, _), push = (h[:, :-1] + b[:, :1] for _, b, h in states), states[0], 0
        for t in range(1, n):
            push = np.tanh(theta[:, 0]) * push + b[:, 1] * INDEX[t - 1]
            h1[:, t] += push
        rho, (u, v) = (np.exp(q) - 1) / (np.exp(q) + 1), rng.normal(size=(2, REPLICATES, n))
        returns = np.stack([np.exp(h1 / 2) * u, np.exp(h2 / 2) * (rho * u + np.sqrt(1 - rho**2) * v)], axis=1)
        for y, *own in zip(spoil(returns[..., LEAD:].copy()), *paths, strict=True):
            pair_sweeps(y, table, tuple(own), records, 0, 1, rng)

    marginals = {}
    for j, (theta, b, h) in enumerate(states):
        for old, new in zip(before[j].T, np.c_[theta, b].T, strict=True):
            assert stats.spearmanr(old, new).statistic < 0.6  # a sweep that stood still would pass the rest
        phi, sigma = np.tanh(theta[:, 0]), np.exp(theta[:, 1])
        shocks = (h[:, 1:] - phi[:, None] * h[:, :-1]) / sigma[:, None]
        marginals |= {
            (j, "persistence"): (phi, persistences[j]),
            (j, "size"): (sigma ** sizes[j][1], sizes[j][0]),
            (j, "first state"): (h[:, 0] * np.sqrt(1 - phi**2) / sigma, stats.norm()),
            (j, "a shock"): (shocks[:, 5], stats.norm()),
            (j, "squared shocks"): ((shocks**2).sum(axis=1), stats.chi2(n)),
            **{(j, f"b{k}"): (b[:, k], stats.norm(MEANS[j, k], SDS[j, k])) for k in range(b.shape[1])},
        }
    # The paths are independent in the prior, and conditioning on a stale one would tie them together.
    z = [(b[:, 0] - MEANS[j, 0]) / SDS[j, 0] for j, (_, b, _) in enumerate(states)]
    marginals["sum of the means"] = (sum(z) / np.sqrt(3), stats.norm())
    return {name: stats.kstest(draws, law.cdf).pvalue for name, (draws, law) in marginals.items()}


@pytest.mark.parametrize(
    ("kinds", "acceptance"), [(("inverse", "inverse", "half"), 1.0), (("half", "half", "inverse"), 0.3)],
    ids=["plain", "with extra sweeps"],
)  # fmt: skip
def test_the_sweep_passes_gewekes_test(kinds, acceptance):
    found = geweke(kinds, acceptance)
    assert min(found.values()) > SIZE, found


def test_gewekes_test_fails_on_a_likelihood_that_is_slightly_wrong():
    """The sweep is shown a second return that holds 5% of the first."""
    found = geweke(("inverse", "inverse", "half"), 1.0, lambda y: y + [[0], [0.05]] * y[:, :1])
    assert min(found.values()) < SIZE, found


def test_the_posterior_agrees_with_pymc():
    import arviz as az
    import nutpie

    made = hf.simulate_dcmsv(60, mu=(0, -3), phi=(0.9, 0.6), sigma=0.3, gamma=(0, 0.4), sigma_q=0.3, seed=2)
    priors = hf.DCMSVPriors(
        mu=(0.2, 1), phi=(12, 4), sigma=("inverse-gamma", 5, 0.4), gamma=(0.3, 0.3), psi=(12, 3),
        sigma_q=("half-normal", 0.3),
    )  # fmt: skip
    fit = hf.DCMSV(priors=priors).fit(made.returns, implied=made.implied, draws=5000, paths=5000, seed=1)
    compiled = nutpie.compile_pymc_model(fit.to_pymc())
    theirs = nutpie.sample(compiled, draws=3000, tune=500, chains=1, seed=1, progress_bar=False).posterior

    pairs = {name: (draws.to_numpy(), theirs[name].to_numpy()) for name, draws in fit.idata.posterior.items()}
    days, paths = [0, 1, 30, 59], fit.idata.paths
    pairs["correlation"] = (
        paths["correlation"].to_numpy()[..., days],
        np.tanh(theirs["q"].to_numpy()[..., days] / 2),
    )
    pairs["h"] = 2 * np.log(paths["volatility"].to_numpy()[:, :, days]), theirs["h"].to_numpy()[:, :, days]
    for name, both in pairs.items():
        for ours, other in zip(*(np.moveaxis(x.reshape(*x.shape[:2], -1), 2, 0) for x in both), strict=True):
            centre, spread = ours.mean(), ours.std()
            for power in (1, 2):
                a, b = (((x - centre) / spread) ** power for x in (ours, other))
                error = np.sqrt(sum(x.var() / az.ess(x, method="mean") for x in (a, b)))
                assert abs(a.mean() - b.mean()) < 4 * error < 0.25 * a.std(), (name, power)


def test_simulated_truth_is_recovered(made, fit):
    alpha = -8 * (1 - 0.6) - 0.4 * np.log(made.implied.to_numpy() ** 2).mean()
    for name, value in (TRUTH | {"gamma": 0.4, "alpha": alpha}).items():
        draws = fit.idata.posterior[name].to_numpy()
        assert (abs(draws.mean(axis=(0, 1)) - value) < 3.5 * draws.std(axis=(0, 1))).all(), name
    assert list(fit.correlation) == ["mean", "lower", "upper"]
    bands = [
        (fit.correlation, made.correlation),
        *((fit.volatility[m], made.volatility[m]) for m in made.returns),
    ]
    for band, truth in bands:
        assert 0.75 < truth.between(band.lower, band.upper).mean() < 0.99
        assert band["mean"].corr(truth) > 0.7


def test_dic_and_waic_agree_with_their_definitions(short):
    import arviz as az

    fit = hf.DCMSV().fit(short[0], implied=short[1], draws=300, tune=200, paths=300, seed=1)
    y, sd, rho = (
        fit.returns.to_numpy(),
        fit._draws("volatility", "paths").astype(float),
        fit.correlation_draws,
    )

    def deviance(sd, rho):
        second = stats.norm(rho * y[:, 0] * sd[..., 1] / sd[..., 0], sd[..., 1] * np.sqrt(1 - rho**2))
        return -2 * (stats.norm(0, sd[..., 0]).logpdf(y[:, 0]) + second.logpdf(y[:, 1])).sum(axis=-1)

    mean = deviance(sd, rho).mean()
    penalty = mean - deviance(np.exp(np.log(sd).mean(axis=0)), np.tanh(np.arctanh(rho).mean(axis=0)))
    assert_allclose(fit.dic()[["dic", "deviance", "p_dic"]], [mean + penalty, mean, penalty], rtol=1e-5)
    with warnings.catch_warnings(action="ignore"):
        theirs = az.waic(fit.idata, scale="deviance")
    assert_allclose(fit.waic()[["waic", "p_waic"]], [theirs.elpd_waic, theirs.p_waic], rtol=1e-4)


def test_forecasts_follow_the_state_equations(fit):
    draws, x = fit._resample(1600), np.log(fit.implied.to_numpy()[-1, 0] ** 2)
    last = 2 * np.log(fit.idata.paths["volatility"].to_numpy()[:, :, -1, 1]).ravel()
    kept = fit.idata.posterior.sel(draw=fit.idata.paths["draw"], market="market2", implied="market2")
    alpha, phi, gamma = (kept[name].to_numpy().ravel() for name in ("alpha", "phi", "gamma"))
    assert abs(draws["h"][:, 1].mean() - (alpha + phi * last + gamma * x).mean()) < 0.04

    ahead = fit.forecast(2, implied=[60.0], draws=48_000).iloc[1]
    h = draws["alpha"][:, 0] + draws["phi"][:, 1] * draws["h"][:, 1] + draws["gamma"][:, 0] * np.log(60**2)
    assert_allclose(ahead["variance[market2]"], np.exp(h + draws["sigma"][:, 1] ** 2 / 2).mean(), rtol=0.005)
    assert ahead["origin"] == fit.returns.index[-1]

    table, matrices, paths = fit.forecast(3), fit.forecast_covariance(3), fit.predict(3, draws=100_000)
    assert_allclose(np.diag(matrices.loc[3]), table.filter(like="variance").iloc[2])
    assert_allclose(paths.xs(3, axis=1, level="horizon").cov(), matrices.loc[3], rtol=0.05)
    assert set(hf.DCC().fit(fit.returns).forecast()) < set(table)


def test_a_far_forecast_forgets_todays_index(fit):
    far = fit.forecast(400, draws=4000).iloc[-1]
    assert_allclose(far["variance[market2]"], fit.returns["market2"].pow(2).mean(), rtol=0.2)


def test_the_last_row_of_an_index_moves_only_the_forecast(short):
    returns, implied = short
    plain = hf.DCMSV().fit(returns, implied=implied, **QUICK)
    raised = hf.DCMSV().fit(returns, implied=implied * np.r_[np.ones(119), 3][:, None], **QUICK)
    assert_allclose(raised.params, plain.params, rtol=1e-9)
    rise = (raised.idata.next_state["h"] - plain.idata.next_state["h"]).to_numpy()
    assert_allclose(rise[..., 1], np.log(9) * plain.idata.posterior["gamma"][..., 0], rtol=1e-6)


def test_no_result_depends_on_the_units(short):
    (returns, implied), unit = short, np.array([100, 1e-3])
    plain = hf.DCMSV().fit(returns, implied=implied, **QUICK)
    scaled = hf.DCMSV().fit(returns * unit, implied=implied / 100, **QUICK)
    free = plain.params.filter(regex="^(?!mu|alpha)").index
    assert_allclose(scaled.params[free], plain.params[free], rtol=1e-6)
    assert_allclose((scaled.params - plain.params).filter(like="mu"), 2 * np.log(unit), rtol=1e-6)
    assert_allclose(scaled.correlation, plain.correlation, rtol=1e-5)
    assert_allclose(scaled.volatility, plain.volatility * unit.repeat(3), rtol=1e-5)
    assert_allclose(scaled.dic() - 240 * np.log(unit).sum() * np.array([1, 1, 0]), plain.dic(), rtol=1e-6)
    assert_allclose(
        scaled.forecast_covariance(3)[-2:],
        plain.forecast_covariance(3)[-2:] * np.outer(unit, unit),
        rtol=1e-6,
    )


def test_a_seed_fixes_the_draws_whatever_the_threads(short, monkeypatch):
    def draws(seed):
        return hf.DCMSV().fit(short[0], draws=30, tune=30, seed=seed).correlation_draws

    first = draws(1)
    monkeypatch.setattr("hfvol.models.chains.threads", lambda: 1)
    assert_array_equal(draws(np.random.default_rng(1)), first)
    assert not np.allclose(draws(2), first)


def test_every_form_of_input_gives_the_same_fit(made, short):
    returns, index = short[0], short[1]["market2"]
    swapped, zoned = returns.iloc[:, ::-1], (returns.index + pd.Timedelta("16h")).tz_localize("Asia/Tokyo")
    expected = hf.DCMSV().fit(swapped, implied=short[1], **QUICK).params.to_numpy()
    for table, implied in [
        (swapped, made.implied["market2"].rename("VIX")),
        (swapped.to_numpy(), index.to_numpy()),
        (swapped, index.to_numpy()),
        (dict(swapped.items()), {"market2": index}),
        (swapped.set_axis(zoned), index),
    ]:
        assert_allclose(hf.DCMSV().fit(table, implied=implied, **QUICK).params, expected, rtol=1e-9)


def test_days_left_out_take_their_index_with_them(short):
    returns, index = short[0].to_numpy().copy(), short[1].to_numpy()
    returns[5, 0] = np.nan
    with pytest.warns(hf.UnsharedDaysWarning):
        fit = hf.DCMSV().fit(returns, implied=index, **QUICK)
    assert_array_equal(fit.implied, np.delete(index, 5, axis=0))


@pytest.mark.parametrize("form", ["dated", "zoned", "array"])
def test_a_saved_fit_opens_as_it_was(short, tmp_path, form):
    returns = {
        "dated": short[0],
        "zoned": short[0].tz_localize("Europe/London"),
        "array": short[0].to_numpy(),
    }[form]
    model = hf.DCMSV(priors=hf.DCMSVPriors(sigma_q=("half-normal", 0.1)))
    fit = model.fit(returns, implied=None if form == "zoned" else short[1], **QUICK)
    fit.save(tmp_path / "fit.nc")
    for again in hf.load_posterior(tmp_path / "fit.nc"), pickle.loads(pickle.dumps(fit)):
        assert isinstance(again, hf.DCMSVFit) and again.model == model
        pd.testing.assert_frame_equal(again.returns, pd.DataFrame(returns), check_freq=False)
        pd.testing.assert_frame_equal(again.volatility, fit.volatility)
        pd.testing.assert_frame_equal(again.forecast(3, draws=100), fit.forecast(3, draws=100))
        assert str(again.summary()) == str(fit.summary())


def test_a_file_of_format_1_still_opens():
    """Never write this file again. It is a fit to `simulate_dcmsv(60, gamma=(0.3, 0), phi=0.6, seed=1)`."""
    import arviz as az

    file = pathlib.Path(__file__).parent / "stored/dc_msv_format_1.nc"
    fit, raw = hf.load_posterior(file), az.from_netcdf(file)
    assert fit.model == hf.DCMSV(priors=hf.DCMSVPriors(sigma_q=("half-normal", 0.1)))
    assert fit.returns.shape == (60, 2) and list(fit.implied) == ["market1"]
    assert_allclose(fit.params["gamma[market1]"], raw.posterior["gamma"].mean())
    assert_array_equal(fit.correlation["mean"], raw.moments["correlation"])
    assert_allclose(fit.dic()["deviance"], -2 * raw.sample_stats["loglik"].mean())
    assert_allclose(fit.forecast()["variance[market2]"], np.exp(raw.next_state["h"][..., 1]).mean())
    assert "WAIC" in str(fit.summary()) and len(fit.plot_volatility().lines) == 2


def test_the_contagion_test_reads_the_posterior(fit):
    crisis = ("2012", "2013")
    test = hf.contagion_test(fit, crisis, level=0.8)
    means = fit.correlation_draws[:, fit.returns.index.year.isin([2012, 2013])].mean(axis=1)
    assert_allclose(test.periods.loc["crisis", ["lower", "upper"]], np.quantile(means, [0.1, 0.9]))
    assert_allclose(test.periods.loc["crisis", "mean"], fit.correlation["mean"]["2012":"2013"].mean())
    assert_allclose(test.pvalue, hf.contagion_test(hf.DCC().fit(fit.returns), crisis).pvalue)


def test_plots_draw_the_paths(fit):
    assert_allclose(fit.plot().lines[0].get_ydata(), fit.correlation["mean"])
    assert_allclose(fit.plot_volatility().lines[1].get_ydata(), fit.volatility["market2"]["mean"])
    assert len(fit.plot_trace()) == len(fit.params)


def test_one_source_runs_against_each_other_market(made):
    returns = made.returns[:300].assign(third=np.random.default_rng(1).standard_normal(300))
    returns.iloc[7, 2] = np.nan
    with pytest.warns(hf.UnsharedDaysWarning):
        pairs = hf.DCMSV().fit_pairs(returns, source="market2", implied=made.implied, **QUICK)
    pairs = pickle.loads(pickle.dumps(pairs))
    assert {market: fit.nobs for market, fit in pairs.items()} == {"market1": 300, "third": 299}

    stream = np.random.default_rng(1).spawn(2)[0]
    alone = hf.DCMSV().fit(returns[["market2", "market1"]], implied=made.implied, **QUICK | {"seed": stream})
    assert_allclose(pairs.params["market1"], alone.params)
    assert pairs.params.loc["phi[other]", "market1"] == alone.params["phi[market1]"]
    test = hf.contagion_test(alone, ("2010-05", "2010-09"))
    assert_allclose(
        pairs.contagion(("2010-05", "2010-09")).loc["market1", ["crisis", "pvalue"]],
        [test.periods["mean"]["crisis"], test.pvalue],
    )
    assert len(pairs.plot().lines) == 2 and "third" in str(pairs.summary())
    with pytest.raises(hf.DataError, match="not among the markets"):
        hf.DCMSV().fit_pairs(returns, source="fourth")


def test_short_chains_and_zeros_are_reported(short):
    returns = short[0].copy()
    returns.iloc[[3, 50], 0] = 0.0
    with pytest.warns(hf.ExactZerosWarning, match="2 exact zeros"), pytest.warns(hf.ConvergenceWarning):
        hf.DCMSV().fit(returns, **QUICK)


@pytest.mark.filterwarnings("ignore::hfvol.ExactZerosWarning")
def test_a_stale_market_is_refused(short):
    returns = short[0].copy()
    returns.iloc[30:80, 1] = 0.0
    with pytest.raises(hf.DataError, match="market2 collapsed"):
        hf.DCMSV().fit(returns, draws=200, tune=200, seed=1)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda r, s: (r["market1"], None), "at least two markets"),
        (lambda r, s: (r.assign(third=r["market1"].to_numpy()[::-1]), None), "use fit_pairs"),
        (lambda r, s: (np.exp(r.cumsum()), None), "like prices"),
        (lambda r, s: (r[:20], None), "at least 50"),
        (lambda r, s: (r.assign(market2=2 * r["market1"]), None), "is a copy"),
        (lambda r, s: (r, s[60:]), "does not cover"),
        (lambda r, s: (r, s.to_numpy()[1:]), "119 rows and returns has 120"),
        (lambda r, s: (r, s.diff()), "not positive"),
        (lambda r, s: (r, s.shift().to_numpy()), "missing or not positive on 2010-01-04"),
        (lambda r, s: (r, 0 * s + 20), "is constant"),
        (lambda r, s: (r, s.assign(VIX=s)), "Cannot tell"),
        (lambda r, s: (r, "VIX"), "must be a table"),
    ],
)
def test_bad_data_are_refused(short, spoil, message):
    returns, implied = spoil(*short)
    with pytest.raises(hf.DataError, match=message):
        hf.DCMSV().fit(returns, implied=implied)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: hf.DCMSV(priors=hf.SVPriors()), "must be a DCMSVPriors"),
        (lambda fit: hf.DCMSVPriors(sigma_q=(2.5, 0.025)), "inverse-gamma"),
        (lambda fit: hf.DCMSV().fit(fit.returns, draws=0), "draws must be"),
        (lambda fit: fit.forecast(0), "horizon must be"),
        (lambda fit: fit.forecast(5, implied=[20.0]), "next 4 positive values"),
        (lambda fit: fit.forecast(2, implied={"market1": [20.0]}), "without an index for market1"),
        (lambda fit: fit.correlation_band(90), "level must"),
        (lambda fit: hf.simulate_dcmsv(10, psi=1), "strictly between"),
        (lambda fit: hf.simulate_dcmsv(10, mu=(1, 2, 3)), "one for each market"),
    ],
)
def test_bad_options_are_refused(fit, call, message):
    with pytest.raises(hf.DataError, match=message):
        call(fit)
