"""Long reports, downward revisions, seasons and names: nothing on a page may mislead."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from epilib import __main__ as cli
from epilib.forecasting.outlook import STAGES, outlook
from epilib.forecasting.repair import Reports, repair
from epilib.outbreak import BANDS, drawing, weeks


def wave_of(counts, freq):
    dates = pd.date_range(end="2025-06-30", periods=len(counts), freq=freq)
    return outlook(repair(Reports.of(pd.Series(np.cumsum(counts), dates)), complete=True))


@pytest.mark.parametrize("freq", ["ME", "14D", "28D"])
def test_a_rise_in_the_last_report_is_not_past_its_peak(freq):
    assert wave_of([400, 350, 640, 710, 2900], freq).stage == STAGES[0]


def test_a_monthly_peak_is_dated_by_the_middle_of_its_month():
    wave = wave_of([100, 400, 1500, 3000, 1800, 500], "ME")
    assert wave.settled and wave.peak == pd.Timestamp("2025-04-15")


def test_only_the_weeks_of_a_long_report_are_drawn_as_estimates():
    dates = pd.date_range("2025-01-04", periods=12, freq="7D")
    cases = pd.Series(100.0 * np.arange(12), dates).drop(dates[[5, 6]])
    weekly = weeks.by_week(cases, repair(Reports.of(cases)), dates[1:])
    assert list(weekly.spread.dropna().index) == list(dates[5:8])
    assert list(weekly.reported.dropna()) == [100] * 8
    bands = pd.DataFrame(100, dates[-1:] + pd.Timedelta(weeks=1), list(BANDS.values()))
    figure = drawing.fan(weekly, bands, dates[-1])
    drawn = {line.get_label(): np.isfinite(line.get_ydata()).sum() for line in figure.axes[0].lines}
    plt.close(figure)
    assert (drawn["reported"], drawn["share of a longer report"]) == (8, 3)


def test_the_overview_draws_no_monthly_week_as_reported(write, run):
    page = run(write({"a": [400, 350, 640, 710, 2900], "b": [90] * 5}, "2025-06-30", "ME"))[1]
    assert [path["d"] for path in page.select("figure path:not(.spread)")] == ["", ""]
    assert len(page.select("path.spread")) == 2 and "estimated" in page.tbody.text


def test_the_overview_shows_the_repaired_count_after_a_downward_revision(write, run, capsys):
    page = run(write({"a": [500] * 20 + [-4169], "b": [90] * 21}), "--no-cumulative")[1]
    assert "500after a revision" in page.tbody.text
    assert "4,169" not in page.text + capsys.readouterr().out


def test_one_page_ranks_the_repaired_count_and_names_its_region_in_the_text(write, tmp_path):
    file = write({"서울": [*np.linspace(800, 1000, 159), 1000, -47_169]})
    assert cli.main(["forecast", str(file), "--no-cumulative", f"--out={tmp_path}"]) == 0
    text = BeautifulSoup((tmp_path / "forecast.html").read_text("utf-8"), "html.parser").text
    assert "now it is 1,000. That is higher than in 3 of 3" in text and "47,169" not in text
    assert "Every figure below is about 서울" in text
    assert "서울" not in (tmp_path / "manifest.json").read_text("utf-8")  # which has the titles


@pytest.mark.parametrize("name", ["서울", "北京", "とうきょう", "กรุงเทพ", "القاهرة"])
def test_a_name_that_the_font_would_garble_stays_out_of_titles(name):
    assert drawing.title(f"{name} (north)", "is it growing?") == "Is it growing?"


@pytest.mark.parametrize(
    ("today", "labels"),
    [
        ("2023-08-26", ["2023", "2022", "2021"]),  # its first week ends on 31 December 2022
        ("2023-09-09", ["2023", "2022", "2021"]),  # its last week ends on 6 January 2024
        ("2024-01-13", ["2023–24", "2022–23", "2021–22"]),
    ],
)
def test_a_season_is_named_by_the_years_that_it_really_covers(today, labels):
    cases = pd.Series(100.0 * np.arange(110), pd.date_range(end=today, periods=110, freq="7D"))
    assert list(weeks.seasons(repair(Reports.of(cases)))) == labels
