"""Programs keep working, and stored results keep opening. Nothing in tests/stored may be rewritten or removed."""

import json
import runpy
import shutil
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

import hfvol as hf

STORED = Path(__file__).with_name("stored")
TOOL = runpy.run_path(str(STORED.parents[1] / "scripts/record_interface.py"))


def test_the_recorded_interface_holds_and_is_complete():
    recorded, now = json.loads((STORED / "interface.json").read_text(encoding="utf-8")), TOOL["current"]()
    assert TOOL["breaks"](recorded, now) == []
    assert now == recorded, (
        "If the additions are meant to be public for good, run scripts/record_interface.py."
    )


@pytest.mark.parametrize(
    ("new", "broken"),
    [
        (None, True),
        (["data", "n=1", "*", "k=2"], True),
        (["x", "n=2", "*", "k=2"], True),
        (["x", "*", "n=1", "k=2"], True),
        (["x", "m=0", "n=1", "*", "k=2"], True),
        (["x", "n=1"], True),
        (["x", "n=1", "*", "k=2", "needed"], True),
        (["x", "n=1", "m=0", "*", "j=0", "k=2"], False),
        (["x", "n=1", "k=2"], False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(new, broken):
    assert bool(TOOL["breaks"]({"f": ["x", "n=1", "*", "k=2"]}, {"f": new} if new else {})) == broken


def test_a_panel_of_format_1_opens_and_can_be_extended(tmp_path):
    """It holds 65 simulated days of A, 5 of B.X, and a failure. Its check sums were taken from the prices."""
    stored = hf.read_panel(shutil.copytree(STORED / "panel-1", tmp_path / "out"))
    daily, forecast = stored.daily(), stored.forecast()
    assert daily.groupby("symbol").size().to_dict() == {"A": 65, "B.X": 5} and daily.shape[1] == 18
    assert_allclose(daily.rv.groupby("symbol").sum(), [0.00133757734708, 0.000143901706002], rtol=1e-9)
    assert (
        forecast.lower["A"] < forecast.forecast["A"] < forecast.upper["A"]
        and "60 days" in forecast.reason["B.X"]
    )
    assert stored.failures.symbol.tolist() == ["BAD"] and "OutsideSessionWarning" in set(stored.notes().cause)

    hf.simulate_prices(5, 78, seed=3).prices.to_parquet(tmp_path / "C.parquet")
    extended = hf.panel(tmp_path / "C.parquet", stored.folder, session="09:30-16:00")
    assert extended.daily().drop("C").equals(daily) and len(extended.daily("C")) == 5
