"""Backtests of the HAR family."""

import warnings
from collections.abc import Iterator

import numpy as np
import pandas as pd
from arch import arch_model
from harness import Row, cpu
from statsmodels.regression.rolling import RollingOLS

import hfvol as hf

HORIZONS, WINDOW, ORIGINS = (1, 5, 22, 66), 1000, 3000


def cascade(rv: pd.Series) -> np.ndarray:
    return np.column_stack([np.ones(len(rv)), *(rv.rolling(days).mean() for days in (1, 5, 22))])[21:]


def family(daily: pd.DataFrame) -> Row:
    names = [name for name in hf.har_models(daily) if name != "auto"]
    names = (names + [f"log-{name}" for name in names])[:40]
    tables = {h: daily.iloc[: 20 + WINDOW + ORIGINS + 2 * h] for h in HORIZONS}

    def ours() -> None:
        for h, table in tables.items():
            assert hf.backtest(table, names, WINDOW, h).forecasts.shape == (ORIGINS, 40)

    x, y = cascade(tables[1].rv)[:-1], tables[1].rv.to_numpy()[22:]
    took, plain = cpu(ours), 160 * cpu(lambda: RollingOLS(y, x, window=WINDOW).fit(params_only=True))
    baseline = "statsmodels RollingOLS on the smallest model, × 160"
    return Row("40 variants × 4 horizons × 3,000 windows", took, baseline, plain, "1 s", took < 1)


def searched(daily: pd.DataFrame) -> Iterator[Row]:
    """Every day's refit in a backtest, beside fresh fits of every hundredth window."""
    table = daily.iloc[: 22 + WINDOW + ORIGINS]
    windows = [table.iloc[start : start + 22 + WINDOW] for start in range(0, ORIGINS, 100)]

    def arch_garch() -> None:
        for window in windows:
            arch_model(100 * np.sqrt(window.rv.to_numpy()[22:]), mean="Zero", rescale=False).fit(disp="off")

    def arch_har() -> None:
        for window in windows:
            arch_model(100 * np.sqrt(window.rv.to_numpy()), mean="HAR", lags=[1, 5, 22], rescale=False).fit(
                disp="off"
            )

    def afresh(model: hf.RVGARCH | hf.HARGARCH) -> float:
        return cpu(lambda: [model.fit(window) for window in windows], 1)

    def rolled(name: str) -> float:
        return cpu(lambda: hf.backtest(table, [name], WINDOW), 1, warm=False)

    hf.HARGARCH().fit(windows[0])
    for name, baseline, each in [
        ("garch", "arch", cpu(arch_garch, 1)),
        ("dbc-gjr", "our fresh fits", afresh(hf.RVGARCH("dbc-gjr"))),
        ("root-har-garch", "arch", cpu(arch_har, 1)),
        ("root-har-garch-nig", "our fresh fits", afresh(hf.HARGARCH("root-har", errors="nig"))),
    ]:
        took, case = rolled(name), f"3,000 refits of `{name}`, each from the last estimate"
        yield Row(case, took, f"{baseline}, 30 windows × 100", 100 * each, "faster", took < 100 * each)


def recommended(daily: pd.DataFrame) -> Iterator[Row]:
    table = daily.iloc[: 22 + WINDOW + ORIGINS]
    took = cpu(lambda: hf.HAR("auto").fit(table).forecast())
    yield Row("`auto`: fit to 4,000 days and forecast", took, "", None, "0.1 s", took < 0.1)
    took = cpu(lambda: hf.backtest(table, ["auto"], WINDOW).upper)
    yield Row("`auto`: 3,000 windows with intervals", took, "", None, "0.5 s", took < 0.5)


def run() -> Iterator[Row]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hf.HfvolWarning)
        daily = hf.har_measures(hf.simulate_prices(4200, 78, jump_rate=0.2, seed=1).returns)
        rows = [family(daily), *searched(daily), *recommended(daily)]
    yield from rows
