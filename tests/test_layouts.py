"""One set of simulated bars and ticks, written in the layouts that vendors and programs use."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hfvol as hf

ZONE = "America/New_York"
TIMES = pd.DatetimeIndex(
    [t for day in ("12", "13") for t in pd.date_range(f"2024-03-{day} 09:30", periods=30, freq="10min")],
    tz=ZONE,
)
RNG = np.random.default_rng(1)
PATH = np.round(1234 * np.exp(4e-4 * RNG.standard_normal((60, 6)).cumsum().reshape(60, 6)), 2)
BARS = pd.DataFrame(
    {
        "o": PATH[:, 0],
        "h": PATH.max(axis=1),
        "l": PATH.min(axis=1),
        "c": PATH[:, -1],
        "v": RNG.integers(1, 9000, 60),
    }
)
BAR = {"open": "o", "high": "h", "low": "l", "price": "c", "size": "v"}
OHLC = {name: column for name, column in BAR.items() if name != "size"}
TRADE, QUOTE = {"price": "c", "size": "v"}, {"bid": "l", "ask": "h"}


def lines(row):
    for k, (t, bar) in enumerate(zip(TIMES, BARS.to_dict("records"), strict=True)):
        naive, utc = t.tz_localize(None), t.tz_convert("UTC")
        since = (naive - naive.normalize()).seconds
        serial = (naive - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")
        european = {name.upper(): f"{x:,}".translate(str.maketrans(",.", ".,")) for name, x in bar.items()}
        yield row.format(
            t=t,
            u=utc,
            e=t.value // 10**9,
            s=since,
            x=serial,
            m=naive.toordinal() + 366 + since / 86400,
            k=k,
            id=7001 + 3 * k,
            **bar,
            **european,
        )


# A header, a row's template, and the columns expected.
LAYOUTS = {
    "metatrader 4": ("", "{t:%Y.%m.%d,%H:%M},{o},{h},{l},{c},{v}", BAR),
    "trades with quotes": (
        "",
        "{t:%m/%d/%Y,%H:%M:%S},{c},{l},{h},{v}00",
        {"price": "c", "bid": "l", "ask": "h"},
    ),
    "quotes with trades": ("", "{t:%Y%m%d %H%M%S};{l};{h};{c};{v}", TRADE | QUOTE),
    "trade numbers that look like stamps": ("", "160000{id},{c},{v},170000{id},{e}000,True", TRADE),
    "letters after a word": (
        "time,volume,mid.o,mid.h,mid.l,mid.c",
        "{u:%Y-%m-%dT%H:%M:%S}Z,{v},{o},{h},{l},{c}",
        BAR,
    ),
    "MATLAB's day numbers": ("", "{m:.10f},{c}", {"price": "c"}),
    "metatrader 5": (
        "<DATE>\t<TIME>\t<OPEN>\t<HIGH>\t<LOW>\t<CLOSE>\t<TICKVOL>\t<VOL>\t<SPREAD>",
        "{t:%Y.%m.%d\t%H:%M:%S}\t{o}\t{h}\t{l}\t{c}\t{v}\t0\t2",
        BAR,
    ),
    "metatrader ticks": (
        "<DATE>\t<TIME>\t<BID>\t<ASK>\t<LAST>\t<VOLUME>\t<FLAGS>",
        "{t:%Y.%m.%d\t%H:%M:%S}.000\t{l}\t{h}\t\t\t6",
        QUOTE,
    ),
    "month first, no header": ("", "{t:%m/%d/%Y,%H:%M},{o},{h},{l},{c},{v}", BAR),
    "digits for the time": ("", "{t:%m/%d/%Y},{t.hour}{t:%M},{o},{h},{l},{c},{v}", BAR),
    "compact stamp": ("", "{t:%Y%m%d %H%M%S};{o};{h};{l};{c};{v}", BAR),
    "compact stamp with milliseconds": ("", "{t:%Y%m%d %H%M%S}000,{l},{h},0", QUOTE),
    "compact stamp with a fraction apart": ("", "{t:%Y%m%d %H%M%S} 0000000;{c};{v}", TRADE),
    "fourteen digits": ("time,price,size", "{t:%Y%m%d%H%M%S},{c},{v}", TRADE),
    "twelve digits": ("", "{t:%Y%m%d%H%M},{o},{h},{l},{c},{v}", BAR),
    "symbol first, no header": ("", "EUR/USD,{t:%Y%m%d %H:%M:%S}.000,{l},{h}", QUOTE),
    "quoted header": (
        '"Date","Time","Open","High","Low","Close","Up","Down"',
        "{t:%m/%d/%Y,%H:%M},{o},{h},{l},{c},{v},7",
        OHLC,
    ),
    "spaces after commas": (
        "Date, Time, Open, High, Low, Last, Volume",
        "{t.year}/{t.month}/{t.day}, {t:%H:%M:%S}, {o}, {h}, {l}, {c}, {v}",
        BAR,
    ),
    "klines": ("", "{e}000,{o},{h},{l},{c},{v},{e}999,{v}.5,12,{v}.1,{v}.2,0", BAR),
    "klines in microseconds": ("", "{e}000000,{o},{h},{l},{c},{v},{e}999999,{v}.5,12,{v}.1,{v}.2,0", BAR),
    "trade numbers first": ("", "{id},{c},{v},{v}.25,{e}000,True,True", TRADE),
    "epoch ticks": ("", "{e},{c},{v}", TRADE),
    "epoch with a fraction": ("timestamp,price,amount", "{e}.0,{c},{v}", TRADE),
    "low high open close": ("", "{e},{l},{h},{o},{c},{v}", BAR),
    "open close high low": ("", "{e},{o},{c},{h},{l},{v}", BAR),
    "address above": (
        "https://example.org\nunix,date,symbol,open,high,low,close,Volume BTC,Volume USD",
        "{e},{u:%Y-%m-%d %H:%M:%S},BTC/USD,{o},{h},{l},{c},{v},9",
        OHLC,
    ),
    "time last": (
        "ticker,volume,open,close,high,low,window_start,transactions",
        "X,{v},{o},{c},{h},{l},{e}000000000,5",
        BAR,
    ),
    "single letters": ("v,vw,o,c,h,l,t,n", "{v},{c},{o},{c},{h},{l},{e}000,5", BAR),
    "two stamps": (
        "ts_recv,ts_event,rtype,instrument_id,action,side,price,size,symbol",
        "{e}000000900,{e}000000000,0,42,T,A,{c},{v},ESM4",
        TRADE,
    ),
    "numbered names": (
        "date,1. open,2. high,3. low,4. close,5. volume",
        "{t:%Y-%m-%d %H:%M:%S},{o},{h},{l},{c},{v}",
        BAR,
    ),
    "taq": (
        "DATE,TIME_M,EX,SYM_ROOT,SYM_SUFFIX,TR_SCOND,SIZE,PRICE,TR_CORR",
        "{t:%Y%m%d},{t.hour}:{t:%M:%S}.000000000,N,X,,F I,{v},{c},00",
        TRADE,
    ),
    "sas dates": ("SYMBOL,DATE,TIME,PRICE,SIZE", "X,{t:%d%b%Y},{t:%H:%M:%S},{c},{v}", TRADE),
    "offset column": (
        "#RIC,Domain,Date-Time,GMT Offset,Type,Price,Volume",
        "X.N,Market Price,{u:%Y-%m-%dT%H:%M:%S}.000000000Z,-4,Trade,{c},{v}",
        TRADE,
    ),
    "zone in the header": (
        "#RIC,Date (GMT),Time (GMT),Price,Volume",
        "X.N,{u:%d-%b-%Y,%H:%M:%S}.000,{c},{v}",
        TRADE,
    ),
    "zone by name": (
        "date,open,high,low,close,volume",
        "{t:%Y%m%d  %H:%M:%S} US/Eastern,{o},{h},{l},{c},{v}",
        BAR,
    ),
    "zone by letters": ("time,price,size", "{t:%a %b %d %H:%M:%S} EDT {t:%Y},{c},{v}", TRADE),
    "utc by letters": ("time,price,size", "{u:%Y-%m-%d %H:%M:%S} UTC,{c},{v}", TRADE),
    "offset": ("time,open,high,low,close,Volume", "{t:%Y-%m-%dT%H:%M:%S}-04:00,{o},{h},{l},{c},{v}", BAR),
    "offset after GMT": (
        "Local time,Ask,Bid,AskVolume,BidVolume",
        "{t:%d.%m.%Y %H:%M:%S}.000 GMT-0400,{h},{l},1,1",
        QUOTE,
    ),
    "javascript": (
        "time;price;size",
        "{t:%a %b %d %Y %H:%M:%S} GMT-0400 (Eastern Daylight Time);{c};{v}",
        TRADE,
    ),
    "bid and ask bars": (
        "DateTime,BidOpen,BidHigh,BidLow,BidClose,AskOpen,AskHigh,AskLow,AskClose",
        "{t:%m/%d/%Y %H:%M:%S}.000,{o},{h},{l},{c},{o},{h},{l},{c}",
        {"open": "o", "price": "c"},
    ),
    "two-digit years": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<LAST>,<VOL>",
        "X,0,{t:%d/%m/%y,%H%M%S},{c},{v}",
        TRADE,
    ),
    "six digits": ("<TICKER>,<DATE>,<TIME>,<LAST>,<VOL>", "X,{t:%y%m%d,%H%M%S},{c},{v}", TRADE),
    "symbol in the names": (
        '"Index" "X.Open" "X.High" "X.Low" "X.Close" "X.Volume"',
        '"{t:%Y-%m-%d %H:%M:%S}" {o} {h} {l} {c} {v}',
        BAR,
    ),
    "row names": ('"time" "price" "size"', '"{k}" "{t:%Y-%m-%d %H:%M:%S}" {c} {v}', TRADE),
    "row numbers": (",time,price,size", "{k},{t:%Y-%m-%d %H:%M:%S},{c},{v}", TRADE),
    "unnamed stamps": (",0", "{t:%Y-%m-%d %H:%M:%S},{c}", {"price": "c"}),
    "aligned": ("# time price size", "  {t:%Y-%m-%d %H:%M:%S}  {c:10}  {v:6}", TRADE),
    "twelve hours": ("Date,Time,Price,Size", '"{t:%B %d, %Y}",{t:%I:%M:%S %p},"${c:,}","{v:,}"', TRADE),
    "AM and PM apart": ("", "{t:%m/%d/%Y %I:%M:%S %p} {c} {v}", TRADE),
    "french": ("Date et heure;Dernier;Quantité", "{t:%d/%m/%Y %H:%M};{C};{V}", TRADE),
    "time first": ("when|last|qty", "{t:%H:%M:%S %d/%m/%Y}|{c}|{v}", TRADE),
    "milliseconds since midnight": ("date,ms_of_day,price,size", "{t:%Y%m%d},{s}000,{c},{v}", TRADE),
    "seconds since midnight": ("date,time,price,size", "{t:%Y-%m-%d},{s},{c},{v}", TRADE),
    "digits with milliseconds": ("date,time,price,size", "{t:%Y%m%d},{t.hour}{t:%M%S}000,{c},{v}", TRADE),
    "six columns": (
        "year month day hour min sec price size",
        "{t.year} {t.month} {t.day} {t.hour} {t.minute} 0 {c} {v}",
        TRADE,
    ),
    "spreadsheet numbers": ("time,price,size", "{x:.5f},{c},{v}", TRADE),
    "midnight in the date": (
        "Date,Time,Price,Size",
        "{t:%Y-%m-%d} 00:00:00,1899-12-30 {t:%H:%M:%S},{c},{v}",
        TRADE,
    ),
    "kdb": ("time,sym,price,size", "{t:%Y.%m.%dD%H:%M:%S}.000000000,X,{c},{v}", TRADE),
    "details above": (
        "Security,X US Equity\nStart Date,3/12/2024\nPeriod,10\n\nDates,PX_LAST,Volume",
        "{t:%m/%d/%Y %H:%M},{c},{v}",
        TRADE,
    ),
    "units in the names": ("Time (ET),Price (USD),Volume (shares)", "{t:%Y-%m-%d %H:%M},{c},{v}", TRADE),
    "german": (
        "Datum;Zeit;Eröffnung;Hoch;Tief;Schluss;Volumen",
        "{t:%d.%m.%Y;%H:%M};{O};{H};{L};{C};{V}",
        BAR,
    ),
    "italian": ("Data;Ora;Prezzo;Volumi", "{t:%d/%m/%Y;%H.%M.%S};{C};{V}", TRADE),
    "chinese": ("时间,开盘,收盘,最高,最低,成交量", "{t:%Y年%m月%d日 %H:%M},{o},{c},{h},{l},{v}", BAR),
    "an unknown language": (
        "Aika;Avaus;Ylin;Alin;Päätös;Vaihto",
        "{t:%d.%m.%Y %H.%M};{O};{H};{L};{C};{V}",
        OHLC,
    ),
    "the day's open on each tick": ("time,last,open,volume", "{t:%Y-%m-%d %H:%M},{c},1230.5,{v}", TRADE),
}


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_reads_right(tmp_path, layout, newest_first):
    header, row, expected = LAYOUTS[layout]
    rows = list(lines(row))[:: -1 if newest_first else 1]
    (tmp_path / "f.txt").write_text("\n".join([header] * bool(header) + rows) + "\n", encoding="utf-8")
    with warnings.catch_warnings(action="error", category=hf.MissingValueWarning):
        prices = hf.read_prices(tmp_path / "f.txt", tz=ZONE)
    assert_array_equal(prices.index, TIMES)
    assert ("open" in prices) == ("open" in expected)
    for name, column in expected.items():
        assert_allclose(prices[name], BARS[column], rtol=1e-15, err_msg=name)
    if expected is QUOTE:
        assert_allclose(prices.price, (BARS.l + BARS.h) / 2, rtol=1e-15)
