"""Prints the tables of docs/validation/ticks.md and writes its figure. Needs ../shared."""

import json
import re
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import norm

import hfvol as hf

ROOT = Path(__file__).resolve().parents[2]
DATA, PEER = ROOT.parent / "shared/data", ROOT.parent / "shared/reference/highfrequency"
ZONE, HOURS = "America/New_York", "09:30-16:00"
ANSWERS: dict[str, Any] = {"date": "name", "where": "Type=4,5", "symbol": "V2TX"}


def show(title: str, table: pd.DataFrame) -> None:
    rows = [[table.index.name or "", *table], ["---"] * (table.shape[1] + 1), *table.itertuples()]
    print(f"\n## {title}\n")
    for row in rows:
        cells = (
            f"{x:,}" if isinstance(x, int) else f"{x:.3g}" if isinstance(x, float) else str(x) for x in row
        )
        print("| " + " | ".join(cells) + " |")


def vendors() -> None:
    rows = {}
    for path in sorted((DATA / "vendor").iterdir()):
        options: dict[str, Any] = {}
        while True:
            try:
                prices = hf.read_prices(path, **options)
                break
            except hf.DataError as error:
                asked = next(name for name in re.findall(r"(\w+)=", str(error)) if name not in options)
                options[asked] = ANSWERS[asked]
        span = f"{prices.index[0]:%Y-%m-%d} to {prices.index[-1]:%Y-%m-%d}"
        rows[path.name] = {"rows": len(prices), "dates": span, "asks for": ", ".join(options)}
    show("Vendor files", pd.DataFrame(rows).T)


def cleaning() -> None:
    raw = hf.read_prices(PEER / "sampleTDataRaw.csv.gz", tz=ZONE)
    reference, columns = json.loads((PEER / "tradesCleanup.json").read_text()), {}
    for exchange, case in (("N", "exchanges_N"), ("D", "exchanges_auto")):
        prices, removed = hf.clean_trades(raw, "XNYS", exchange=exchange)
        *theirs, left = map(int, list(reference[case]["report"].values())[1:])
        columns[f"hfvol, {exchange}"] = [*removed.tolist(), len(prices)]
        columns[f"highfrequency, {exchange}"] = [*theirs, "no such step", left]
    show("Trades", pd.DataFrame(columns, [*removed.index, "left"]))
    quotes, removed = hf.clean_quotes(
        hf.read_prices(DATA / "ticks_xxx_quotes_raw_2018.csv.gz", tz=ZONE), "XNYS"
    )
    peer = hf.read_prices(DATA / "ticks_xxx_quotes_clean_2018.csv.gz", tz=ZONE)
    print(
        "\nQuotes:", removed.to_dict(), len(quotes), len(peer), (quotes["price"] - peer["price"]).abs().max()
    )


def stale() -> None:
    table = hf.read_prices(DATA / "intraday_spy_1min_2019_2023.csv.gz", tz=ZONE)
    found, rows = hf.stale_stretches(table["price"], HOURS), {}
    print(f"\n{len(found)} stretches, {found['rows'].sum()} rows, {found['date'].nunique()} days")
    print(f"marked in the file: {table['stale'].sum():.0f} rows")
    for name, keep in (("taken as they are", True), ("taken as gaps", False)):
        returns = hf.intraday_returns(table["price"], "1min", HOURS, keep_stale=keep)
        filled, test = returns.index.isin(found["date"]), hf.jump_test(returns, "bns")
        verdicts = {
            "bns, published critical value": test["statistic"] > norm.isf(0.001),
            "bns, default": test["jump"],
        }
        rows[f"filled days, {name}"] = {k: f"{v[filled].mean():.1%}" for k, v in verdicts.items()}
    rows["the other days"] = {k: f"{v[~filled].mean():.1%}" for k, v in verdicts.items()}
    show("Share of days with a jump at 0.1%", pd.DataFrame(rows).T)
    stocks = hf.read_assets(DATA / "intraday_us_stocks_1min_2006_2007.csv.gz", tz=ZONE)
    runs = {name: hf.stale_stretches(prices, "XNYS")["rows"].tolist() for name, prices in stocks.items()}
    print("\nStretches in nine stocks over 200 days:", runs)


def spy() -> None:
    start = time.process_time()
    trades = hf.read_prices(DATA / "ticks_spy_trades_2013.csv.gz", tz=ZONE)
    prices, removed = hf.clean_trades(trades, "XNYS")
    kernel = hf.realized_kernel(hf.tick_returns(prices, session="XNYS"))
    ax = hf.signature_plot(prices, session="XNYS")
    print(
        f"\n{len(trades):,} trades, {len(prices):,} left, {time.process_time() - start:.1f} s",
        removed.to_dict(),
    )

    raw = hf.signature(trades, session="XNYS")["rv"]
    ax.plot(raw.index.total_seconds(), raw, ":", color="grey", label="realized variance, raw trades")
    ax.axhline(kernel.mean(), color="black", linewidth=0.8, label="realized kernel")
    ax.set_ylim(0, 1.1 * max(raw.max(), ax.get_ylim()[1]))
    ax.legend(frameon=False, loc="upper right")
    ax.get_figure(root=True).savefig(ROOT / "docs/validation/ticks-signature.png", dpi=110)

    everywhere = hf.clean_trades(trades, "XNYS", exchange="all").prices
    columns = {"kernel, cleaned": kernel}
    columns["kernel, all exchanges"] = hf.realized_kernel(hf.tick_returns(everywhere, session="XNYS"))
    columns["kernel, raw"] = hf.realized_kernel(hf.tick_returns(trades, session="XNYS"))
    columns["5-minute RV"] = (hf.intraday_returns(prices, "5min", "XNYS") ** 2).sum(axis=1)
    for name, ticks in (("cleaned", prices), ("raw", trades)):
        columns[f"tick RV, {name}"] = (hf.tick_returns(ticks, session="XNYS") ** 2).sum(axis=1)
    table = 100 * np.sqrt(pd.DataFrame(columns))
    show("Daily volatility, %", table.set_axis(table.index.strftime("%Y-%m-%d")).map("{:.3f}".format))


if __name__ == "__main__":
    warnings.simplefilter("ignore", hf.HfvolWarning)
    for part in (vendors, cleaning, stale, spy):
        part()
