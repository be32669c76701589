"""Charts with sliders: what they hold, that verify covers it, and that they move in a browser."""

import json
import re
import shutil
import sys

import matplotlib as mpl
import nbformat
import numpy as np
import pandas as pd
import pytest

from epilib.compendium import VEGA_LITE, report, results, sliders, store
from epilib.compendium.compare import compare_notebooks, compare_tables
from epilib.compendium.sliders import Axis

DAYS = pd.date_range("2020-03-01", periods=11)
STARTS = [DAYS[0], DAYS[1], DAYS[5]]  # unevenly spaced
PACES = {"slow": 1, "fast": 2}  # not in the alphabet's order
SLOPES = np.arange(1, 5) * 0.1  # 0.30000000000000004 is among them
NOTEBOOK, TABLE = "notebooks/00_lines.ipynb", "figures/play.csv"


def straight_lines():
    """From 0 on the first day, they rise by 1,000 × slope × pace a day. The steepest has no fit."""
    lines = {
        (slope, first, pace): pd.Series(1000 * slope * times * (DAYS - first).days, DAYS)[first:]
        for slope in SLOPES[:-1]
        for first in STARTS
        for pace, times in PACES.items()
    }
    return pd.concat(lines, names=["slope", "first day", "pace", "date"])


def draw(root, curves=None, **changes):
    """Save the chart's files, and a notebook that shows it, under root."""
    shown = []
    arguments = {
        "start": {"slope": 0.3, "first day": DAYS[1], "pace": "slow"},
        "x": Axis("Date", DAYS[0], DAYS[-1]),
        "y": Axis("People", 0, 6000),
        "title": "Straight lines",
        "alt": "A line rises from zero, past a row of dots.",
        "reports": pd.Series(1234.56, DAYS),
        "marker": pd.Series(STARTS, pd.Index(STARTS, name="first day")),
        "caption": pd.Series(["no valid fit </script>"], pd.Index(SLOPES[-1:], name="slope")),
    }
    with pytest.MonkeyPatch.context() as patch, mpl.rc_context():
        patch.setattr(results, "display", lambda data, **_: shown.append(data))
        curves = straight_lines() if curves is None else curves
        sliders.show(results.Results("00", root / "figures"), "play", curves, **arguments | changes)
    output = nbformat.v4.new_output("display_data", shown[0])
    cell = nbformat.v4.new_code_cell("show()", id="chart", execution_count=1, outputs=[output])
    store.write_text(root / NOTEBOOK, json.dumps(nbformat.v4.new_notebook(cells=[cell])))
    return shown[0][VEGA_LITE]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("chart")
    draw(root)
    return root


@pytest.fixture(scope="module")
def page(root):
    pytest.importorskip("vl_convert")
    return report.build(root)


def test_the_table_holds_every_number_and_text_rounded(root):
    table = pd.read_csv(root / TABLE)
    assert table.model.dropna().tolist() == straight_lines().round().tolist()
    assert table.reports.dropna().tolist() == [1235] * len(DAYS)
    assert (table.marker.count(), table.caption.count()) == (3, 1)


def test_a_second_drawing_gives_the_same_bytes(root, tmp_path):
    draw(tmp_path)
    for file in store.files_in(tmp_path):
        assert (tmp_path / file).read_bytes() == (root / file).read_bytes(), file


@pytest.mark.parametrize(("new", "same"), [("1236", True), ("1238", False), ("", False)])
def test_verify_allows_one_unit_in_the_last_digit_of_table_and_chart(root, tmp_path, new, same):
    for file in (TABLE, NOTEBOOK):
        text = (root / file).read_text("utf-8")
        store.write_text(tmp_path / file, re.sub(r"\b1235(?=[ ,])", new, text))
    entry = store.read_manifest(root / "figures")["play.csv"]
    faults = compare_tables(tmp_path / TABLE, root / TABLE, entry["decimals"], entry["drawn"])
    assert (faults == []) == same
    assert (compare_notebooks(tmp_path / NOTEBOOK, root / NOTEBOOK) == []) == same


