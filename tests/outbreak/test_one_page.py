"""`epilib forecast` as a user runs it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from epilib import __main__ as cli
from epilib import forecast, outbreak, read_cases, reproduction_number

ROOT = Path(__file__).parents[2]
NAME = "=1+1 $x$ <b>'a\"; ../$(touch made) `b`"
DAYS = pd.date_range("2023-01-01", periods=70)
NEW = (20 * 1.03 ** np.arange(70)).round()


@pytest.fixture
def file(tmp_path):
    rows = pd.DataFrame({"date": DAYS, "region": NAME, "new cases": NEW}).drop(index=50)
    path = tmp_path / "my $cases.csv"
    pd.concat([rows, rows.assign(region="Other")]).to_csv(path, index=False)
    return path


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_make_forecast_writes_a_page_in_which_a_name_stays_text(file, tmp_path):
    before, out = file.read_bytes(), tmp_path / "the $out"
    variables = {"DATA": file, "REGION": NAME, "DATE": "2023-03-01", "OUT": out}
    variables |= {"USE_ACTIVE": 1, "PYTHON": sys.executable}
    command = ["make", "forecast", *(f"{key}={value}" for key, value in variables.items())]
    alone = {key: value for key, value in os.environ.items() if not key.startswith("MAKE")}
    run = subprocess.run(command, cwd=ROOT, env=alone, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert file.read_bytes() == before and not (ROOT / "made").exists()

    expected = forecast(pd.Series(NEW, DAYS).drop(DAYS[50]).cumsum()[:"2023-03-01"])
    table = pd.read_csv(out / "forecast.csv")
    assert table.value.to_numpy() == pytest.approx(expected.value, abs=0.01)
    assert set(table.location) == {"'" + NAME}
    assert f"{expected.value[11]:,.0f}" in run.stdout and NAME in run.stdout

    page = BeautifulSoup((out / "forecast.html").read_text("utf-8"), "html.parser")
    assert page.title.text.startswith(NAME) and not page.select("b, math, script, a[href]")
    assert [image["src"][:10] for image in page.select("img")] == ["data:image"] * 3
    assert "Days are missing before 2023-02-21" in page.text
    assert "double every 23 days" in page.text and "Exercises" not in page.text
    assert "no peak or final size is given" in page.text
    cells = json.loads((out / "forecast.ipynb").read_text("utf-8"))["cells"]
    assert any(f"region = {NAME!r}" in cell["source"] for cell in cells)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_years_of_weekly_rows_get_R_and_seasons_on_a_page_that_fits_a_phone(
    write, tmp_path, fits_a_phone_offline
):
    counts = (np.linspace(100, 300, 170) * np.exp(np.cos(np.arange(170) / 8.3))).round()
    file = write({"a": counts}, header=["week ending", "age", "new cases"])
    flags = ["--where=age=a", "--count-column=new cases", "--dated-by=end", "--calendar=mmwr"]
    flags += ["--generation-mean=5", "--generation-sd=2", f"--out={tmp_path}"]
    assert cli.main(["forecast", str(file), *flags]) == 0
    text = BeautifulSoup((tmp_path / "forecast.html").read_text("utf-8"), "html.parser").text
    R = reproduction_number(read_cases(file), 5, 2)["mean"].iloc[-1]
    assert f"R = {R:.2f}" in text and "higher than in 3 of 3 earlier years" in text
    seasons = pd.read_csv(tmp_path / "seasons.csv", index_col=0).loc["2026-01-10"]
    assert list(seasons.index) == ["2025–26", "2024–25", "2023–24", "2022–23"]
    assert list(seasons) == list(counts[[-1, -53, -105, -158]])
    fits_a_phone_offline(tmp_path / "forecast.html")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "pass --region. For all of them, pass --all-regions."),
        (["--region", "Othr"], "Other"),
        (["--region", "Other", "--date", "1/3/23"], "not a day written as 2020-04-01"),
        (["--region", "Other", "--date", "2024-01-01"], "from 2023-01-01 to 2023-03-11"),
        (["--region", "Other", "--date", "2023-01-05"], "too short"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_earlier_output_whole(file, capsys, flags, message):
    out = file.parent / "out"
    out.mkdir()
    (out / "forecast.csv").write_text("earlier")
    assert cli.main(["forecast", str(file), "--out", str(out), *flags]) == 1
    error = capsys.readouterr().err
    assert message in error and error.count("\n") == 1
    assert [path.read_text() for path in out.iterdir()] == ["earlier"]


def test_the_users_file_is_never_replaced_by_an_output(file, no_kernel, capsys):
    file = file.rename(file.with_name("forecast.csv"))
    assert cli.main(["forecast", str(file), "--region", "Other", "--out", str(file.parent)]) == 1
    assert "would be replaced" in capsys.readouterr().err
    assert file.read_text().startswith("date,")


def test_another_programs_manifest_is_neither_obeyed_nor_replaced(file, no_kernel, capsys):
    theirs = file.with_name("manifest.json")
    theirs.write_text('{"notes.txt": "1a2b"}')
    file.with_name("notes.txt").touch()
    assert cli.main(["forecast", str(file), "--region", "Other", "--out", str(file.parent)]) == 0
    assert "is left as it is" in capsys.readouterr().out
    assert "1a2b" in theirs.read_text() and file.with_name("notes.txt").exists()


def test_the_default_folder_stays_inside_forecasts(file, no_kernel, monkeypatch):
    monkeypatch.chdir(file.parent)
    assert cli.main(["forecast", str(file), f"--region={NAME}"]) == 0
    assert [path.parts[-3:-1] for path in Path().rglob("forecast.csv")] == [
        ("forecasts", "1_1_x_b_a_touch_made_b_2023-03-11")
    ]


@pytest.mark.parametrize(
    ("text", "safe"), [("Italy", "Italy"), ("@a", "'@a"), (" -1", " '-1"), ("a;=b", "a;'=b")]
)
def test_no_cell_can_start_a_formula(text, safe):
    assert outbreak.inert(text) == safe
