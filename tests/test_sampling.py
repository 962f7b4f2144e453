"""Sessions and previous-tick sampling."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfvol as hf

NEW_YORK = "America/New_York"


def walk(start, end, tz=NEW_YORK, freq="min", seed=1):
    """Simulated prices round the clock."""
    stamps = pd.date_range(start, end, freq=freq, tz=tz)
    return pd.Series(
        100 * np.exp(3e-4 * np.random.default_rng(seed).standard_normal(len(stamps)).cumsum()), stamps
    )


def log_moves(prices, start, end, every="5min"):
    return np.diff(np.log(prices[start:end].asfreq(every)))


def bars(prices, stamp_after_start):
    """Five-minute bars of regular hours, stamped the given time after they start."""
    edges = prices.asfreq("5min")
    table = pd.DataFrame({"open": edges, "price": edges.shift(-1)}).between_time("09:30", "15:55")
    return table.set_axis(table.index + pd.Timedelta(stamp_after_start))


def test_grid_equals_highfrequency(shared):
    folder = shared / "reference/highfrequency"
    expected = pd.read_csv(folder / "grid_5min.csv").query("series == 'XXX'").ret.dropna()
    trades = pd.read_csv(folder / "sampleTData.csv.gz", index_col="DT", parse_dates=True).PRICE
    assert_allclose(hf.intraday_returns(trades, "5min", "XNYS").to_numpy().ravel(), expected, rtol=1e-9)


def test_holidays_and_half_days_come_from_the_calendar():
    prices = walk("2024-07-02", "2024-07-06")
    with pytest.warns(hf.OutsideSessionWarning):
        returns = hf.intraday_returns(prices, "5min", "XNYS")
    assert returns.count(axis=1).rename(lambda day: day.day).to_dict() == {2: 78, 3: 42, 5: 78}
    assert_allclose(
        returns.loc["2024-07-03"].dropna(),
        log_moves(prices, "2024-07-03 09:30", "2024-07-03 13:00"),
        rtol=1e-9,
    )


def test_calendar_reaches_back_past_twenty_years():
    assert hf.intraday_returns(walk("1995-03-01", "1995-03-02"), "5min", "XNYS").shape == (1, 78)


@pytest.mark.parametrize("session", ["XTKS", "09:00-11:30,12:30-15:00"])
def test_no_return_spans_lunch_unless_asked(session):
    prices = walk("2024-06-03", "2024-06-05", "Asia/Tokyo")
    morning, afternoon = (
        log_moves(prices, f"2024-06-04 {a}", f"2024-06-04 {b}")
        for a, b in [("09:00", "11:30"), ("12:30", "15:00")]
    )
    assert_allclose(
        hf.intraday_returns(prices, "5min", session).iloc[1], np.r_[morning, afternoon], rtol=1e-9
    )
    whole = hf.intraday_returns(prices, "5min", session, overnight=True).iloc[1]
    assert whole.count() == 62
    assert_allclose(whole.sum(), np.log(prices["2024-06-04 15:00"] / prices["2024-06-03 15:00"]), rtol=1e-9)


def test_a_session_across_midnight_takes_its_closing_date():
    prices = walk("2024-06-02 18:00", "2024-06-04 17:00")
    returns = hf.intraday_returns(prices, "5min", "18:00-17:00")
    assert list(returns.index.day) == [3, 4]
    assert returns.index[0] + returns.columns[0] == pd.Timestamp("2024-06-02 18:05")
    assert_allclose(returns.iloc[0], log_moves(prices, "2024-06-02 18:00", "2024-06-03 17:00"), rtol=1e-9)


@pytest.mark.parametrize(
    ("start", "end", "hours"), [("2024-03-09", "2024-03-12", 23), ("2024-11-02", "2024-11-05", 25)]
)
def test_both_clock_changes(start, end, hours):
    prices = walk(start, end)
    returns = hf.intraday_returns(prices, "5min", "24h")
    assert returns.count(axis=1).tolist() == [288, 12 * hours, 288]
    assert_allclose(returns.stack().dropna(), np.diff(np.log(prices.iloc[::5])), rtol=1e-9)
    naive = hf.intraday_returns(prices.tz_localize(None), "5min", "24h", tz=NEW_YORK)
    pd.testing.assert_frame_equal(naive, returns)
    day = str(returns.index[-1].date())
    regular = hf.intraday_returns(prices.tz_convert("UTC"), "5min", "XNYS").loc[day]
    assert_allclose(regular, log_moves(prices, f"{day} 09:30", f"{day} 16:00"), rtol=1e-9)


def test_a_24_hour_market_loses_nothing_at_midnight():
    prices = walk("2024-01-01", "2024-01-03 23:59", "UTC", "7s").sample(3000, random_state=1).sort_index()
    returns = hf.intraday_returns(prices, "5min", "24h")
    assert returns.shape == (3, 288)
    assert_allclose(returns.to_numpy().sum(), np.log(prices.iloc[-1] / prices.iloc[0]), rtol=1e-9)


def test_the_close_ends_a_short_last_interval():
    prices = walk("2024-06-03", "2024-06-04")
    returns = hf.intraday_returns(prices, "1h", "XNYS")
    assert returns.columns[-2:].tolist() == [pd.Timedelta("15:30:00"), pd.Timedelta("16:00:00")]
    assert_allclose(
        returns.iloc[0, -1], np.log(prices["2024-06-03 16:00"] / prices["2024-06-03 15:30"]), rtol=1e-9
    )


@pytest.mark.parametrize("session", ["XNYS", "09:30-16:00", None])
@pytest.mark.parametrize(
    ("stamp", "told"),
    [("0s", "their start"), ("5min", "their end"), ("4min", "1min before"), ("299s", "1s before")],
)
def test_every_habit_of_stamping_bars_gives_the_same_returns(session, stamp, told):
    prices = walk("2024-06-03", "2024-06-06")
    with pytest.warns(hf.BarStampWarning, match=told):
        returns = hf.intraday_returns(bars(prices, stamp), "5min", session)
    assert_allclose(returns, hf.intraday_returns(prices, "5min", "XNYS"), rtol=1e-9)


def test_the_stamping_can_be_overridden():
    table = bars(walk("2024-06-03", "2024-06-04"), "0s")
    returns = hf.intraday_returns(table, "5min", "XNYS", stamped="end")
    assert_allclose(returns.iloc[0, 0], np.log(table.price.iloc[1] / table.open.iloc[1]), rtol=1e-9)


def test_a_gap_is_missing_and_its_catch_up_is_no_return():
    prices = walk("2024-06-03", "2024-06-05")
    holed = prices.drop(prices["2024-06-04 11:01":"2024-06-04 11:59"].index)
    with pytest.warns(hf.MissingHoursWarning) as caught:
        returns = hf.intraday_returns(holed, "5min", "XNYS")
    assert caught.pop(hf.MissingHoursWarning).message.days == (pd.Timestamp("2024-06-04"),)
    expected = hf.intraday_returns(prices, "5min", "XNYS")
    expected.iloc[1, 18:30] = np.nan
    assert_allclose(returns, expected, rtol=1e-9)
    patient = hf.intraday_returns(holed, "5min", "XNYS", max_gap="2h")
    assert_allclose(patient.sum(axis=1), hf.intraday_returns(prices, "5min", "XNYS").sum(axis=1), rtol=1e-9)


def test_an_absent_trading_day_is_reported():
    prices = walk("2024-06-03", "2024-06-06")
    with pytest.warns(hf.MissingDaysWarning, match="2024-06-04"):
        assert len(hf.intraday_returns(prices.drop(prices["2024-06-04"].index), "5min", "XNYS")) == 2


@pytest.mark.parametrize("hours", ["09:30-16:00", "09:00-11:30,12:30-15:00", "18:00-17:00", "24h"])
def test_hours_are_taken_from_the_data(hours):
    prices = walk("2024-06-03", "2024-06-14")
    if hours != "24h":
        prices = pd.concat([prices.between_time(*part.split("-")) for part in hours.split(",")]).sort_index()
    with pytest.warns(hf.SessionWarning, match=hours):
        returns = hf.intraday_returns(prices)
    pd.testing.assert_frame_equal(returns, hf.intraday_returns(prices, session=hours))


@pytest.mark.parametrize("session", ["XNYS", None])
def test_no_result_depends_on_price_unit_stamp_resolution_or_zone(session):
    prices = walk("2024-02-20", "2024-03-28").between_time("09:30", "16:00")
    expected = hf.intraday_returns(prices, "5min", session)
    others = [prices.set_axis(prices.index.as_unit(unit)) for unit in ("s", "ms", "us", "ns")]
    others += [prices.tz_convert(zone) for zone in ("UTC", "Asia/Tokyo", "Europe/Berlin")] + [prices * 1e4]
    for other in others:
        pd.testing.assert_frame_equal(
            hf.intraday_returns(other, "5min", session), expected, rtol=1e-7, atol=0
        )


def test_unsorted_and_missing_prices_are_reported_and_the_input_is_untouched():
    prices = walk("2024-06-03 09:30", "2024-06-03 16:00")
    messy = prices.sample(frac=1, random_state=1).mask(lambda p: p.index.minute == 31)
    copy = messy.copy()
    with warnings.catch_warnings(record=True, action="always") as caught:
        returns = hf.intraday_returns(messy, "5min", "XNYS")
    assert {w.category for w in caught} == {hf.OrderWarning, hf.MissingValueWarning}
    assert {w.filename for w in caught} == {__file__}
    assert returns.equals(hf.intraday_returns(prices, "5min", "XNYS")) and messy.equals(copy)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda p: hf.intraday_returns(p, session="NOPE"), "exchange code"),
        (lambda p: hf.intraday_returns(p, session="9:30 to 16:00"), "cannot be read"),
        (lambda p: hf.intraday_returns(p, every=5), "length of time"),
        (lambda p: hf.intraday_returns(p, "1us", "XNYS"), "max_cells"),
        (lambda p: hf.intraday_returns(p.between_time("01:00", "05:00"), session="XNYS"), "check tz="),
        (lambda p: hf.intraday_returns(p.reset_index(drop=True)), "indexed by time"),
        (lambda p: hf.intraday_returns(p.iloc[:0]), "no prices"),
        (lambda p: hf.intraday_returns(p.iloc[600:601]), "too few prices"),
        (lambda p: hf.intraday_returns(p.iloc[600:601], session="XNYS"), "two prices"),
        (lambda p: hf.intraday_returns(p.asfreq("D")), "one price a day"),
        (lambda p: hf.intraday_returns(-p), "negative"),
        (lambda p: hf.intraday_returns(bars(p, "0s"), "1min", "XNYS"), "every='5min'"),
        (lambda p: hf.intraday_returns(pd.DataFrame({"a": p, "b": p})), "Select one"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(hf.DataError, match=message):
        call(walk("2024-06-03", "2024-06-06"))
