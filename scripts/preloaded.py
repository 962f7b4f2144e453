"""The libraries that most notebooks load, so that run_notebooks.py pays for them once. hfvol is not among them."""

# ruff: noqa: F401
import arch
import exchange_calendars
import matplotlib.pyplot
import matplotlib_inline.backend_inline
import nbdev.test
import numba
import pyarrow.parquet
import scipy.signal
import statsmodels.api

numba.njit(lambda x: x + 1)(1)  # numba loads most of itself on its first compilation
