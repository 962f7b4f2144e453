"""Panels: locally, on a Dask cluster on loopback, and after being killed."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from numpy.testing import assert_allclose

import hfvol as hf
from hfvol.workflows.cli import main

OPTIONS = {"session": "09:30-16:00", "tz": "America/New_York"}
FLAGS = ["--session", "09:30-16:00", "--tz", "America/New_York"]
SYMBOLS = [f"S{k:02}" for k in range(40)]


@pytest.fixture(scope="module")
def sims():
    return {symbol: hf.simulate_prices(70, 78, seed=k) for k, symbol in enumerate(SYMBOLS)}


@pytest.fixture(scope="module")
def market(sims, tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    for symbol, sim in sims.items():
        sim.prices.to_parquet(folder / f"{symbol}.parquet")
    return folder


@pytest.fixture(scope="module")
def serial(market, tmp_path_factory):
    return hf.panel(market, tmp_path_factory.mktemp("serial"), workers=1, **OPTIONS)


@pytest.fixture
def few(market, tmp_path):
    (tmp_path / "in").mkdir()
    for symbol in SYMBOLS[:3]:
        shutil.copy(market / f"{symbol}.parquet", tmp_path / "in")
    return tmp_path / "in"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def finished(folder):
    return len(list(folder.glob("forecasts/*.parquet")))


def test_a_panel_holds_each_symbols_own_results(serial, sims):
    assert list(serial.computed) == SYMBOLS and serial.failures.empty
    for symbol in ("S00", "S39"):
        daily = hf.realized_measures(sims[symbol].returns)
        assert_allclose(
            serial.daily(symbol).loc[symbol].rv, (sims[symbol].returns ** 2).sum(axis=1), rtol=1e-9
        )
        assert_allclose(
            serial.forecast().forecast[symbol], hf.HAR("auto").fit(daily).forecast().forecast, rtol=1e-7
        )
    assert len(pd.read_parquet(serial.folder / "daily")) == 40 * 70


def test_local_workers_write_the_same_bytes(market, serial, tmp_path):
    hf.panel(market, tmp_path, workers=2, **OPTIONS)
    assert contents(tmp_path) == contents(serial.folder)


def test_dask_writes_the_same_bytes_though_a_worker_is_lost_midway(market, serial, tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        pids, killed_at = client.run(os.getpid), []

        def kill():
            wait_for(lambda: finished(tmp_path) >= 3)
            busiest = max(cluster.scheduler.workers.values(), key=lambda worker: len(worker.processing))
            os.kill(pids[busiest.address], signal.SIGKILL)
            killed_at.append(finished(tmp_path))

        killer = threading.Thread(target=kill)
        killer.start()
        hf.panel(market, tmp_path, scheduler=cluster.scheduler_address, **OPTIONS)
        killer.join()
    assert killed_at[0] < len(SYMBOLS) and contents(tmp_path) == contents(serial.folder)


def test_a_killed_run_leaves_no_workers_and_resumes(market, serial, tmp_path):
    command = [
        Path(sys.executable).with_name("hfvol"),
        "panel",
        market,
        "--out",
        tmp_path,
        "--workers",
        "2",
        *FLAGS,
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as run:
        wait_for(lambda: finished(tmp_path) >= 3)
        children = psutil.Process(run.pid).children()
        run.kill()
    done = finished(tmp_path)
    assert done < len(SYMBOLS) and len(children) >= 2

    def gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(lambda: all(map(gone, children)))
    assert len(hf.panel(market, tmp_path, workers=1, **OPTIONS).computed) == len(SYMBOLS) - done
    assert contents(tmp_path) == contents(serial.folder)


def test_only_what_changed_is_redone(few, sims, tmp_path):
    def run(**options):
        return hf.panel(few, tmp_path / "out", workers=1, **OPTIONS, **options).computed

    assert (run(), run(), run(every="300s")) == (("S00", "S01", "S02"), (), ())
    sims["S09"].prices.to_parquet(few / "S01.parquet")
    next(tmp_path.glob("out/daily/S02*")).write_bytes(b"cut short")
    assert run() == ("S01", "S02")
    assert len(run(every="10min")) == 3
    (few / "S00.parquet").unlink()
    with pytest.warns(hf.EarlierResultsWarning, match="S00"):
        assert run(every="10min") == ()


def test_a_bad_file_is_listed_and_the_rest_finish(few, sims, tmp_path, capsys):
    (few / "BAD.parquet").write_bytes(b"PAR1 and no more")
    pd.concat({name: sims[name].prices.price for name in SYMBOLS[:2]}, axis=1).to_csv(few / "WIDE.csv")
    sims["S05"].prices.iloc[: 5 * 79].to_csv(few / "SHORT.csv")
    assert main(["panel", str(few), "--out", str(tmp_path / "out"), "--workers", "1", *FLAGS]) == 1
    assert "BAD.parquet" in capsys.readouterr().err
    result = hf.read_panel(tmp_path / "out")
    assert result.failures.symbol.tolist() == ["BAD", "WIDE"]
    assert "damaged" in result.failures.reason[0] and "split it" in result.failures.reason[1]
    assert result.forecast().forecast.notna().to_dict() == {
        "S00": True,
        "S01": True,
        "S02": True,
        "SHORT": False,
    }
    assert (
        "60 days" in result.forecast().reason["SHORT"]
        and len(pd.read_parquet(tmp_path / "out/forecasts")) == 4
    )


@pytest.mark.parametrize("partitions", [["symbol"], ["month", "symbol"], ["month"]])
def test_partitioned_data_sets_and_awkward_symbols(sims, serial, tmp_path, partitions):
    names = {"../../escape": "S00", "/abs": "S01", "spy": "S02", "SPY": "S03", "=1+1": "S04"}
    table = pd.concat(
        [sims[source].prices.assign(symbol=name) for name, source in names.items()]
    ).reset_index()
    table["month"] = table.time.dt.month
    table.to_parquet(tmp_path / "set", partition_cols=partitions, index=False)
    before = set(tmp_path.rglob("*"))
    result = hf.panel(tmp_path / "set", tmp_path / "a/b/out", workers=1, **OPTIONS)
    assert result.failures.empty and set(result.computed) == set(names)
    assert all(
        path.is_relative_to(result.folder) for path in set(tmp_path.rglob("*")) - before if path.is_file()
    )
    for name, source in names.items():
        assert result.daily(name).loc[name].equals(serial.daily(source).loc[source])


def test_a_pattern_and_a_day_split_between_files(sims, serial, tmp_path):
    prices = sims["S00"].prices
    prices.iloc[:1000].to_csv(tmp_path / "X_b.csv")
    prices.iloc[1000:].to_csv(tmp_path / "X_a.csv")
    (tmp_path / "notes.txt").write_text("not prices")
    result = hf.panel(tmp_path / "*.csv", tmp_path / "out", symbol_from="^(.*)_", **OPTIONS)
    assert_allclose(result.daily().loc["X"], serial.daily("S00"), rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"evry": "1min"}, "evry"),
        ({"every": 5}, "length of time"),
        ({"workers": 0}, "workers"),
        ({"symbol_from": "(x"}, "regular expression"),
    ],
)
def test_bad_options_stop_before_anything_is_written(few, tmp_path, options, message):
    with pytest.raises(hf.DataError, match=message):
        hf.panel(few, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_later_format_is_refused_and_left_alone(few, tmp_path):
    (tmp_path / "panel.json").write_text(json.dumps({"format": 99}))
    for call in (lambda: hf.read_panel(tmp_path), lambda: hf.panel(few, tmp_path)):
        with pytest.raises(hf.DataError, match="Upgrade"):
            call()
