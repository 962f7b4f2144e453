"""The libraries that most notebooks load, so that run_notebooks.py pays for them once. hfvol is not among them."""

from importlib import import_module

import numba

for name in (
    "nbdev.test pandas pyarrow.parquet matplotlib.pyplot matplotlib_inline.backend_inline "
    "scipy.stats scipy.signal statsmodels.api arch exchange_calendars"
).split():
    import_module(name)

numba.njit(lambda x: x + 1)(1)  # numba loads most of itself on its first compilation
