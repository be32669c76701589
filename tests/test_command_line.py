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


def test_a_name_that_looks_like_a_remedy_stays_as_it_is(tmp_path, capsys):
    name, days = "cases (--cases)", pd.date_range("2025-01-01", periods=30)
    rows = [(day, region, 20) for day in days for region in (name, "Other")]
    pd.DataFrame(rows, columns=["date", "region", "new cases"]).to_csv(tmp_path / "a.csv")
    file = str(tmp_path / "a.csv")
    for command in ["inspect"], ["forecast"], ["forecast", "--all-regions", f"--out={tmp_path}"]:
        cli.main([*command, file])
        assert name in "".join(capsys.readouterr())


@pytest.mark.skipif(sys.platform == "win32", reason="no file there has such a name")
@pytest.mark.parametrize(
    "command", [["inspect"], ["forecast"], ["forecast", "--all-regions", "--out=out\x1b[2J"]]
)
def test_no_control_character_reaches_the_terminal(tmp_path, capsys, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    names = ["Red\x1b[31m", "Bell\x07", "Eight\x9b2J", "Back\u202eward"]
    rows = [(day, name, 20) for day in pd.date_range("2025-01-01", periods=30) for name in names]
    pd.DataFrame(rows, columns=["date", "region", "new cases\x1b[5m"]).to_csv("a\x1b[1m.csv")
    cli.main([*command, "a\x1b[1m.csv"])
    printed = "".join(capsys.readouterr())
    assert "Red" in printed and printed.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "text", ["", "just words\n", "a,b\nx,y\n", "date,cases\n01/02/2020,1\n02/03/2020,x\n"]
)
def test_inspect_fails_on_a_file_that_it_cannot_read(tmp_path, capsys, text):
    (tmp_path / "a.csv").write_text(text)
    assert cli.main(["inspect", str(tmp_path / "a.csv")]) == 1
    assert capsys.readouterr().err.startswith("epilib: ")


def test_inspect_says_what_an_ambiguous_file_needs_and_fails_until_it_is_told(file, capsys):
    assert cli.main(["inspect", file]) == 1
    assert "pass --" in capsys.readouterr().out
    assert cli.main(["inspect", file, *FLAGS]) == 0


@pytest.mark.parametrize("mean", ["5", "1.0000000001", "365"])
@pytest.mark.parametrize("sd", ["1e-200", "5e-324", "365", "1e200", "nan", "inf", "0"])
def test_no_generation_interval_gives_a_traceback(file, tmp_path, capsys, mean, sd):
    flags = [f"--generation-mean={mean}", f"--generation-sd={sd}", f"--out={tmp_path}", *FLAGS]
    status = cli.main(["forecast", file, "--all-regions", *flags])
    printed = capsys.readouterr()
    if status:
        assert "--generation-" in printed.err
    else:
        assert "nan" not in (tmp_path / "forecast.html").read_text("utf-8").split("<tbody>")[1]
    assert status == 0 or (mean, sd) != ("5", "1e-200")


def test_the_command_line_disables_no_import(file):
    program = "import sys; from epilib.__main__ import main; main(sys.argv[1:]); "
    program += "sys.exit(None in sys.modules.values())"
    command = [sys.executable, "-c", program, "inspect", file, *FLAGS]
    assert subprocess.run(command, capture_output=True).returncode == 0
