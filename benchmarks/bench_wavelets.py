"""Wavelet coherence."""

import io
import tracemalloc
from collections.abc import Iterator
from contextlib import redirect_stdout

import numpy as np
import pycwt
from harness import Row, cpu
from scipy.signal import lfilter

import hfvol as hf

N = 2048
X, Y = lfilter([1], [1, -0.7], np.random.default_rng(1).standard_normal((2, N)))


def ours(surrogates: int) -> object:
    result = hf.wavelet_coherence(X, Y, surrogates=surrogates, seed=1)
    return result.coherence, result.phase, result.significant


def one_pycwt_surrogate() -> object:
    smallest = 2 / pycwt.Morlet().flambda()
    scales = round(12 * np.log2(N / smallest))
    with redirect_stdout(io.StringIO()):
        return pycwt.wct_significance(
            0.7,
            0.7,
            1,
            1 / 12,
            smallest,
            scales,
            wavelet=pycwt.Morlet(),
            mc_count=1,
            progress=False,
            cache=False,
        )


def peak(surrogates: int) -> float:
    tracemalloc.start()
    ours(surrogates)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return megabytes


def run() -> Iterator[Row]:
    took, theirs = cpu(lambda: ours(0), 21), cpu(lambda: pycwt.wct(X, Y, 1, sig=False))
    yield Row("coherence and phase, 2,048 days", took, "pycwt", theirs, "20 ms", took <= 0.02)
    took, theirs = cpu(lambda: ours(300), 3), 300 * cpu(one_pycwt_surrogate, 1, warm=False)
    yield Row("the same with 300 surrogates", took, "pycwt, one surrogate × 300", theirs, "2 s", took <= 2)
    many, few = peak(1000), peak(30)
    yield Row(
        "peak memory with 1,000 surrogates", many, "hfvol with 30", few, "no growth", many < 1.05 * few, "MB"
    )
