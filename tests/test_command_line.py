"""The flags reach the reader, and errors speak of flags."""

import subprocess
import sys

import pandas as pd
import pytest

from epilib import __main__ as cli


@pytest.fixture
def file(tmp_path):
    weeks = pd.date_range("2025-01-05", periods=10, freq="7D")
    ages = {"0-4": 1, "5-64": 10, "65+": 100}
    rows = [(week, "Москва", age, n, 2 * n) for week in weeks for age, n in ages.items()]
    columns = ["date", "region", "age", "local cases", "imported cases"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "cases.csv", index=False)
    return str(tmp_path / "cases.csv")


FLAGS = ["--where=age=0-4", "--where=age=65+", "--no-cumulative", "--dated-by=start"]
FLAGS += ["--count-column=local cases", "--count-column=imported cases", "--calendar=mmwr"]


def test_repeated_flags_sum_rows_and_columns(file, tmp_path, capsys):
    assert cli.main(["forecast", file, "--all-regions", f"--out={tmp_path}", *FLAGS]) == 0
    printed = capsys.readouterr().out
    assert "from 2025-03-15" in printed and " 303 " in printed


def test_inspect_works_in_a_cp1252_pipe_and_imports_nothing_slow(file, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    command = [sys.executable, "-X", "importtime", "-m", "epilib", "inspect", file, *FLAGS]
    run = subprocess.run(command, capture_output=True, encoding="cp1252")
    assert run.returncode == 0 and "303" in run.stdout and r"\u041c" in run.stdout
    imported = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "pandas" in imported and not imported & {"scipy", "matplotlib", "joblib", "nbformat"}


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--count-column=nothing"], "pass --count-column"),
        (["--calendar=julian"], "pass --calendar 'iso' or 'mmwr'"),
        (["--region=Minsk", "--count-column=local cases"], "pass --region"),
    ],
)
def test_an_error_names_the_flag_and_not_the_keyword(file, capsys, flags, remedy):
    assert cli.main(["forecast", file, *flags]) == 1
    error = capsys.readouterr().err
    assert remedy in error and "(--" not in error and "count_column" not in error


@pytest.mark.parametrize(
    ("library", "terminal"),
    [
        (
            "pass dayfirst=True or False (--dayfirst, --no-dayfirst).",
            "pass --dayfirst or --no-dayfirst.",
        ),
        ("""pass where={'a': 'b (c)'} (--where "a=b (c)").""", 'pass --where "a=b (c)".'),
        ("pass repeated='sum' (--repeated sum)", "pass --repeated sum"),
        ("Other labels (--where COLUMN=VALUE)", "Other labels (--where COLUMN=VALUE)"),
        ("leave out date_column (--date-column)", "leave out --date-column"),
        ("no region 'Congo (Kinshasa)'", "no region 'Congo (Kinshasa)'"),
    ],
)
def test_each_form_of_remedy_becomes_a_flag(library, terminal):
    assert cli._as_flags(library) == terminal
