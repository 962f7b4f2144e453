"""Properties of the sampler on random ticks."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hfvol as hf

SEEDED = settings(max_examples=40, derandomize=True, deadline=None, database=None)
ZONES = ["America/New_York", "Europe/London", "Asia/Kolkata", "UTC"]


@st.composite
def markets(draw):
    """Four days of ticks on whole seconds, with ties, near a change of the clocks; hours; and an interval."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    start = pd.Timestamp(
        draw(st.sampled_from(["2024-03-09", "2024-03-29", "2024-10-26", "2024-11-01"])), tz="UTC"
    )
    seconds = np.sort(rng.integers(0, 4 * 86400 // 20, draw(st.integers(3000, 6000)))) * 20
    stamps = (start + pd.to_timedelta(seconds, "s")).tz_convert(draw(st.sampled_from(ZONES)))
    prices = pd.Series(50 * np.exp(1e-3 * rng.standard_normal(len(stamps)).cumsum()), stamps)
    opens, closes = draw(st.integers(4 * 60, 11 * 60)), draw(st.integers(13 * 60, 23 * 60))
    hours = f"{opens // 60:02}:{opens % 60:02}-{closes // 60:02}:{closes % 60:02}"
    return prices, hours, draw(st.sampled_from(["40s", "1min", "7min", "1h"]))


@SEEDED
@given(markets())
def test_returns_equal_a_plain_previous_tick_search(market):
    prices, hours, every = market
    returns = hf.intraday_returns(prices, every, hours, max_gap="1D")
    assert len(returns) >= 3
    for day, row in returns.iterrows():
        start, end = (pd.Timestamp(f"{day:%Y-%m-%d} {t}", tz=prices.index.tz) for t in hours.split("-"))
        inside = prices[start:end]
        grid = pd.date_range(start, end, freq=every).union([end])[1:]
        sampled = inside.groupby(level=0).last().reindex(grid, method="ffill").fillna(inside.iloc[0])
        assert_allclose(row.dropna(), np.diff(np.log([inside.iloc[0], *sampled])), rtol=1e-9, atol=1e-14)


@SEEDED
@given(markets(), st.sampled_from(["s", "ms", "ns"]), st.sampled_from(ZONES), st.floats(1e-6, 1e6))
def test_unit_resolution_and_shown_zone_change_nothing(market, unit, shown, factor):
    prices, hours, every = market
    other = (factor * prices).set_axis(prices.index.as_unit(unit).tz_convert(shown))
    expected = hf.intraday_returns(prices, every, hours)
    found = hf.intraday_returns(other, every, hours, tz=str(prices.index.tz))
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9, atol=1e-14)


@SEEDED
@given(markets(), st.booleans())
def test_returns_with_the_nights_add_up_to_the_whole_move(market, all_day):
    prices, hours, every = market
    returns = hf.intraday_returns(prices, every, "24h" if all_day else hours, overnight=True, max_gap="2D")
    inside = prices if all_day else prices.between_time(*hours.split("-"))
    assert_allclose(np.nansum(returns), np.log(inside.iloc[-1] / inside.iloc[0]), rtol=1e-9, atol=1e-12)


@SEEDED
@given(markets(), st.floats(0.5, 0.95))
def test_later_prices_change_no_earlier_day(market, share):
    prices, hours, every = market
    early = hf.intraday_returns(prices.iloc[: int(share * len(prices))], every, hours, overnight=True).iloc[
        :-1
    ]
    whole = hf.intraday_returns(prices, every, hours, overnight=True)
    pd.testing.assert_frame_equal(whole.loc[early.index, early.columns], early, check_exact=True)
