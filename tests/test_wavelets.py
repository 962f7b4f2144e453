import json
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter

import hfvol as hf

DAYS = pd.bdate_range("2020-01-01", periods=600)


def red(rng, phi, n=600):
    return lfilter([1], [1, -phi], rng.standard_normal(n + 500))[500:]


@pytest.fixture
def pair():
    rng = np.random.default_rng(1)
    x = red(rng, 0.7)
    return pd.Series(x, DAYS, name="A"), pd.Series(np.roll(x, 2) + red(rng, 0.5), DAYS, name="B")


@pytest.mark.parametrize("name", ["ao_baltic", "mei_npgo"])
def test_agrees_with_biwavelet(shared, name):
    stem = f"{shared}/reference/wavelet/{name}"
    data = pd.read_csv(f"{stem}.csv.gz", index_col=0)
    theirs, phase = (pd.read_csv(f"{stem}_biwavelet_{k}.csv.gz", index_col=[0, 1]) for k in ("rsq", "phase"))
    meta, times = json.loads((shared / f"{stem}_biwavelet_meta.json").read_text()), theirs.columns.astype(int)
    ours = hf.wavelet_coherence(data.iloc[:, 0], data.iloc[:, 1], surrogates=0)
    clear = ours.clear.to_numpy()[:, times]
    assert_allclose(ours.periods, theirs.index.get_level_values("period"))
    assert_allclose(ours.coi[1:-1], meta["coi"][1:-1])
    assert np.abs(ours.coherence.to_numpy()[:, times] - theirs.to_numpy())[clear].max() < 2e-3
    cross = hf.cross_wavelet(data.iloc[:, 0], data.iloc[:, 1]).phase.to_numpy()[: len(phase), times]
    assert_allclose(np.exp(1j * cross), np.exp(1j * phase.to_numpy()), rtol=1e-6)


def test_nino3_keeps_its_variance_and_is_rebuilt(shared):
    nino = pd.read_csv(shared / "data/wavelet_nino3.csv.gz", index_col=0).iloc[:, 0]
    transform = hf.wavelet_transform(nino, dt=0.25)
    spectrum = transform.global_spectrum
    assert_allclose(spectrum["variance"].sum(), nino.var(ddof=0), rtol=0.05)
    assert_allclose(transform.band(0, np.inf).mean(), spectrum["variance"].sum())
    assert np.mean((transform.inverse() - nino) ** 2) < 0.01 * nino.var()
    assert 2 < spectrum["power"].idxmax() < 8  # El Niño, in years


def test_a_wave_packet_inside_the_map_is_rebuilt_exactly():
    t = np.arange(1000) - 500
    x = np.cos(t / 4) * np.exp(-((t / 60) ** 2))
    transform = hf.wavelet_transform(x + 3)
    assert_allclose(transform.inverse(), x + 3, rtol=1e-6)
    assert_allclose(transform.inverse(0, 25) + transform.inverse(25), x + 3, rtol=1e-6)
    assert_allclose(transform.global_spectrum["variance"].sum(), x.var(), rtol=1e-6)


@pytest.mark.parametrize("phi", [0.0, 0.8])
def test_red_noise_tests_hold_their_size(phi):
    rng, shares = np.random.default_rng(1), []
    for _ in range(60):
        x, y = red(rng, phi, 500), red(rng, phi, 500)
        one, both = hf.wavelet_transform(x), hf.cross_wavelet(x, y)
        clear, spectrum = one.clear.to_numpy(), one.global_spectrum.loc[:64]
        cells = [result.significant.to_numpy()[clear].mean() for result in (one, both)]
        shares.append([*cells, (spectrum.power > spectrum.threshold).mean()])
    local, cross, overall = np.mean(shares, axis=0)
    assert_allclose([local, cross], 0.05, rtol=0.15)
    assert 0.02 < overall < 0.07  # the variance is estimated from the same data


