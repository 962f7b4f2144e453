"""Reduction in chunks gives what reading whole gives, warnings included."""

import warnings

import numpy as np
import pandas as pd
import pytest

import hfvol as hf
from hfvol.data import delimited

NEW_YORK = "America/New_York"


def with_notes(work):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hf.HfvolWarning)
        result = work()
    return result, sorted(str(w.message) for w in caught if w.category is not hf.UndefinedWarning)


@pytest.fixture(scope="module")
def prices():
    """Prices round the clock across the end of summer time, with a lost day, a lost hour and a filled one."""
    stamps = pd.date_range("2024-10-28", "2024-11-09", freq="10s", tz=NEW_YORK, name="time")
    price = pd.Series(
        100 * np.exp(1e-4 * np.random.default_rng(1).standard_normal(len(stamps)).cumsum()), stamps
    )
    price = price.round(4).mask((stamps.day == 6) & (stamps.hour == 14)).ffill()
    return price[(stamps.day != 31) & ~((stamps.day == 5) & (stamps.hour == 10))].rename("price")


@pytest.mark.parametrize(
    ("session", "bars", "clean"),
    [
        ("XNYS", False, False),
        ("24h", False, False),
        ("24h", False, True),
        ("18:00-11:30,12:30-17:00", True, False),
    ],
)
def test_chunks_equal_the_whole(tmp_path, monkeypatch, prices, session, bars, clean):
    monkeypatch.setattr(delimited, "BLOCK", 16_000)  # shorter than the repeated hour's two passes
    table = pd.DataFrame({"open": prices.shift().bfill(), "price": prices}) if bars else prices
    table.tz_localize(None).to_csv(tmp_path / "p.csv")
    options = {"every": "5min", "session": session, "overnight": True} | ({"stamped": "end"} if bars else {})

    def whole():
        read = hf.read_prices(tmp_path / "p.csv", tz=NEW_YORK)
        return hf.realized_measures(
            hf.intraday_returns(hf.clean_trades(read, session).prices if clean else read, **options)
        )

    expected, notes = with_notes(whole)
    held = []

    def measures(returns):
        held.append(len(returns))
        return hf.realized_measures(returns)

    found, chunk_notes = with_notes(
        lambda: hf.measure_file(
            tmp_path / "p.csv", tz=NEW_YORK, clean=clean, chunk_rows=1, measures=measures, **options
        )
    )
    pd.testing.assert_frame_equal(found, expected, rtol=1e-12)
    assert chunk_notes == notes and len(notes) >= 2 and len(held) >= 3


def test_real_trades_cleaned_in_chunks(shared, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 2**18)
    file = shared / "data/ticks_ibm_trades_2013.csv.gz"
    prices = hf.clean_trades(hf.read_prices(file, tz=NEW_YORK), "XNYS").prices
    found = hf.measure_file(
        file, "1s", "XNYS", tz=NEW_YORK, clean=True, measures=hf.realized_kernel, chunk_rows=1
    )
    expected = hf.realized_kernel(hf.intraday_returns(prices, "1s", "XNYS"))
    pd.testing.assert_series_equal(found.iloc[:, 0], expected, rtol=1e-12)


@pytest.mark.parametrize("session", [None, "09:30-16:00", "XNYS"])
def test_stamps_without_a_zone_in_chunks(tmp_path, monkeypatch, session):
    monkeypatch.setattr(delimited, "BLOCK", 2**18)
    prices = hf.simulate_prices(45, 1170, "brownian", seed=1).prices.tz_localize(None)
    prices.to_csv(tmp_path / "p.csv")
    expected = hf.realized_measures(hf.intraday_returns(prices, session=session))
    pd.testing.assert_frame_equal(
        hf.measure_file(tmp_path / "p.csv", session=session, chunk_rows=1), expected
    )


def test_files_out_of_order_are_refused(tmp_path, prices):
    prices[::-1][:3000].to_csv(tmp_path / "a.csv")
    with pytest.raises(hf.DataError, match="newest first"):
        hf.measure_file(tmp_path / "a.csv", session="24h")
    prices[:3000].to_csv(tmp_path / "a.csv"), prices[2000:5000].to_csv(tmp_path / "b.csv")
    with pytest.raises(hf.DataError, match="overlap"):
        hf.measure_file(tmp_path, session="24h")
