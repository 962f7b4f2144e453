from pathlib import Path

import matplotlib
import pandas as pd
import pytest

import hfvol as hf

matplotlib.use("Agg")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and peers' results beside the checkout. It is not distributed."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data and reference values in ../shared, which are not distributed")
    return SHARED


@pytest.fixture(scope="session")
def sp500(shared):
    """The daily S&P 500 measures of Bollerslev, Patton and Quaedvlieg (2016), in squared percent."""
    table = pd.read_csv(shared / "data/realized_sp500_bpq2016.csv.gz", index_col="date", parse_dates=True)
    names = {"RV": "rv", "RQ": "rq", "BPV": "bv", "RVn": "rs_neg", "RVp": "rs_pos", "TPQ": "tq"}
    return table[list(names)].rename(columns=names)


@pytest.fixture(scope="session")
def simulated():
    return hf.simulate_prices(400, 78, "sv2f", jump_rate=0.2, seed=1)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
