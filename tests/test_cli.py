"""The command line, from file to report."""

import inspect
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import hfvol as hf
from hfvol.workflows.cli import main

NEW_YORK = ["--tz", "America/New_York"]
HOURS = [*NEW_YORK, "--session", "09:30-16:00"]


def write_prices(path, days):
    sim = hf.simulate_prices(days, 78, seed=1)
    sim.prices.tz_localize(None).to_csv(path)
    return sim


def test_report_on_real_spy_bars(shared, tmp_path, capsys):
    file = shared / "data/intraday_spy_5min_ib_2018_2020.csv.gz"
    assert main(["report", str(file), *NEW_YORK, "--session", "XNYS", "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr()
    daily = pd.read_csv(tmp_path / "daily.csv", index_col="date")
    assert daily.n.value_counts().to_dict() == {78: 693, 66: 55, 42: 8}
    half_days = "2018-07-03 2018-11-23 2018-12-24 2019-07-03 2019-11-29 2019-12-24 2020-11-27 2020-12-24"
    assert " ".join(daily.index[daily.n == 42]) == half_days
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "55 days with missing hours" in printed.err and "55 days with missing hours" in page
    assert all(day in page for day in daily.index[daily.n == 66])
    assert "after 2020-12-31" in printed.out
    peer = pd.read_csv(shared / "reference/highfrequency/SPYRM.csv.gz", index_col="DT").RV5
    both = np.log(pd.concat([daily.rv, peer], axis=1).dropna())
    assert len(both) > 490 and both.corr().iloc[0, 1] > 0.99


def test_report_without_a_file_says_it_is_simulated(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["report"]) == 0
    page = (tmp_path / "hfvol-report/report.html").read_text(encoding="utf-8")
    assert "Simulated" in capsys.readouterr().out and "Simulated" in page
    assert page.count("data:image/png") >= 4 and "qlike" in page
    assert not re.search(r'<script|<link|(src|href)="(?!data:)', page)


def test_too_few_days_still_give_the_measures(tmp_path, capsys):
    write_prices(tmp_path / "p.csv", 3)
    assert main(["report", str(tmp_path / "p.csv"), *HOURS, "--out", str(tmp_path)]) == 0
    assert "at least 60 days" in capsys.readouterr().out
    assert len(pd.read_csv(tmp_path / "daily.csv")) == 3


def test_measures_prints_only_the_table(tmp_path, capsys):
    sim = write_prices(tmp_path / "p.csv.gz", 5)
    assert main(["measures", str(tmp_path / "p.csv.gz")]) == 0
    printed = capsys.readouterr()
    daily = pd.read_csv(io.StringIO(printed.out))
    assert daily.columns[0] == "date" and "09:30-16:00" in printed.err
    assert_allclose(daily.rv, (sim.returns**2).sum(axis=1), rtol=1e-9)


def test_a_file_name_stays_plain_text(tmp_path):
    file = tmp_path / "<b onload=x>&amp;$a^$.csv"
    write_prices(file, 2)
    assert main(["report", str(file), *HOURS, "--out", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b onload" not in page and "&lt;b onload=x&gt;&amp;amp;" in page


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (None, [], "p.csv"),
        ("", [], "p.csv"),
        ("time,price\n", [], "p.csv|no prices"),
        ("name,colour\nx,y\n", [], "p.csv"),
        ("time,price\n2024-01-02 09:30,100\n2024-01-02 09:35,oops\n", [], "oops"),
        ("time,price\n2024-01-02 09:30,100\n2024-01-02 09:35,-1\n", [], "negative"),
        ("time,price\n2024-01-02 09:30,100\n2024-01-02 09:35,101\n", ["--tz", "Mars"], "--tz Mars"),
        ("time,price\n2024-01-02 09:30,100\n2024-01-02 09:35,101\n", ["--every", "5"], "--every 5"),
        ("time,price\n2024-01-02 09:30,100\n2024-01-02 09:35,101\n", ["--session", "MOON"], "--session MOON"),
    ],
)
def test_bad_input_gives_a_message_and_no_output(tmp_path, capsys, content, flags, message):
    if content is not None:
        (tmp_path / "p.csv").write_text(content)
    assert main(["report", str(tmp_path / "p.csv"), *flags, "--out", str(tmp_path / "out")]) == 1
    printed = capsys.readouterr()
    assert re.search(message, printed.err) and not printed.out and not (tmp_path / "out").exists()


def test_an_unusable_folder_leaves_nothing_half_written(tmp_path, capsys):
    write_prices(tmp_path / "p.csv", 2)
    (tmp_path / "out/report.html").mkdir(parents=True)
    assert main(["report", str(tmp_path / "p.csv"), *HOURS, "--out", str(tmp_path / "out")]) == 1
    assert "report.html" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["report.html"]


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    """A file stands where each cache folder would go, which stops even root from writing there."""
    package = shutil.copytree(
        Path(hf.__file__).parent, tmp_path / "hfvol", ignore=shutil.ignore_patterns("__pycache__")
    )
    for init in package.rglob("__init__.py"):
        init.with_name("__pycache__").touch()
    write_prices(tmp_path / "p.csv", 2)
    blocked = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(tmp_path / "p.csv/cache"))
    command = [Path(sys.executable).with_name("hfvol"), "measures", "p.csv", *HOURS]
    done = subprocess.run(
        command,
        cwd=tmp_path,
        env=os.environ | blocked | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert len(done.stdout.splitlines()) == 3 and not list(tmp_path.rglob("*.nbi"))


def test_report_on_a_file_of_daily_variances(shared, sp500, tmp_path, capsys):
    file = str(shared / "data/realized_sp500_bpq2016.csv.gz")
    shown = []
    for flags in ([], ["--scale", "1e-4"]):
        assert main(["report", file, "--out", str(tmp_path), *flags]) == 0
        printed = capsys.readouterr()
        assert ("squared percent" in printed.err) == (not flags) and "Model: auto" in printed.out
        shown.append(float(re.search(r"volatility ([\d.]+)%", printed.out)[1]))
    assert shown[0] == shown[1] == pytest.approx(np.sqrt(sp500.rv.iloc[-22:].mean()), rel=0.5)
    assert_allclose(pd.read_csv(tmp_path / "daily.csv").rv, 1e-4 * sp500.rv, rtol=1e-12)


def test_daily_closes_are_not_taken_for_variances(tmp_path, capsys):
    (tmp_path / "d.csv").write_text("Date,X\n2024-03-13,0.4\n2024-03-14,0.5\n")
    assert main(["measures", str(tmp_path / "d.csv")]) == 1
    assert "--columns rv=NAME" in capsys.readouterr().err
    assert main(["measures", str(tmp_path / "d.csv"), "--columns", "rv=X"]) == 0
    assert capsys.readouterr().out == "date,rv\n2024-03-13,0.4\n2024-03-14,0.5\n"


def test_each_remedy_is_a_flag_that_works(tmp_path, capsys):
    rows = [f"03/04/2024 09:{30 + k};{s};{p},125" for k, p in enumerate([100, 101, 0, 102]) for s in "AB"]
    (tmp_path / "p.csv").write_text("\n".join(["time;ticker;last", *rows]).replace(";0,125", ";0"))
    command = ["measures", str(tmp_path / "p.csv"), *HOURS, "--every", "1min"]
    for remedy in ("--decimal ,", "--no-dayfirst", "--symbol A", "--clean"):
        assert main(command) == 1 and remedy in capsys.readouterr().err
        command += remedy.split()
    assert main(command) == 0
    daily = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert daily.date[0] == "2024-03-04"
    assert_allclose(daily.rv, (np.diff(np.log([100.125, 101.125, 102.125])) ** 2).sum(), rtol=1e-9)


def test_every_option_of_the_reader_and_the_sampler_has_a_flag(capsys):
    with pytest.raises(SystemExit):
        main(["measures", "--help"])
    flags = set(re.findall(r"--([a-z-]+)", capsys.readouterr().out))
    for function in (hf.read_prices, hf.intraday_returns, hf.clean_trades, hf.clean_quotes):
        assert {name.replace("_", "-") for name in list(inspect.signature(function).parameters)[1:]} <= flags


def test_cleaning_in_chunks_from_the_command_line(shared, capsys):
    file = shared / "reference/highfrequency/sampleTDataRaw.csv.gz"
    expected = hf.read_prices(file.with_name("sampleTData.csv.gz"))
    expected = hf.realized_measures(hf.intraday_returns(expected, "5min", "09:30-16:00")).rv
    quotes = shared / "data/ticks_xxx_quotes_raw_2018.csv.gz"
    for flags in (["--clean", "--chunked"], ["--exchange", "N", "--quotes", str(quotes)]):
        assert main(["measures", str(file), *HOURS, *flags]) == 0
        printed = capsys.readouterr()
        assert "7,168 of 77,263" in printed.err
        assert_allclose(pd.read_csv(io.StringIO(printed.out)).rv, expected, rtol=1e-9)
