"""Files of the shapes that agencies publish and people keep, with made-up numbers."""

from datetime import date, timedelta
from itertools import accumulate

import openpyxl
import pandas as pd
import pytest

from epilib.cases import CaseFileError, CaseFileWarning, read_cases

pytestmark = pytest.mark.filterwarnings("error")

NEW = [3, 9, 4, 12, 7, 20, 11, 30, 8, 25] * 3
TOTALS = list(accumulate(NEW))
DAYS = [date(2020, 3, 1) + timedelta(i) for i in range(len(NEW))]


@pytest.fixture
def write(tmp_path):
    """Write a header and, for each day, a row from each template: d is the date, n new, t total."""

    def write(header, *templates, name="outbreak.csv"):
        rows = [
            template.format(d=d, n=n, t=t, t2=2 * t, t3=3 * t)
            for d, n, t in zip(DAYS, NEW, TOTALS, strict=True)
            for template in templates
        ]
        (tmp_path / name).write_text("\n".join([header, *rows]), encoding="utf-8")
        return tmp_path / name

    return write


def across(label, counts):
    return ",".join([label, *map(str, counts)])


SHAPES = {
    "Our World in Data": (
        "iso_code,continent,location,date,new_cases_smoothed,new_cases,total_cases,"
        "total_cases_per_million,total_deaths,median_age",
        "ITA,Europe,Here,{d},1.5,{n}.0,{t}.0,0.25,1,47.9",
        "OWID_EUR,,Europe,{d},1.5,1.0,{t2}.0,0.25,1,",
    ),
    "ECDC daily": (
        "dateRep,day,month,year,cases,deaths,countriesAndTerritories,geoId,popData2019,"
        "Cumulative_number_for_14_days_of_COVID-19_cases_per_100000",
        "{d:%d/%m/%Y},{d.day},3,2020,{n},0,Here,NA,1000,0.5",
        "{d:%d/%m/%Y},{d.day},3,2020,1,0,There,TH,1000,0.5",
    ),
    "WHO": (
        "Date_reported;Country_code;Country;WHO_region;New_cases;Cumulative_cases;New_deaths",
        "{d};HE;Here;EURO;;{t};",
        "{d};TH;There;EURO;;{t2};",
    ),
    "New York Times states": ("date,state,fips,cases,deaths", "{d},Here,53,{t},0", "{d},B,6,1,0"),
    "Protezione Civile": (
        "data,stato,codice_regione,denominazione_regione,lat,totale_positivi,nuovi_positivi,"
        "casi_da_screening,totale_casi,tamponi,casi_testati,note",
        "{d}T18:00:00,ITA,03,Here,45.5,{n},{n},,{t},{t3},{t2},",
        "{d}T18:00:00,ITA,05,There,45.4,1,1,,{t2},{t3},{t2},",
    ),
    "UK dashboard": (
        "areaCode,areaName,areaType,date,newCasesBySpecimenDate,cumCasesBySpecimenDate",
        "E1,Here,nation,{d},{n},{t}",
        "E2,There,nation,{d},1,{t2}",
    ),
    "hubverse": ("date,location,location_name,value", "{d},01,Here,{n}", "{d},US,US,1"),
    "hubverse with targets": (
        "target_end_date,location,target,observation",
        "{d},Here,inc death,1",
        "{d},Here,inc case,{n}",
    ),
    "a row a measure": ("date,country,type,cases", "{d},Here,confirmed,{n}", "{d},Here,death,1"),
    "COVID Tracking": (
        "date,state,positive,negative,positiveIncrease,positiveCasesViral,totalTestResults",
        "{d:%Y%m%d},Here,{t},{t2},{n},1,{t3}",
    ),
    "Russian regions": (
        "Дата;Регион;Заражений;Выздоровлений;Смертей за день;Заражений за день",
        "{d:%d.%m.%Y};Here;{t};0;0;{n}",
    ),
    "Russian by hand": ("№;Дата;Заболеваемость;Выявлено за сутки;Умерло", "1;{d};0,5;{n};0"),
    "capitals": ("DATEREP,NEWCASES,NEWDEATHS,COUNTRYNAME", "{d},{n},1,Here", "{d},1,1,There"),
    "a column a region": ("Date,There,Here,Total", "{d},{t2},{t},{t3}"),
    "a column a region and measure": ("Day,Deaths_Here,Cases_Here,Cases_B", "{d},1,{t},{t2}"),
    "two rows of header": (",There,,Here,\nDate,cases,deaths,cases,deaths", "{d},{t2},0,{t},0"),
    "a date of export": ("as_of,date,cases", "2021-01-01,{d},{n}"),
    "an unknown header for regions": ("date,who,cases", "{d},Here,{n}", "{d},There,1"),
    "an unnamed index": (",date,cases", "7,{d},{n}"),
    "codes that are numbers": ("date,fips,state,cases", "{d},01,Here,{t}", "{d},2,There,1"),
    "a city beside its state": ("date,Here City cases,Here cases", "{d},{t2},{t}"),
    "three-digit neighbours": ("date,icu,home,total cases,tests", "{d},26,127,{t},{t3}"),
    "repeated and empty names": ("date,cases,cases,column 5,", "{d},{n},{n},,"),
    "a line break in a cell": ("date,state,cases,notes", '{d},B,1,"a\nb"', "{d},Here,{t},"),
    "no header": ("", "{d},{n}"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_published_shape_needs_only_the_region(write, shape):
    cases = read_cases(write(*SHAPES[shape]), "Here")
    assert cases.name == "Here"
    assert cases.tolist() == TOTALS
    assert list(cases.index.date) == DAYS


def test_the_series_is_floats_on_plain_dates_and_says_how_it_was_read(write):
    cases = read_cases(write("date,new cases", "{d}T23:30:00+03:00,{n}"))
    index = pd.DatetimeIndex(DAYS, name="date").as_unit("us")
    pd.testing.assert_series_equal(cases, pd.Series(TOTALS, index, float, "outbreak"))
    assert cases.attrs["reading"] == {
        "format": "delimited text",
        "encoding": "utf-8",
        "separator": "comma",
        "layout": "date and count",
        "date column": "date",
        "date order": "year first",
        "count column": "new cases",
        "counts": "new cases, as the header says",
        "region": "outbreak; the file names none",
        "rows": "30 dates, 2020-03-01 to 2020-03-30",
    }


def test_the_only_region_names_the_series(write):
    assert read_cases(write("date,country,cases", "{d},Italy,{n}")).name == "Italy"
    assert read_cases(write("date,Italy", "{d},{n}")).name == "Italy"


def test_a_region_matches_in_any_case_and_without_accents(write):
    path = write("date,country,cases", "{d}, Côte d'Ivoire ,{n}", "{d},Chad,1")
    assert read_cases(path, "COTE DIVOIRE").name == "Côte d'Ivoire"


def test_new_in_the_name_of_a_place_does_not_mean_new_cases(write):
    path = write("date,New Mexico cases,Mexico cases", "{d},{t},{t2}")
    assert read_cases(path, "New Mexico").tolist() == TOTALS
    assert read_cases(path, "Mexico").iloc[-1] == 2 * TOTALS[-1]


def test_johns_hopkins_provinces_are_summed_or_read_alone(write):
    lines = [
        across("Province/State,Country/Region,Lat,Long", (f"3/{d.day}/20" for d in DAYS)),
        across(",France,46.2,2.2", [9 * t for t in TOTALS]),
        across("Reunion,France,-21.1,55.5", TOTALS),
        across(',"Korea, South",35.9,127.8', TOTALS),
    ]
    path = write("\n".join(lines))
    assert read_cases(path, "France").tolist() == [10 * t for t in TOTALS]
    assert read_cases(path, "Reunion").tolist() == TOTALS
    assert read_cases(path, "Korea, South").tolist() == TOTALS


def test_johns_hopkins_counties_sum_to_states_and_to_the_country(write):
    header = "UID,iso2,code3,FIPS,Admin2,Province_State,Country_Region,Lat,Long_,Combined_Key"
    lines = [
        across(header, (f"3/{d.day}/20" for d in DAYS)),
        across('1,US,840,1.0,Kings,New York,US,1,1,"Kings, New York, US"', TOTALS),
        across('2,US,840,2.0,New York,New York,US,1,1,"New York, New York, US"', TOTALS),
        across('3,US,840,3.0,Kings,California,US,1,1,"Kings, California, US"', TOTALS),
    ]
    path = write("\n".join(lines))
    regions = ["US", "New York", "Kings, New York, US", "Kings, California"]
    assert [read_cases(path, r).iloc[-1] / TOTALS[-1] for r in regions] == [3, 2, 1, 1]


def test_a_province_at_latitude_zero_is_one_part_among_the_others(write):
    lines = [
        across("Province/State,Country/Region,Lat,Long", DAYS),
        across("Ontario,Canada,51.2,-85.3", TOTALS),
        across("A ship,Canada,0.0,0.0", TOTALS),
    ]
    assert read_cases(write("\n".join(lines)), "Canada").iloc[-1] == 2 * TOTALS[-1]


def test_national_rows_are_not_added_to_subnational_ones(write):
    rows = ["{d},Italy,national,IT,{t3}", "{d},Italy,subnational,ITC1,{t}"]
    with pytest.warns(CaseFileWarning, match="hold the sum"):
        cases = read_cases(write("date,country,level,region,cases", *rows), "Italy")
    assert cases.iloc[-1] == 3 * TOTALS[-1]


def test_counties_of_one_name_in_two_states_are_never_summed(write):
    path = write("date,county,state,cases", "{d},Orange,Florida,{t}", "{d},Orange,Texas,{t2}")
    with pytest.raises(CaseFileError, match="Several places.*'Orange, Florida'"):
        read_cases(path, "Orange")
    assert read_cases(path, "Orange, Florida").tolist() == TOTALS


def test_a_state_wins_over_a_county_of_its_name_with_a_warning(write):
    path = write("date,county,state,cases", "{d},King,Washington,{t}", "{d},Washington,Ohio,{t2}")
    with pytest.warns(CaseFileWarning, match="also in 'county'"):
        assert read_cases(path, "Washington").tolist() == TOTALS
    assert read_cases(path, "Washington", region_column="county").iloc[-1] == 2 * TOTALS[-1]


@pytest.mark.parametrize("label", ["", "Total", "Spain"])
def test_a_countrys_own_row_is_not_added_to_the_provinces_it_sums(write, label):
    rows = ["{d},Spain,North,{t}", "{d},Spain,South,{t2}", f"{{d}},Spain,{label},{{t3}}"]
    with pytest.warns(CaseFileWarning, match="hold the sum"):
        cases = read_cases(write("date,country,province,cases", *rows), "Spain")
    assert cases.tolist() == [3 * t for t in TOTALS]


def test_a_province_without_a_row_keeps_its_last_total(write):
    rows = ["2020-03-01,A,x,1", "2020-03-01,A,y,10", "2020-03-01,A,Unknown,5", "2020-03-02,A,x,7"]
    with pytest.warns(CaseFileWarning, match="its last was used"):
        cases = read_cases(write("\n".join(["date,state,county,total cases", *rows])), "A")
    assert cases.tolist() == [16, 17]


def test_robert_koch_age_groups_are_summed_on_request(write):
    path = write(
        "Bundesland,Landkreis,Altersgruppe,AnzahlFall,AnzahlTodesfall,Meldedatum,NeuerFall,Refdatum",
        "Bayern,SK Hof,A15-A34,{n},0,{d:%Y/%m/%d} 00:00:00+00,0,2020/02/0{d:%u}",
        "Bayern,SK Hof,A35-A59,{n},0,{d:%Y/%m/%d} 00:00:00+00,0,2020/02/0{d:%u}",
    )
    with pytest.raises(CaseFileError, match="differ in 'Altersgruppe'.*--repeated"):
        read_cases(path, "Bayern")
    assert read_cases(path, "Bayern", repeated="sum").tolist() == [2 * t for t in TOTALS]
    assert read_cases(path, "Bayern, A15-A34").tolist() == TOTALS


def test_iso_weeks_end_on_sunday_and_stay_weekly(write):
    lines = [
        "country,indicator,weekly_count,year_week,rate_14_day,cumulative_count,source",
        "Italy,cases,5,2020-53,0.1,105,TESSy",
        "Italy,cases,7,2021-01,0.1,112,TESSy",
        "Italy,deaths,1,2020-53,0.1,1,TESSy",
        "Italy,deaths,1,2021-01,0.1,2,TESSy",
    ]
    cases = read_cases(write("\n".join(lines)), "Italy")
    assert cases.to_dict() == {pd.Timestamp("2021-01-03"): 105, pd.Timestamp("2021-01-10"): 112}


def test_rows_of_measures_under_a_header_of_dates_give_the_cases(write):
    lines = [across("", DAYS), across("Deaths", [1] * len(DAYS)), across("New cases", NEW)]
    assert read_cases(write("\n".join(lines))).tolist() == TOTALS


def test_a_region_written_only_on_its_first_row_has_all_its_rows(write):
    rows = ["A,2020-03-01,1", ",2020-03-02,2", "B,2020-03-01,5", ",2020-03-02,7"]
    assert read_cases(write("\n".join(["region,date,new", *rows])), "B").tolist() == [5, 12]


def test_a_short_series_is_of_the_same_kind_as_the_other_regions(write):
    path = write("date,state,cases\n2020-03-29,B,1\n2020-03-30,B,2", "{d},A,{t}")
    assert read_cases(path, "B").tolist() == [1, 2]
    path = write("date,state,cases\n2020-03-29,B,1\n2020-03-30,B,2", "{d},A,{n}")
    assert read_cases(path, "B").tolist() == [1, 3]


def test_a_column_of_steps_shows_that_its_neighbour_is_a_total(write):
    path = write("date,cases,new cases\n2020-03-01,10,2\n2020-03-02,13,3")
    assert read_cases(path).tolist() == [10, 13]


def test_a_bare_total_is_read_only_if_it_rises_by_the_cases(write):
    path = write("date,cases,total\n2020-03-01,5,105\n2020-03-02,2,107")
    assert read_cases(path).tolist() == [105, 107]
    assert read_cases(write("date,cases,total", "{d},{n},{t3}")).tolist() == TOTALS


def test_a_remark_on_each_row_drops_no_row(write):
    path = write("date,new,status\n2020-03-01,5,confirmed\n2020-03-02,2,provisional")
    assert read_cases(path).tolist() == [5, 7]


def test_totals_whose_first_cases_were_withdrawn_are_still_totals(write):
    totals = [2, *[0] * 9, *TOTALS[:20]]
    rows = [f"{day},{total}" for day, total in zip(DAYS, totals, strict=True)]
    assert read_cases(write("\n".join(["date,cases", *rows]))).tolist() == totals


def test_totals_that_fall_are_kept_as_they_are(write):
    totals = [*TOTALS[:20], TOTALS[19] - 5, *TOTALS[21:]]
    rows = [f"{day},{total}" for day, total in zip(DAYS, totals, strict=True)]
    assert read_cases(write("\n".join(["date,cases", *rows]))).tolist() == totals


@pytest.mark.parametrize(
    ("header", "expected"), [("new cases", {2: 4, 3: 4, 4: 10}), ("total cases", {2: 4, 4: 6})]
)
def test_an_empty_new_count_adds_nothing_and_an_empty_total_is_unknown(write, header, expected):
    rows = [f"2020-03-0{day},{cell}" for day, cell in enumerate(["", 4, "n/a", 6, ""], start=1)]
    with pytest.warns(CaseFileWarning, match="empty"):
        cases = read_cases(write("\n".join([f"date,{header}", *rows])))
    assert dict(zip(cases.index.day, cases, strict=True)) == expected


def test_a_file_named_for_deaths_gives_a_warning(write):
    with pytest.warns(CaseFileWarning, match="does not count cases"):
        read_cases(write("date,value", "{d},{n}", name="truth-Incident Deaths.csv"))


def test_a_misspelt_region_on_one_row_gives_a_warning(write):
    path = write("date,country,cases\n2020-03-31,Germani,5", "{d},Germany,{n}")
    with pytest.warns(CaseFileWarning, match="'Germani' were not read"):
        read_cases(path, "Germany")


def test_a_workbook_is_read_from_its_one_table_or_the_named_sheet(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Notes on the data"])
    book.create_sheet("Empty")
    for name, factor in [("2020", 1), ("Spain", 2)]:
        sheet = book.create_sheet(name)
        sheet.append(["date", "cases"])
        for day, total in zip(DAYS, TOTALS, strict=True):
            sheet.append([day, factor * total])
        book.save(path)
        assert read_cases(path, "Spain").iloc[-1] == factor * TOTALS[-1]
    with pytest.raises(CaseFileError, match="'2020', 'Spain'.*--sheet"):
        read_cases(path)
    with pytest.raises(CaseFileError, match="no sheet '2021'"):
        read_cases(path, sheet="2021")
    assert read_cases(path, sheet="2020").tolist() == TOTALS
