"""Prints the tables and draws the figure of docs/validation/wavelets.md."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hfvol as hf

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def against_biwavelet(name: str) -> None:
    folder = SHARED / "reference/wavelet"
    data = pd.read_csv(folder / f"{name}.csv.gz", index_col=0)
    theirs = pd.read_csv(folder / f"{name}_biwavelet_rsq.csv.gz", index_col=[0, 1])
    ours, times = hf.wavelet_coherence(data.iloc[:, 0], data.iloc[:, 1], seed=1), theirs.columns.astype(int)
    gap = np.abs(ours.coherence.to_numpy()[:, times] - theirs.to_numpy())
    clear = gap[ours.clear.to_numpy()[:, times]]
    print(f"{name}: median {np.median(clear):.1e}, largest clear {clear.max():.1e}, largest {gap.max():.2f}")
    levels = json.loads((folder / f"{name}_biwavelet_meta.json").read_text()).get("sig95_mean_inside_coi")
    if levels and ours.thresholds is not None:
        table = ours.thresholds.to_frame("hfvol").assign(biwavelet=np.array(levels, float))
        print(table.iloc[::12].round(3), "\nmean absolute gap", (table.hfvol - table.biwavelet).abs().mean())


def nino3() -> None:
    nino = pd.read_csv(SHARED / "data/wavelet_nino3.csv.gz", index_col=0).iloc[:, 0]
    transform = hf.wavelet_transform(nino, dt=0.25)
    spectrum, error = transform.global_spectrum, np.sqrt(np.mean((transform.inverse() - nino) ** 2))
    print(f"NINO3: variance {nino.var(ddof=0):.3f}, on the map {spectrum.variance.sum():.3f}")
    print(f"error of the inverse {error:.3f}, peak at {spectrum.power.idxmax():.1f} years")


def size(phi: float, n: int, shocks: str = "normal", partial: bool = False) -> None:
    """Each of 100 samples has its own estimates and its own 100 surrogates."""
    rng, shares = np.random.default_rng(1), []
    for _ in range(100):
        noise = rng.standard_normal((3, n + 500)) if shocks == "normal" else rng.standard_t(3, (3, n + 500))
        x, y, z = lfilter([1], [1, -phi], noise)[:, 500:]
        result = hf.wavelet_coherence(x, y, given=z if partial else None, surrogates=100, seed=rng)
        shares.append(np.asarray(result.significant)[result.clear.to_numpy()].mean())
    print(f"phi {phi}, n {n}, {shocks}, partial {partial}: {np.mean(shares):.2%} ± {np.std(shares) / 10:.2%}")


def ftse_and_cac() -> None:
    table = pd.read_csv(
        SHARED / "data/realized_oxfordman_v01_1996_2009.csv.gz", index_col=0, parse_dates=True
    )
    names = {"FTSE": "FTSE.100", "CAC": "CAC.40", "Dow": "Dow.Jones.Industrials"}
    ftse, cac, dow = (np.log(table[f"{v}.Realized.Variance"].dropna()).rename(k) for k, v in names.items())
    result = hf.wavelet_coherence(ftse, cac, seed=1)
    print(result.summary(), hf.wavelet_coherence(ftse, cac, given=dow, seed=1).summary(), sep="\n")
    fast = result.band(2, 16).coherence
    print(fast.groupby(fast.index.year).mean().round(2).to_dict())
    result.plot().get_figure().savefig(ROOT / "docs/validation/wavelets_ftse_cac.png", dpi=90)


if __name__ == "__main__":
    against_biwavelet("ao_baltic")
    against_biwavelet("mei_npgo")
    nino3()
    ftse_and_cac()
    for phi, n in [(0.0, 500), (0.9, 500), (1.0, 500), (0.9, 64)]:
        size(phi, n)
    size(0.9, 500, partial=True)
    size(0.9, 500, shocks="t3")
