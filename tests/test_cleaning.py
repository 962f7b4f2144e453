"""Cleaning rules and forward-filled stretches."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hfvol as hf
from hfvol.data.cleaning import _medians, _rolling_medians

NEW_YORK, HOURS = "America/New_York", "09:30-16:00"
STEPS = {
    "zero_price": "removedFromZeroTrades",
    "hours": "removedOutsideExchangeHours",
    "exchange": "removedFromSelectingExchange",
    "corrections": "removedFromCorrections",
    "conditions": "removedFromSalesCondition",
    "ties": "removedFromMergeTimestamp",
}


@pytest.mark.parametrize(("case", "exchange"), [("exchanges_N", "auto"), ("exchanges_auto", "D")])
def test_trade_counts_equal_highfrequency(shared, case, exchange):
    folder = shared / "reference/highfrequency"
    expected = json.loads((folder / "tradesCleanup.json").read_text())[case]["report"]
    raw = hf.read_prices(folder / "sampleTDataRaw.csv.gz", tz=NEW_YORK)
    with pytest.warns(hf.CleaningWarning):
        prices, removed = hf.clean_trades(raw, "XNYS", exchange=exchange, outliers=None)
    assert removed.to_dict() == {ours: expected[theirs] for ours, theirs in STEPS.items()}
    assert len(prices) == expected["finalObservations"]


def test_cleaned_rows_equal_highfrequency_from_plain_pandas_too(shared):
    def table(name):
        return pd.read_csv(shared / f"{name}.csv.gz", index_col="DT", parse_dates=True)

    trades = hf.clean_trades(table("reference/highfrequency/sampleTDataRaw"), HOURS).prices
    expected = table("reference/highfrequency/tradesCleanup_N_output")
    assert trades.index.equals(expected.index)
    assert_allclose(trades[["price", "size"]], expected[["PRICE", "SIZE"]], rtol=1e-12)
    quotes = hf.clean_quotes(table("data/ticks_xxx_quotes_raw_2018"), HOURS).prices
    expected = table("data/ticks_xxx_quotes_clean_2018")
    assert quotes.index.equals(expected.index)
    assert_allclose(quotes[["bid", "ask", "price"]], expected[["BID", "OFR", "MIDQUOTE"]], rtol=1e-12)


@pytest.fixture
def book():
    mid = hf.simulate_prices(2, 780, "brownian", seed=1).prices["price"]
    return pd.DataFrame({"bid": mid - 0.01, "ask": mid + 0.01, "exchange": "N"})


def test_each_quote_rule_takes_its_own_rows_and_the_input_is_untouched(book):
    raw = book.copy()
    raw.iloc[[10, 11], 0] = [0, np.nan]
    raw.iloc[[20, 21, 22], 2] = "P"
    raw.iloc[30, 0] += 0.03
    raw.iloc[[40, 900], 1] += 1.0
    raw.iloc[[0, 50, 1561], :2] *= 1.05
    raw = pd.concat([raw, book.iloc[[60]], book.iloc[[0]].shift(-1, "h")]).sort_index(kind="stable")
    before = raw.copy()
    prices, removed = hf.clean_quotes(raw, HOURS)
    counts = {"zero_price": 2, "hours": 1, "exchange": 3, "ties": 1, "crossed": 1, "wide": 2, "outliers": 3}
    assert removed.to_dict() == counts
    kept = book.drop(book.index[[0, 10, 11, 20, 21, 22, 30, 40, 50, 900, 1561]])
    assert_allclose(prices.price, (kept.bid + kept.ask) / 2, rtol=1e-15)
    prices.iloc[:, 0] = 0.0
    pd.testing.assert_frame_equal(raw, before)


def test_each_trade_rule_takes_its_own_rows(book):
    trades = pd.DataFrame({"price": book.ask, "corr": 0, "cond": "@ F"})
    trades.iloc[[5, 6], 1] = [1, 8]
    trades.iloc[7, 2] = "Z"
    trades.iloc[[8, 9], 0] += [0.02, 0.021]  # one spread above the ask passes
    prices, removed = hf.clean_trades(trades, HOURS, quotes=book)
    assert removed[removed > 0].to_dict() == {"corrections": 2, "conditions": 1, "outside_quotes": 1}
    assert trades.index.difference(prices.index).equals(trades.index[[5, 6, 7, 9]])
    assert hf.clean_trades(trades, HOURS, conditions=["Z"]).prices.index.equals(trades.index[[7]])
    with pytest.raises(hf.DataError, match="every row"):
        hf.clean_trades(trades, HOURS, conditions="X")
    with pytest.raises(hf.DataError, match="needs a column 'exchange'"):
        hf.clean_trades(trades, HOURS, exchange="N")


def test_a_bounce_of_one_tick_is_no_outlier():
    stamps = pd.date_range("2024-03-14 09:30", periods=3000, freq="5s")
    price = pd.Series(2 + 0.01 * (np.random.default_rng(1).random(3000) < 0.02), stamps)
    assert hf.clean_trades(price, HOURS).removed["outliers"] == 0


@pytest.mark.parametrize(("rows", "window"), [(3, 50), (40, 50), (300, 50), (300, 7)])
def test_medians_equal_numpy(rows, window):
    x = np.random.default_rng(rows).integers(0, 30, rows).astype(float)
    x.flags.writeable = False
    starts = np.clip(np.arange(rows) - window // 2, 0, max(rows - window - 1, 0))
    expected = [np.median(np.delete(x[a : a + window + 1], i - a)) for i, a in enumerate(starts)]
    assert_array_equal(_rolling_medians(x, window), expected)
    edges = np.unique(np.r_[0, 1, 3, rows // 4, rows])
    assert_array_equal(_medians(x, edges), [np.median(run) for run in np.split(x, edges[1:-1])])


def test_forward_filled_spy_rows_are_exactly_those_marked(shared):
    table = hf.read_prices(shared / "data/intraday_spy_1min_2019_2023.csv.gz", tz=NEW_YORK)
    found = hf.stale_stretches(table.price, HOURS)
    rows = np.concatenate(
        [a + np.arange(n) for a, n in zip(table.index.get_indexer(found["first"]), found.rows, strict=True)]
    )
    assert_array_equal(rows, np.flatnonzero(table.stale))
    with pytest.warns(hf.StalePriceWarning) as caught:
        returns = hf.intraday_returns(table.price, "1min", HOURS)
    assert len(caught.pop(hf.StalePriceWarning).message.days) == 599
    # The day's variance is that of the moves between two live prices: the catch-up is not among them.
    moves = np.log(table.price).groupby(table.index.date).diff()
    live = moves[(table.stale == 0) & (table.stale.shift() == 0)]
    assert_allclose((returns**2).sum(axis=1), (live**2).groupby(live.index.date).sum(), rtol=1e-9)


@pytest.mark.parametrize("bars", [False, True])
def test_filled_prices_give_the_returns_of_missing_ones(bars):
    price = hf.simulate_prices(3, 78, seed=1).prices["price"]
    table = (
        pd.DataFrame({"open": price.shift(), "price": price}).between_time("09:35", "16:00")
        if bars
        else price.to_frame()
    )
    lost = (table.index.hour == 11) & (table.index.day == 6)
    filled = table.copy()
    filled[lost] = table.price.mask(lost).ffill()[lost].to_numpy()[:, None]
    expected = hf.intraday_returns(table[~lost], "5min", HOURS)
    pd.testing.assert_frame_equal(hf.intraday_returns(filled, "5min", HOURS), expected)
    assert expected.isna().sum().sum() >= 12
    for override in ({"keep_stale": True}, {"max_gap": "2h"}):
        assert hf.intraday_returns(filled, "5min", HOURS, **override).notna().all().all()


def test_a_coarse_tick_is_not_taken_for_filling():
    price = hf.simulate_prices(200, 390, "brownian", diurnal=False, seed=1).prices["price"]
    moves = np.random.default_rng(1).choice([-0.01, 0, 0.01], len(price), p=[0.04, 0.92, 0.04])
    sticky = pd.Series(20 + moves.cumsum(), price.index)
    runs = sticky.groupby((moves != 0).cumsum()).size()
    assert len(hf.stale_stretches(sticky, HOURS)) < 0.05 * (runs > 30).sum()


def test_raw_spy_trades_to_kernel_estimates(shared):
    trades = hf.read_prices(shared / "data/ticks_spy_trades_2013.csv.gz", tz=NEW_YORK)
    prices, removed = hf.clean_trades(trades, "XNYS")
    assert len(trades) == 1_887_460 == len(prices) + removed.sum()
    kernel = hf.realized_kernel(hf.tick_returns(prices, session="XNYS"))
    sparse = hf.realized_measures(hf.intraday_returns(prices, "5min", "XNYS"))
    assert (abs(kernel - sparse.rv) < 3 * np.sqrt(2 * sparse.rq / 78)).all()
