"""The code that the manual and the chapters show as text, run on simulated files of the names that it reads."""

import contextlib
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hfvol as hf

ROOT = Path(__file__).resolve().parents[1]


def code_of(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        text = "\n".join(
            "".join(c["source"]) for c in json.loads(text)["cells"] if c["cell_type"] == "markdown"
        )
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    return "\n".join(block for block in blocks if "to_pymc" not in block)  # its sampling takes minutes


PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), *sorted(ROOT.glob("nbs/**/*.ipynb"))]
CODE = {page.relative_to(ROOT).as_posix(): code for page in PAGES if (code := code_of(page))}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    with contextlib.chdir(folder):
        sim = hf.simulate_prices(400, 390, jump_rate=0.2, seed=1)
        sim.prices.iloc[: 100 * 391].to_csv("spy.csv")
        rv = (sim.returns**2).sum(axis=1).rename("rv")
        rv.to_csv("rv.csv")
        rv.to_excel("realized.xlsx")
        pd.DataFrame({"month": rv.rolling(22).mean(), "day": rv}).shift().dropna().to_csv("forecasts.csv")
        trades = hf.simulate_sv_acd(10, seed=1).trades
        for name in ("trades.csv", "trades.csv.gz", "spy_trades.csv.gz", "trades/a.csv.gz", "ticks/a.csv.gz"):
            Path(name).parent.mkdir(exist_ok=True)
            trades.to_csv(name)
        stocks = pd.DataFrame(
            {s: hf.simulate_prices(300, 78, seed=k).prices.price for k, s in enumerate("ABC")}
        )
        stocks.to_csv("stocks.csv")
        stocks.to_parquet("stocks.parquet")
        made = hf.simulate_dcmsv(500, phi=0.6, sigma=0.25, gamma=0.4, seed=1)
        days = pd.bdate_range("2007", periods=500, name="date")
        for name, table in {"closes": 100 * np.exp(made.returns.cumsum()), "implied": made.implied}.items():
            table.set_axis(["SPX", "FTSE"], axis=1).set_axis(days).to_csv(f"{name}.csv")
    return folder


def test_the_readme_and_the_chapters_have_code():
    assert {"README.md", "docs/input-files.md", "nbs/measures/quadratic_variation.ipynb"} <= set(CODE)


@pytest.mark.parametrize("page", CODE)
def test_a_pages_code_runs(page, files):
    with contextlib.chdir(files):
        exec(CODE[page], {} if page == "README.md" else {"hf": hf, "np": np, "pd": pd})