@pytest.mark.parametrize(
    ("ar", "alpha"), [((0.0, 0.5), 0.05), ((0.9, 0.98), 0.05), ((0.7, 0.7, 0.7), 0.05), ((0.7, 0.7), 0.2)]
)
def test_independent_series_are_significant_in_alpha_of_cells(ar, alpha):
    rng, thresholds, shares = np.random.default_rng(2), None, []
    for _ in range(50):
        x, y, *z = (red(rng, phi, 500) for phi in ar)
        result = hf.wavelet_coherence(
            x, y, given=z[0] if z else None, alpha=alpha, seed=1, thresholds=thresholds
        )
        thresholds = result.thresholds
        shares.append(result.significant.to_numpy()[result.clear.to_numpy()].mean())
    assert_allclose(np.mean(shares), alpha, rtol=0.15)


@pytest.mark.parametrize("lag", [-4, 1, 3])
def test_a_planted_lag_is_recovered(lag):
    x = pd.Series(red(np.random.default_rng(1), 0.6), DAYS)
    result = hf.wavelet_coherence(x, x.shift(lag), surrogates=0)
    assert_allclose(result.table().lead["16 to 32":"32 to 64"], lag, rtol=0.1)
    assert_allclose(result.lead.loc[20:60, "2020-06":"2021-12"].median(axis=None), lag, rtol=0.1)
    assert result.significant is None


def test_opposition_averages_to_half_a_turn(pair):
    noise = 0.1 * np.random.default_rng(2).standard_normal(600)
    assert_allclose(
        hf.wavelet_coherence(pair[0], noise - pair[0], surrogates=0).band(8, 64).phase.abs(), np.pi, rtol=0.03
    )


def test_swapping_keeps_coherence_and_flips_phase(pair):
    one, other = (hf.wavelet_coherence(*series, surrogates=20, seed=1) for series in (pair, pair[::-1]))
    assert_allclose(one.coherence, other.coherence, rtol=1e-9)
    assert_allclose(one.phase, -other.phase, rtol=1e-7)
    assert_array_equal(one.significant, other.significant)


def test_units_and_zones_change_nothing(pair):
    x, y = pair
    plain = hf.wavelet_coherence(x, y, surrogates=20, seed=1)
    tokyo = (1e-9 * x).set_axis((DAYS + pd.Timedelta("8h")).tz_localize("Asia/Tokyo").as_unit("s"))
    new_york = (1e6 * (y + 50)).set_axis((DAYS + pd.Timedelta("20h")).tz_localize("America/New_York"))
    other = hf.wavelet_coherence(tokyo, new_york, surrogates=20, seed=1, dt=1 / 252)
    assert_allclose(other.coherence, plain.coherence, rtol=1e-8)
    assert_allclose(other.thresholds, plain.thresholds)
    assert_allclose(252 * other.lead, plain.lead, rtol=1e-6)
    assert_allclose(252 * other.coi, plain.coi)


def test_partial_coherence_follows_its_formula(pair):
    x, y = pair
    z = x.shift(-1, fill_value=0) + red(np.random.default_rng(3), 0.3)
    results = (hf.wavelet_coherence(*two, surrogates=0) for two in [(x, y), (x, z), (y, z)])
    xy, xz, yz = (np.sqrt(r.coherence.to_numpy()) * np.exp(1j * r.phase.to_numpy()) for r in results)
    expected = (xy - xz * yz.conj()) / np.sqrt((1 - abs(xz) ** 2) * (1 - abs(yz) ** 2))
    partial = hf.wavelet_coherence(x, y, given=z, surrogates=0)
    assert_allclose(np.sqrt(partial.coherence) * np.exp(1j * partial.phase), expected, rtol=1e-7)


def test_a_copy_is_fully_coherent_and_leaves_nothing_when_given(pair):
    x, y = pair
    assert_allclose(hf.wavelet_coherence(x, 3 * x + 1, surrogates=0).coherence, 1)
    with pytest.warns(hf.NoPowerWarning, match="copy"):
        assert (hf.wavelet_coherence(x, y, given=2 * x, surrogates=0).coherence == 0).all(axis=None)


