import pandas as pd
import pytest

from epilib.inference import own_data


def written(tmp_path, *regions):
    rows = [
        f"2031-01-{day:02},{region},{len(region) * day**2}"
        for region in regions
        for day in range(1, 21)
    ]
    path = tmp_path / "cases.csv"
    path.write_text("\n".join(["date,region,total_cases", *rows]), "utf-8")
    return path


@pytest.mark.parametrize("country", ["Poland", "", None])
def test_a_file_of_one_region_is_read_whatever_the_country(tmp_path, country):
    cases = own_data.load(country, written(tmp_path, "Ohio"))
    assert (cases.name, cases.iloc[-1]) == ("Ohio", 1600)


def test_the_country_chooses_among_the_regions_of_a_file(tmp_path):
    file = written(tmp_path, "Ohio", "Texas")
    assert own_data.load("Texas", file).iloc[-1] == 2000
    for country in "Poland", None:
        with pytest.raises(ValueError, match="Ohio"):
            own_data.load(country, file)


def test_the_first_span_is_the_first_wave_however_small_beside_later_ones():
    germany = own_data.load("germany")
    start, end = own_data.first_span(germany)
    assert start < pd.Timestamp("2020-03-01")
    assert pd.Timestamp("2020-06-01") < end < pd.Timestamp("2020-07-31")
    _, early_end = own_data.first_span(germany, days_after_peak=28)
    assert abs(early_end - pd.Timestamp("2020-04-30")) <= pd.Timedelta(days=7)


def test_a_wave_that_starts_abruptly_does_not_peak_in_its_first_week():
    china = own_data.load("China")
    _, peak = own_data.first_span(china, days_after_peak=0)
    assert pd.Timestamp("2020-02-02") <= peak <= pd.Timestamp("2020-02-14")


@pytest.mark.parametrize("totals", [[3], [0, 0, 0], [1, 2, 4, 8]])
def test_a_series_without_a_wave_is_taken_whole(totals):
    cases = pd.Series(totals, pd.date_range("2031-01-01", periods=len(totals)))
    assert own_data.first_span(cases, days_after_peak=28)[1] == cases.index[-1]
