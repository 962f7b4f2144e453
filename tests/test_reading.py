"""Reading files: real vendors' files, what cannot be decided, containers, limits, and properties."""

import bz2
import gzip
import lzma
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import hfvol as hf
from hfvol.data import delimited

NEW_YORK = "America/New_York"


@pytest.fixture
def save(tmp_path):
    def write(content, name="f.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


def ticks(rows=40, start="2024-03-14 09:30", freq="7s"):
    stamps = pd.date_range(start, periods=rows, freq=freq, name="time", unit="ns")
    rng = np.random.default_rng(1)
    price = np.round(100 * np.exp(3e-4 * rng.standard_normal(rows).cumsum()), 2)
    return pd.DataFrame({"price": price, "size": rng.integers(1, 900, rows).astype(float)}, stamps)


def same(found, expected):
    pd.testing.assert_frame_equal(found[list(expected)], expected, check_freq=False, check_exact=True)


def vendor(shared, prefix):
    return next((shared / "data/vendor").glob(prefix + "*"))


def by_hand(path, date, form, price, zone=NEW_YORK, **options):
    """The stamps and prices of a file, from pandas told exactly how it is laid out."""
    table = pd.read_csv(path, header=None, dtype=str, **options)
    text = table[date].agg(" ".join, axis=1)
    stamps = (
        pd.to_datetime(text.astype(np.int64), unit=form)
        if form == "ms"
        else pd.to_datetime(text, format=form)
    )
    stamps = pd.DatetimeIndex(stamps)
    stamps = stamps.tz_localize(zone) if stamps.tz is None else stamps
    return pd.Series(table[price].astype(float).to_numpy(), stamps).sort_index(kind="stable")


@pytest.mark.parametrize(
    ("prefix", "date", "form", "price", "layout"),
    [
        ("binance", [0], "ms", 4, {"skiprows": 1, "zone": "UTC"}),
        ("dukascopy", [0], "%d.%m.%Y %H:%M:%S.%f", 4, {"skiprows": 1, "zone": "UTC"}),
        ("finam", [0, 1], "%Y%m%d %H:%M:%S", 5, {"skiprows": 1, "sep": ";"}),
        ("firstrate", [0], "%Y-%m-%d %H:%M:%S", 4, {}),
        ("histdata", [0], "%Y%m%d %H%M%S", 4, {"sep": ";"}),
        ("metatrader", [0], "%Y-%m-%d %H:%M:%S", 4, {"skiprows": 1}),
        ("stooq", [2, 3], "%Y%m%d %H%M%S", 7, {"skiprows": 1}),
        ("taq", [0, 1, 2, 3], "%Y%m%d %H %M %S", 4, {"skiprows": 1, "sep": r"\s+"}),
        ("yahoo", [0], "%Y-%m-%d", 4, {"skiprows": 1}),
        ("yfinance", [0], "%Y-%m-%d %H:%M:%S%z", 1, {"skiprows": 3}),
    ],
)
def test_a_vendors_file_reads_as_it_comes(shared, prefix, date, form, price, layout):
    prices = hf.read_prices(vendor(shared, prefix), tz=NEW_YORK)
    expected = by_hand(vendor(shared, prefix), date, form, price, **layout)
    assert (prices.index == expected.index).all() and ("open" in prices) == (prefix != "taq")
    assert_allclose(prices.price, expected, rtol=1e-14)


def test_lean_asks_for_its_date_and_multiplier(shared):
    file = vendor(shared, "lean")
    with pytest.raises(hf.DataError, match="no dates. Pass date='2013-10-07'"):
        hf.read_prices(file)
    with pytest.warns(hf.PriceScaleWarning, match="scale="):
        hf.read_prices(file, date="name")
    expected = pd.read_csv(shared / "data/ticks_ibm_trades_2013.csv.gz", index_col="time", parse_dates=True)
    expected = expected.loc["2013-10-07", ["price", "size"]].astype(float)
    same(hf.read_prices(file, date="name", scale=1e-4), expected.set_axis(expected.index.as_unit("ns")))


def test_lobster_asks_for_its_date_and_its_trades(shared):
    file = vendor(shared, "lobster")
    with pytest.raises(hf.DataError, match="date='2012-06-21'"):
        hf.read_prices(file)
    with pytest.raises(hf.DataError, match="where='Type="):
        hf.read_prices(file, date="name")
    prices = hf.read_prices(file, date="name", where={"Type": [4, 5]}, scale=1e-4)
    expected = pd.read_csv(file).query("Type in [4, 5]")
    assert_array_equal(prices.price, expected.Price / 10_000)
    assert_allclose(
        (prices.index - pd.Timestamp("2012-06-21")) / pd.Timedelta("1s"), expected.Time, rtol=1e-14
    )


def test_daily_files_get_our_names(shared, sp500):
    daily = hf.read_daily(shared / "data/realized_sp500_bpq2016.csv.gz")
    assert_allclose(daily[list(sp500)], sp500, rtol=1e-12)
    assert (daily.index == sp500.index).all()
    for file, names, options in [
        ("reference/highfrequency/SPYRM.csv.gz", {"rv": "RV5", "bv": "BPV5", "close": "CLOSE"}, {}),
        (
            "data/realized_oxfordman_spx_2000_2019.csv.gz",
            {"rv": "rv5", "rs_neg": "rsv", "ret": "open_to_close"},
            {},
        ),
        (
            "data/realized_oxfordman_v01_1996_2009.csv.gz",
            {"rv": "CAC.40.Realized.Variance"},
            {"symbol": "cac 40"},
        ),
        ("data/daily_indices_stooq_2000_2023.csv.gz", {"PX": "PX", "SPX": "SPX"}, {}),
    ]:
        expected = pd.read_csv(shared / file)[list(names.values())]
        assert_allclose(hf.read_daily(shared / file, **options)[list(names)], expected, rtol=1e-12)
    stoxx = hf.read_daily(vendor(shared, "stoxx"))
    expected = pd.read_csv(vendor(shared, "stoxx"), skiprows=2, index_col=0)
    assert_allclose(stoxx, expected, rtol=1e-14)
    assert list(stoxx.index.strftime("%d.%m.%Y")) == list(expected.index)


def test_a_daily_date_stays_as_written(save):
    text = ",Symbol,rv5\n2024-06-03 00:00:00+01:00,A,1e-4\n2024-06-04 00:00:00+01:00,A,2e-4\n"
    assert list(hf.read_daily(save(text), tz=NEW_YORK).index.day) == [3, 4]
    with pytest.raises(hf.DataError, match="symbol='A'"):
        hf.read_daily(save(text + "2024-06-03 00:00:00+01:00,B,1e-4\n"))


def test_daily_closes_in_long_form_become_columns(save):
    text = "date,ticker,close\n2024-06-03,A,10\n2024-06-03,B,20\n2024-06-04,B,21\n"
    assert_array_equal(hf.read_daily(save(text))[["A", "B"]], [[10, 20], [np.nan, 21]])


def test_a_clean_file_gives_no_warning_and_naive_stamps_give_one(save):
    file = save(ticks().to_csv())
    with warnings.catch_warnings(action="error"):
        same(hf.read_prices(file, tz=NEW_YORK), ticks().tz_localize(NEW_YORK))
    with pytest.warns(hf.TimeZoneWarning, match="tz="):
        same(hf.read_prices(file), ticks())
    same(hf.read_prices(file, NEW_YORK, file_tz="UTC"), ticks().tz_localize("UTC").tz_convert(NEW_YORK))


TWO = "".join(
    f"2024-03-14 09:{m:02},{s},{p + m / 100}\n" for m in range(9) for s, p in (("x", 10), ("y", 70))
)
STACKED = "".join(f"2024-03-14 09:{m:02},{p + m / 100}\n" for p in (10, 70) for m in range(30))
# A file, the remedy that its message must name, that remedy, and the first row's time and price.
QUESTIONS = [
    ("time,price\n03/04/2024 09:30,1.5\n", "dayfirst=True", {"dayfirst": False}, "2024-03-04 09:30", 1.5),
    ('time,price\n2024-03-04 09:30,"1,234"\n', "decimal=", {"decimal": "."}, "2024-03-04 09:30", 1234),
    ("time;price\n2024-03-04 09:30;1,234\n", "decimal=", {"decimal": ","}, "2024-03-04 09:30", 1.234),
    ("time,price\n09:30:00,1.5\n", "date=", {"date": "2024-03-04"}, "2024-03-04 09:30", 1.5),
    (
        "time,price\n2024-11-03 01:30,1.5\n",
        "repeated=",
        {"repeated": "second"},
        "2024-11-03 01:30-05:00",
        1.5,
    ),
    ("time,price\n2024-03-10 02:30,1.5\n", "Etc/GMT", {"tz": "Etc/GMT+5"}, "2024-03-10 02:30-05:00", 1.5),
    (
        "time,price\n2024-03-04 09:30 CST,1.5\n",
        "file_tz=",
        {"file_tz": "Asia/Shanghai"},
        "2024-03-04 01:30Z",
        1.5,
    ),
    (
        "time,price\n2024-03-04 09:30,1.5\n2024-03-04 09:31,x\n",
        "line 3.*skip_bad",
        {"skip_bad": True},
        "2024-03-04 09:30",
        1.5,
    ),
    (
        "time,price\n2024-03-04 09:30,1.5\n2024-13-04 09:31,2\n",
        "line 3.*skip_bad",
        {"skip_bad": True},
        "2024-03-04 09:30",
        1.5,
    ),
    (
        "time,price\n2024-03-04 09:30,1.5\n2024-03-04 09:31Z,2\n",
        "line 3",
        {"skip_bad": True},
        "2024-03-04 09:30",
        1.5,
    ),
    (
        ticks().to_csv() + "2024-03-15 09:30,1,234.5,7\n",
        "4 fields at line 42",
        {"skip_bad": True},
        "2024-03-14 09:30",
        100.01,
    ),
    (
        "time,price,x\n2024 064 0930,1.5,7\n",
        "time_format=",
        {"time_format": "%Y %j %H%M"},
        "2024-03-04 09:30",
        1.5,
    ),
    (
        "time,price\n2024-03-04 09:30,1,5\n2024-03-04 09:31,1,6\n",
        "inside numbers.*columns=",
        {"columns": "time,price,size"},
        "2024-03-04 09:30",
        1,
    ),
    (
        "time,GMT Offset,price\n2024-03-04 09:30,-5,1.5\n",
        "file_tz=",
        {"file_tz": "UTC"},
        "2024-03-04 09:30Z",
        1.5,
    ),
    ("time~price\n2024-03-04T09:30~1.5\n", "sep=", {"sep": "~"}, "2024-03-04 09:30", 1.5),
    ("time,A,B\n2024-03-04 09:30,1.5,9\n", "symbol='A'", {"symbol": "B"}, "2024-03-04 09:30", 9),
    ("time,A.Close,B.Close\n2024-03-04 09:30,1.5,9\n", "symbol='A'", {"symbol": "B"}, "2024-03-04 09:30", 9),
    (
        "P,Close,Close\nTicker,A,B\n2024-03-04 09:30,1.5,9\n",
        "symbol='A'",
        {"symbol": "B"},
        "2024-03-04 09:30",
        9,
    ),
    (
        ",A,,B,\n,Open,Close,Open,Close\n2024-03-04 09:30,1,2,8,9\n",
        "symbol='A'",
        {"symbol": "B"},
        "2024-03-04 09:30",
        9,
    ),
    (
        "time,price,price\n2024-03-04 09:30,1.5,9\n",
        "columns=",
        {"columns": "price=c3"},
        "2024-03-04 09:30",
        9,
    ),
    (TWO, "symbol=c2", {"columns": "symbol=c2", "symbol": "y"}, "2024-03-14 09:00", 70),
    (STACKED, "several assets", {"columns": "symbol="}, "2024-03-14 09:00", 10),
    (
        "date,when,price\n" + "20240304,930,1.5\n" * 9,
        "time=NAME",
        {"columns": {"time": "when"}},
        "2024-03-04 09:30",
        1.5,
    ),
    (
        "2024-03-04 09:30,1.52,1.50,1.51\n2024-03-04 09:31,1.53,1.52,1.54\n",
        "columns='price=",
        {"columns": ["time", "price", "bid", "ask"]},
        "2024-03-04 09:30",
        1.52,
    ),
    (
        "time,type,price\n2024-03-04 09:30,BID,1.4\n2024-03-04 09:30,TRADE,1.5\n",
        "where='type=",
        {"where": "type=TRADE"},
        "2024-03-04 09:30",
        1.5,
    ),
]


@pytest.mark.parametrize(("text", "remedy", "answer", "time", "price"), QUESTIONS, ids=range(len(QUESTIONS)))
def test_what_cannot_be_told_is_asked_and_the_answer_works(save, text, remedy, answer, time, price):
    with pytest.raises(hf.DataError, match=remedy):
        hf.read_prices(save(text), tz=NEW_YORK)
    prices, time = hf.read_prices(save(text), **{"tz": NEW_YORK} | answer), pd.Timestamp(time)
    assert (
        prices.index[0] == (time if time.tz else time.tz_localize(NEW_YORK)) and prices.price.iloc[0] == price
    )


def test_trades_that_start_far_down_are_found(save):
    quotes = ticks(1500).assign(bid=9.0, ask=11.0)
    quotes.iloc[:1200, 0] = np.nan
    same(hf.read_prices(save(quotes.to_csv())), quotes[1200:])


def test_a_date_far_down_settles_the_order(save):
    table = ticks(3000, "2024-03-12", "1min")
    same(hf.read_prices(save(table.to_csv(date_format="%d/%m/%Y %H:%M"))), table)


@pytest.mark.parametrize("rows", [300, 3000])
@pytest.mark.parametrize("step", [1, -1])
def test_the_order_of_the_rows_settles_a_repeated_hour(save, rows, step):
    table = ticks(rows, "2024-11-03 04:00", "1min").tz_localize("UTC").tz_convert(NEW_YORK)
    same(hf.read_prices(save(table.tz_localize(None)[::step].to_csv()), tz=NEW_YORK), table)


@pytest.mark.parametrize("zone", [NEW_YORK, "Australia/Lord_Howe", "Asia/Kathmandu"])
def test_many_stamps_get_the_zone_that_pandas_gives(save, zone):
    table = ticks(9000, "2023-01-01", "71min").between_time("05:00", "23:00")
    same(hf.read_prices(save(table.to_csv()), tz=zone), table.tz_localize(zone))


def test_footers_repeated_headers_and_a_cut_line_are_counted(save):
    lines = ticks().to_csv().splitlines(keepends=True)
    text = "".join([*lines[:9], "\n", ",,\n", lines[0], *lines[9:], "Total,4000,7\n", "2024-03-14 09:40:0"])
    with pytest.warns(hf.MissingValueWarning) as caught:
        same(hf.read_prices(save(text), tz="UTC"), ticks().tz_localize("UTC"))
    assert sorted(re.match(r"Left out (\d) rows? (\w+)", str(w.message)).groups() for w in caught) == [
        ("1", "of"),
        ("2", "without"),
    ]


def test_an_unclosed_quote_cannot_swallow_rows(save):
    lines = [f"{line},ok" for line in ticks(2000).to_csv().splitlines()]
    lines[1500] = lines[1500].replace("ok", '"ok')
    with pytest.raises(hf.DataError, match="quotation mark"):
        hf.read_prices(save("\n".join(lines)))


def test_line_numbers_hold_across_blocks(save, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 999)
    lines = ["title", "", *ticks(2000).to_csv().splitlines()]
    lines[700], lines[1800] = "", lines[1800].replace(",", ",x", 1)
    with pytest.raises(hf.DataError, match="line 1,801 of"):
        hf.read_prices(save("\r\n".join(lines)))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


WRITERS = {
    "gzip": lambda t, p: p.write_bytes(gzip.compress(t.to_csv().encode())),
    "bzip2": lambda t, p: p.write_bytes(bz2.compress(t.to_csv().encode("utf-16"))),
    "xz": lambda t, p: p.write_bytes(lzma.compress(t.to_csv().encode())),
    "zstd": lambda t, p: p.write_bytes(pa.compress(t.to_csv().encode(), "zstd", asbytes=True)),
    "zip": lambda t, p: zipped(p, {"b.csv": t[:9].to_csv(), "a.csv": t[9:].to_csv(), "README.txt": "hello"}),
    "parquet": lambda t, p: t.to_parquet(p),
    "parquet, seconds": lambda t, p: t.set_axis(t.index.as_unit("s").rename(None)).to_parquet(p),
    "parquet, two columns": lambda t, p: t.assign(date=t.index.date, time=t.index.time).to_parquet(
        p, index=False
    ),
    "parquet, text": lambda t, p: t.reset_index().astype(str).to_parquet(p),
    "feather": lambda t, p: t.reset_index().to_feather(p),
    "excel": lambda t, p: (
        t.to_excel(p.with_suffix(".xlsx"), startrow=2, startcol=1) or p.with_suffix(".xlsx").rename(p)
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_container_is_known_by_its_contents(tmp_path, kind):
    WRITERS[kind](ticks(), tmp_path / "data.bin")
    same(hf.read_prices(tmp_path / "data.bin"), ticks())
    content = (tmp_path / "data.bin").read_bytes()
    (tmp_path / "data.bin").write_bytes(content[: len(content) * 2 // 3])
    with pytest.raises(hf.DataError, match="data.bin"):
        hf.read_prices(tmp_path / "data.bin")


def test_a_workbooks_sheet_is_found_or_asked_for(tmp_path):
    for other in (pd.DataFrame({"notes": ["made in 2024", "do not edit"]}), 2 * ticks()):
        with pd.ExcelWriter(tmp_path / "f.xlsx") as book:
            other.to_excel(book, sheet_name="first", index="price" in other)
            ticks().to_excel(book, sheet_name="second")
        if "price" in other:
            with pytest.raises(hf.DataError, match="first, second. Pass member="):
                hf.read_prices(tmp_path / "f.xlsx")
        same(hf.read_prices(tmp_path / "f.xlsx", member="second" if "price" in other else None), ticks())


def test_parquet_keeps_its_zone(tmp_path):
    ticks().tz_localize("Asia/Tokyo").to_parquet(tmp_path / "f")
    same(hf.read_prices(tmp_path / "f"), ticks().tz_localize("Asia/Tokyo"))


def test_several_files_join_in_time_order_and_other_assets_do_not(save, tmp_path):
    save(ticks()[15:].to_csv(), "a.csv"), save(ticks()[:20].to_csv(sep=";"), "b.csv")
    with pytest.warns(hf.MissingValueWarning, match="5 rows found in two files"):
        for paths in (tmp_path, tmp_path / "*.csv", [tmp_path / "a.csv", str(tmp_path / "b.csv")]):
            same(hf.read_prices(paths), ticks())
    save((2 * ticks()).to_csv(), "b.csv")
    with pytest.raises(hf.DataError, match="read_assets"):
        hf.read_prices(tmp_path)
    same(hf.read_assets(tmp_path)["b"], 2 * ticks())


def test_limits_refuse_and_can_be_raised(save, tmp_path):
    text = ticks(2000).to_csv()
    zipped(tmp_path / "z", {"a.csv": text})
    for file in (
        save(text),
        save(bz2.compress(text.encode()), "b"),
        save(gzip.compress(text.encode()), "g"),
        tmp_path / "z",
    ):
        with pytest.raises(hf.DataError, match="max_bytes="):
            hf.read_prices(file, max_bytes=len(text) // 2)
        assert len(hf.read_prices(file, max_bytes=len(text))) == 2000
    long = save(text + "," * 1_500_000 + "\n")
    with pytest.raises(hf.DataError, match="max_line="):
        hf.read_prices(long)
    assert len(hf.read_prices(long, max_line=2_000_000)) == 2000


STAMPS = [
    "%Y-%m-%d %H:%M:%S.%f",
    "%d/%m/%Y{sep}%H:%M:%S.%f",
    "%m/%d/%y %I:%M:%S.%f %p",
    "%d %b %Y %H:%M:%S.%f",
]
STAMPS += ["%Y%m%d{sep}%H%M%S.%f", "%Y-%m-%dT%H:%M:%S.%f%z", "ms", "ns"]


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 2**32), rows=st.integers(12, 60), form=st.sampled_from(STAMPS), sep=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"), thousands=st.sampled_from(["", "mark", "\xa0", "'"]), quoted=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]), end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Export 2024", ""], ["Source: x", "Rows: 12"]]), step=st.sampled_from([1, -1]),
    order=st.permutations(range(3)), blank=st.integers(0, 12), block=st.sampled_from([200, 2**23]),
)  # fmt: skip
def test_any_spelling_of_any_ticks_reads_back(
    tmp_path_factory,
    seed,
    rows,
    form,
    sep,
    decimal,
    thousands,
    quoted,
    encoding,
    end,
    title,
    step,
    order,
    blank,
    block,
):
    rng = np.random.default_rng(seed)
    waits = rng.integers(1, 10**6, rows) * (rng.random(rows) < 0.7)  # milliseconds, with ties
    stamps = (pd.Timestamp("2024-03-14 09:30", tz=NEW_YORK) + pd.to_timedelta(waits.cumsum(), "ms")).as_unit(
        "ns"
    )
    price = np.round(10 ** rng.uniform(0, 4) * np.exp(1e-3 * rng.standard_normal(rows).cumsum()), 4)
    table = pd.DataFrame(
        {"price": price, "size": rng.integers(1, 10**5, rows).astype(float)}, stamps.rename("time")
    )

    marks = str.maketrans({".": decimal, ",": {"mark": ",."[decimal == ","]}.get(thousands, thousands)})
    counted = form in ("ms", "ns")
    times = stamps.as_unit(form).asi8.astype(str) if counted else stamps.strftime(form.format(sep="~"))
    columns = [
        ["Date~Time" if "{" in form else "Timestamp", *times],
        ["Price", *(f"{x:,.4f}".translate(marks) for x in table.price)],
        ["Volume", *(f"{x:,.0f}".translate(marks) for x in table["size"])],
    ]
    cells = ("~".join(row).split("~") for row in zip(*(columns[k] for k in order), strict=True))
    header, *body = (sep.join(f'"{c}"' if quoted or sep in c else c for c in row) for row in cells)
    body = body[::step]
    body.insert(blank, "")
    file = Path(tmp_path_factory.getbasetemp(), "spelled.csv")
    file.write_bytes(end.join([*title, header, *body]).encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK", block)
        same(hf.read_prices(file, tz=NEW_YORK), table)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 330), st.integers(0, 40), st.text(',;"\n\t .:-0159eTZx\x00é', max_size=6)),
        max_size=4,
    ),
    daily=st.booleans(),
)
def test_a_damaged_file_gives_a_table_or_a_message(tmp_path_factory, edits, daily):
    text = ticks(10, freq="1D" if daily else "7s").to_csv()
    for at, cut, new in edits:
        text = text[:at] + new + text[at + cut :]
    file = Path(tmp_path_factory.getbasetemp(), "damaged.csv")
    file.write_bytes(text.encode())
    try:
        table = (hf.read_daily if daily else hf.read_prices)(file, tz="UTC")
    except hf.DataError as error:
        assert "damaged.csv" in str(error)
    else:
        assert table.index.is_monotonic_increasing and 0 < len(table) <= text.count("\n") + 1
