"""Geweke's (2004) joint-distribution test, on the very sweeps that the models run.

Each replicate starts from a draw of the prior, and then alternates between new data and one sweep. If the sweep leaves
the posterior unchanged, the replicates end as independent draws of the prior, so every marginal has an exact test.
The prior and the data are drawn here from the models' definitions, with none of the samplers' code.
"""

import numba
import numpy as np
import pytest
from scipy import stats

import hfvol as hf
from hfvol.models.chains import new_record
from hfvol.models.latent_paths import Path, Tuning
from hfvol.models.path_gaussian import Centre, make_frame
from hfvol.models.sv_gibbs import GIBBS_SAMPLERS, gibbs_sweeps
from hfvol.models.sv_sweep import joint_sweeps, make_returns

N, REPLICATES = 12, 2000
SIZE = 1e-4  # of each of some 200 tests
LAWS = ["normal", "t", "skew-t", "vg", "skew-vg"]
SHARED = {"beta": (0.1, 0.5), "phi": (6, 2), "nu": (3, 1), "alpha": (-0.2, 0.4), "regressors": (0.1, 0.3)}
PRIORS = [
    hf.SVPriors(tau=("half-normal", 0.5), leverage=("beta", 2, 5), **SHARED),
    hf.SVPriors(tau=("inverse-gamma", 3, 0.4), leverage=("normal", -3, 1), **SHARED),
]
# A constant, a regressor that covers some returns, and one that drives the state.
X = np.array([np.ones(N), (np.arange(N) // 4 == 1) * 1.0, np.cos(np.arange(N))])


def rough_tuning(rng, thetas, k, acceptance=1.0):
    """Arbitrary, and nothing like the posterior: exactness must not depend on it."""
    mean, root = thetas.mean(axis=0), np.linalg.cholesky(np.cov(thetas.T))
    centre = Centre(*rng.normal(0, 0.2, (2, N)), np.full(N, 0.1), mean)
    means, roots = np.array([mean, mean + 0.3, mean - 0.1]), np.array([root, 0.7 * root, 0.8 * root])
    return Tuning(centre, np.array([3.0, 0.8, acceptance]), np.full(k, 0.3), 0.5 * root, means, roots)


def stationary_paths(rng, phi, size, n):
    h = rng.normal(size=(len(phi), n)) * size[:, None]
    h[:, 0] /= np.sqrt(1 - phi**2)
    for t in range(1, n):
        h[:, t] += phi * h[:, t - 1]
    return h


def driven(phi, x):
    m = np.zeros((len(phi), N))
    for t in range(1, N):
        m[:, t] = phi * m[:, t - 1] + x[t - 1]
    return m


def path_marginals(phi, size, h):
    shocks = (h[:, 1:] - phi[:, None] * h[:, :-1]) / size[:, None]
    return {
        "first state": (h[:, 0] * np.sqrt(1 - phi**2) / size, stats.norm()),
        "a shock": (shocks[:, 5], stats.norm()),
        "last shock": (shocks[:, -1], stats.norm()),
        "squared shocks": ((shocks**2).sum(axis=1), stats.chi2(shocks.shape[1])),
    }


def pvalues(marginals):
    return {
        name: stats.kstest(draws, law.cdf, nan_policy="omit").pvalue
        for name, (draws, law) in marginals.items()
    }


def assert_moved(before, after):
    """A sweep that stood still would pass every other test."""
    for old, new in zip(before.T, after.T, strict=True):
        assert stats.spearmanr(old, new, nan_policy="omit").statistic < 0.6


def geweke_sv(errors, priors, kernel, options=(), sweeps=12, acceptance=1.0):
    """The p-value of each check."""
    rng, skewed, published = (
        np.random.default_rng(1),
        errors.startswith("skew"),
        priors.tau[0] == "inverse-gamma",
    )
    laws = {
        "phi": stats.beta(6, 2, loc=-1, scale=2),
        "tau": stats.invgamma(3, scale=0.4) if published else stats.halfnorm(scale=0.5),
        "leverage": stats.norm(-3, 1) if published else stats.beta(2, 5, loc=-1, scale=2),
        **({"nu": stats.gamma(3, loc=2)} if errors != "normal" else {}),
        **({"alpha": stats.norm(-0.2, 0.4)} if skewed else {}),
    }
    phi, tau, leverage, *rest = (law.rvs(REPLICATES, rng) for law in laws.values())
    tau = np.sqrt(tau) if published else tau
    rho = leverage * tau / np.hypot(1, leverage * tau) if published else leverage
    theta = np.column_stack(
        [np.arctanh(phi), np.log(tau), np.arctanh(rho), *[np.log(v - 2) for v in rest[:1]], *rest[1:]]
    )
    means, sds = np.array([0.1, 0.1, 0.1]), np.array([0.5, 0.3, 0.3])
    b, h = rng.normal(means, sds, (REPLICATES, 3)), stationary_paths(rng, phi, tau, N + 1)

    frame, tuning, before = (
        make_frame(X, 2, means, sds),
        rough_tuning(rng, theta, 3, acceptance),
        np.c_[theta, b],
    )
    paths = [Path(frame, tuning, *state) for state in zip(theta, b, h, strict=True)]
    data, record = (
        make_returns(np.where(np.arange(N) == 7, np.nan, 1), errors, True, priors),
        new_record(paths[0], 1),
    )
    # Compiled once for these types, which spares working them out on every call.
    sweep = kernel.compile(tuple(map(numba.typeof, (data, paths[0], record, 0, 1, rng, *options))))

    def scale_and_lean():
        phi, gamma = np.tanh(theta[:, 0]), np.sinh(theta[:, 2]) / np.exp(theta[:, 1])
        level = h[:, :-1] + b[:, :2] @ X[:2] + b[:, [2]] * driven(phi, X[2])
        return np.exp(level), gamma[:, None] * (h[:, 1:] - phi[:, None] * h[:, :-1])

    drift = np.zeros(REPLICATES)
    for _ in range(sweeps):
        delta = np.ones((REPLICATES, N))
        if errors != "normal":
            half = 1 + np.exp(theta[:, [3]]) / 2
            delta = rng.gamma(half, 1 / half, delta.shape) ** (1 if errors.endswith("vg") else -1)
        z = skewed * theta[:, [-1]] * delta + np.sqrt(delta) * rng.normal(size=delta.shape)
        scale, lean = scale_and_lean()
        returns = scale * (z + lean)
        for path, y in zip(paths, returns * data.seen, strict=True):
            data.y[:] = y
            sweep(data, path, record, 0, 1, rng, *options)
        # A sweep that ignored the data would keep the prior too. The errors that it implies must keep their size.
        scale, lean = scale_and_lean()
        drift += (np.log1p((returns / scale - lean) ** 2) - np.log1p(z**2)) @ data.seen

    assert_moved(before, np.c_[theta, b])
    phi, tau = np.tanh(theta[:, 0]), np.exp(theta[:, 1])
    ends = [phi, tau**2, np.sinh(theta[:, 2]) / tau] if published else [phi, tau, np.tanh(theta[:, 2])]
    ends += [*(2 + np.exp(theta[:, 3:4].T)), *theta[:, 4:].T]
    marginals = {name: (draws, law) for (name, law), draws in zip(laws.items(), ends, strict=True)}
    marginals |= {f"b{j}": (b[:, j], stats.norm(means[j], sds[j])) for j in range(3)}
    return pvalues(marginals | path_marginals(phi, tau, h)) | {
        "errors": stats.ttest_1samp(drift, 0, nan_policy="omit").pvalue,
        "none ran away": float(np.isfinite(np.c_[theta, b, h, drift]).all()),
    }


@pytest.mark.parametrize("errors", LAWS)
@pytest.mark.parametrize(
    "priors, acceptance", [(PRIORS[0], 1.0), (PRIORS[1], 0.4)], ids=["plain", "with scales"]
)
def test_joint_sweep(errors, priors, acceptance):
    found = geweke_sv(errors, priors, joint_sweeps, acceptance=acceptance)
    assert min(found.values()) > SIZE, found


@pytest.mark.parametrize(
    "errors, priors, sampler",
    [
        ("normal", PRIORS[1], "interweaving"),
        ("t", PRIORS[0], "block"),
        ("skew-t", PRIORS[1], "interweaving+scale"),
        ("vg", PRIORS[1], "block+scale"),
        ("skew-vg", PRIORS[0], "interweaving+scale"),
    ],
    ids=LAWS,
)
def test_gibbs_sweep(errors, priors, sampler):
    found = geweke_sv(errors, priors, gibbs_sweeps, (*GIBBS_SAMPLERS[sampler], True), sweeps=40)
    assert min(found.values()) > SIZE, found


@pytest.mark.filterwarnings("ignore:overflow")
def test_it_fails_when_the_step_for_phi_leaves_out_the_likelihood():
    """The first case above, but for that one omission."""
    found = geweke_sv("normal", PRIORS[1], gibbs_sweeps, (*GIBBS_SAMPLERS["interweaving"], False), sweeps=40)
    assert found.pop("errors") < SIZE**2
    del found["none ran away"]  # some do, but the marginals of the rest must show the fault too
    assert min(found.values()) < SIZE, found


def test_the_gibbs_path_stays_in_reach_after_outliers_under_strong_leverage():
    """Unbounded Newton steps diverge here, and rounding then accepts a wild block once in some 400 sweeps."""
    rng, y = np.random.default_rng(1), np.array([-2, -120, 110, 0.5, -0.5, -6, 12, np.nan, 5, 3, 4, -0.4])
    theta, b = np.array([0.3, -0.3, -1.4, 1.2, 0.3]), np.array([0.6, 0.2, 0.7])
    frame, data = make_frame(X, 2, b, np.full(3, 0.3)), make_returns(y, "skew-vg", True, PRIORS[0])
    h = np.r_[np.log1p(np.abs(np.nan_to_num(y))) - 1, 0]
    for _ in range(5000):
        tuning = rough_tuning(rng, rng.normal(theta, 1, (20, 5)), 3)
        path = Path(frame, tuning, theta.copy(), b.copy(), h.copy())
        gibbs_sweeps(data, path, new_record(path, 1), 0, 1, rng, False, False, True)
        assert np.abs(path.h).max() < 20  # over 25 s.d. of its prior