@pytest.mark.parametrize("n", [32, 33, 65, 300])
@pytest.mark.parametrize("shape", ["trend", "explosive", "walk", "zigzag"])
def test_awkward_series_get_a_test(shape, n):
    rng, t = np.random.default_rng(1), np.arange(n)
    x = {"trend": t, "explosive": 1.05**t, "walk": rng.standard_normal(n).cumsum(), "zigzag": (-1.0) ** t}[
        shape
    ]
    result = hf.wavelet_coherence(x, rng.standard_normal(n), surrogates=20, seed=1)
    assert result.ar.abs().max() < 1
    assert result.thresholds.between(0.05, 0.999).all()
    assert ((result.coherence >= 0) & (result.coherence <= 1)).all(axis=None)


def test_holidays_are_dropped_and_reported(pair):
    x, y = pair
    with pytest.warns(hf.UnsharedDaysWarning, match="2 of A, 1 of B") as caught:
        result = hf.wavelet_coherence(x.drop(DAYS[10]), y.drop(DAYS[[50, 51]]), surrogates=0)
    assert caught[0].message.days == tuple(DAYS[[10, 50, 51]])
    plain = hf.wavelet_coherence(*(np.delete(s.to_numpy(), [10, 50, 51]) for s in pair), surrogates=0)
    assert_allclose(result.coherence, plain.coherence)


def test_each_pair_of_a_table_keeps_its_own_days(pair):
    table = pd.concat(pair, axis=1).assign(C=np.where(np.arange(600) % 50 == 7, np.nan, pair[0] ** 2))
    pairs = hf.pairwise_coherence(table, surrogates=5, seed=1)
    assert {names: len(result.data) for names, result in pairs.items()} == {
        ("A", "B"): 600,
        ("A", "C"): 588,
        ("B", "C"): 588,
    }
    assert_allclose(pairs["A", "B"].coherence, hf.wavelet_coherence(*pair, surrogates=0).coherence)
    assert "16 to 32" in str(pickle.loads(pickle.dumps(pairs)).summary())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda x: x.mask(x.index == DAYS[100]), "gap inside: 1 missing value, at 2020-05-20"),
        (lambda x: x.drop(DAYS[100:130]), "gap inside, from 2020-05-19 to 2020-07-01"),
        (lambda x: 0 * x + 0.1, "constant"),
        (lambda x: x[:20], "too short"),
        (lambda x: x.shift(900, freq="D"), "no day"),
        (lambda x: x.to_numpy()[:500], "500 and 600 rows"),
        (lambda x: x.mask(x.index == DAYS[5], -np.inf), "infinite"),
        (lambda x: pd.concat([x, x[:1]]), "several rows"),
    ],
)
def test_bad_series_are_refused(pair, spoil, message):
    with pytest.raises(hf.DataError, match=message):
        hf.wavelet_coherence(spoil(pair[0]), pair[1])


def test_thresholds_must_suit_the_problem(pair):
    x, y = pair
    thresholds = hf.wavelet_coherence(x, y, surrogates=5, seed=1).thresholds
    with pytest.raises(hf.DataError, match="same length"):
        hf.wavelet_coherence(x[:300], y[:300], thresholds=thresholds)
    with pytest.raises(hf.DataError, match="Partial"):
        hf.wavelet_coherence(x, y, given=x * y, thresholds=thresholds)


def test_memory_does_not_grow_with_surrogates(pair):
    peaks = []
    for surrogates in (1, 10, 300):
        tracemalloc.start()
        hf.wavelet_coherence(*pair, surrogates=surrogates, seed=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.05 * peaks[1]


def test_arrows_point_up_when_the_first_series_leads():
    from matplotlib.quiver import Quiver

    wave = np.sin(2 * np.pi * np.arange(608) / 32)
    noise = 0.2 * np.random.default_rng(1).standard_normal((2, 600))
    result = hf.wavelet_coherence(wave[8:] + noise[0], wave[:-8] + noise[1], surrogates=20, seed=1)
    ax = pickle.loads(pickle.dumps(result)).plot()
    (arrows,) = (artist for artist in ax.collections if isinstance(artist, Quiver))
    assert arrows.V[np.abs(arrows.Y - 32) < 6].min() > 0.95
    assert "↑ x leads" in ax.get_xlabel() and ax.get_yscale() == "log"