def test_verify_gives_a_sliders_values_no_such_slack(root, tmp_path):
    store.write_text(
        tmp_path / TABLE, (root / TABLE).read_text("utf-8").replace("\n0.1,", "\n0.2,")
    )
    [fault] = compare_tables(tmp_path / TABLE, root / TABLE, 0, ["model", "reports"])
    assert "column 'slope'" in fault


def test_on_a_log_axis_zero_lies_below_it_and_what_is_not_finite_is_a_gap(tmp_path):
    curves = pd.concat({2: pd.Series([0, 1.23456, np.inf, np.nan, 123456])}, names=["k", "t"])
    axes = {"x": Axis("t", 0, 4), "y": Axis("y", 1, 1e6, log=True)}
    chart = draw(tmp_path, curves, start={"k": 2}, reports=None, marker=None, caption=None, **axes)
    assert chart["data"]["values"][0]["ys"] == "0.01 1.23   123500"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": {"slope": 0.1}}, "start names the sliders"),
        ({"start": {"slope": 0.25, "first day": DAYS[0], "pace": "slow"}}, "slope cannot start"),
        ({"y": Axis("People", 0, 10, log=True)}, "from above 0"),
        ({"reports": pd.Series(1.0, DAYS, name="model")}, "its own name"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(tmp_path, changes, message):
    with pytest.raises(ValueError, match=message):
        draw(tmp_path, **changes)


def slide(browser, number, value):
    slider = f"document.querySelectorAll('input[type=range]')[{number}]"
    browser.value(f"{slider}.value = {value}; {slider}.dispatchEvent(new Event('input'))")


def ends_of_line(browser, caption):
    """Once the caption is drawn: the line's first x and last y, as shares of their axes."""
    browser.wait_for(f"document.querySelector('figure svg').textContent.includes('{caption}')")
    path = browser.value("document.querySelector('.mark-line path')?.getAttribute('d')")
    if not path:
        return None
    numbers = [float(number) for number in re.findall(r"-?[\d.]+", path)]
    return pytest.approx([numbers[0] / numbers[-2], 1 - numbers[-1] / numbers[1]], abs=1e-3)


@pytest.mark.parametrize("width", [375, 1200])
def test_each_slider_moves_the_line_to_where_python_put_it(page, browser, width):
    browser.open(page, width)
    browser.wait_for("document.querySelector('.live')")
    assert not browser.value("document.images[0].checkVisibility()")
    assert ends_of_line(browser, "first day = 2 Mar 2020") == [0.1, 2700 / 6000]
    slide(browser, 0, 0.1)
    assert ends_of_line(browser, "slope = 0.1") == [0.1, 900 / 6000]
    slide(browser, 1, 3)
    assert ends_of_line(browser, "first day = 6 Mar 2020") == [0.5, 500 / 6000]
    slide(browser, 2, 2)
    assert ends_of_line(browser, "fast") == [0.5, 1000 / 6000]
    slide(browser, 0, 0.4)
    assert ends_of_line(browser, "no valid fit") is None
    labels = browser.value("[...document.querySelectorAll('output')].map(o => o.value)")
    assert labels == ["0.4", "6 Mar 2020", "fast"]
    assert browser.value("document.documentElement.scrollWidth") <= width
    assert not browser.seen("Network.loadingFailed")


def test_without_scripts_the_still_shows(page, browser):
    browser.open(page, 375, scripts=False)
    assert browser.value("document.images[0].checkVisibility() && document.images[0].naturalWidth")
    assert "This is a still" in browser.value("document.body.innerText")


def test_without_its_extra_the_report_has_stills_and_says_so(root, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "vl_convert", None)
    shutil.copytree(root / "notebooks", tmp_path / "notebooks")
    log = []
    text = report.build(tmp_path, log.append).read_text("utf-8")
    assert "pip install vl-convert-python" in log[0]
    assert "<code>report</code> extra" in text and 'class="chart"' not in text
