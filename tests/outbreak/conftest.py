import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from epilib import __main__ as cli


@pytest.fixture
def write(tmp_path):
    """A file with a row for each region and date. Counts that are NaN get no row."""

    def write(counts, last="2026-01-10", freq="7D", header=("date", "region", "new cases")):
        rows = []
        for name, values in counts.items():
            dates = pd.date_range(end=last, periods=len(values), freq=freq)
            rows += [
                (d, name, int(v)) for d, v in zip(dates, values, strict=True) if np.isfinite(v)
            ]
        pd.DataFrame(rows, columns=header).to_csv(tmp_path / "cases.csv", index=False)
        return tmp_path / "cases.csv"

    return write


@pytest.fixture
def run(tmp_path):
    """Forecast all regions; the table and the page."""

    def run(file, *flags):
        out = tmp_path / "out"
        assert cli.main(["forecast", str(file), "--all-regions", f"--out={out}", *flags]) == 0
        table = pd.read_csv(out / "forecast.csv", dtype={"location": str}, keep_default_na=False)
        return table, BeautifulSoup((out / "forecast.html").read_text("utf-8"), "html.parser")

    return run


@pytest.fixture
def no_kernel(monkeypatch):
    """In place of the notebook, which takes seconds."""

    def run(home, staged, parameters):
        (staged / "forecast.csv").write_text("made")

    monkeypatch.setattr("epilib.outbreak.command._run_notebook", run)


@pytest.fixture
def fits_a_phone_offline(browser):
    def check(page):
        browser.open(page, width=360)
        asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
        assert [url for url in asked if not url.startswith("data:")] == [page.as_uri()]
        assert browser.value("document.documentElement.scrollWidth") <= 360
        assert browser.value("[...document.images].every(image => image.naturalWidth)")

    return check
