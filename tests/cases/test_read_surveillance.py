"""Files in the shapes that surveillance publishes, with made-up numbers."""

import re
import warnings
from datetime import date, timedelta
from itertools import accumulate

import pandas as pd
import pytest
from epiweeks import Week

from epilib import read_cases, read_regions
from epilib.cases import CaseFileError, CaseFileWarning, describe

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

NEW = [12, 15, 14, 22, 31, 47, 44, 80, 121, 168, 190, 174, 181, 133, 96, 101, 58, 37, 40, 19]
OTHER = [30, 21, 44, 35, 52, 41, 66, 50, 71, 90, 64, 85, 60, 77, 49, 58, 33, 45, 20, 28]
TOTALS = list(accumulate(NEW))
MONDAYS = [date(2023, 10, 30) + timedelta(7 * i) for i in range(len(NEW))]
SUNDAY, SATURDAY = "2024-03-17", "2024-03-16"  # the last week's end, as ISO and as MMWR have it


@pytest.fixture
def write(tmp_path):
    """Write a header and, for each week, a row from each template.

    n is the count to find, t its total, o another count, s = n + o, and r has only risen. y and w
    number the week; sun, mon, sat and end are its days, from the Sunday before to the one after.
    """

    def write(header, *templates, encoding="utf-8"):
        lines, ytd = [header], 0
        for i, (mon, n, o, t) in enumerate(zip(MONDAYS, NEW, OTHER, TOTALS, strict=True)):
            y, w, _ = mon.isocalendar()
            ytd = n + (ytd if w > 1 else 0)
            steps = {"sun": -1, "mon": 0, "sat": 5, "end": 6}
            cells = {name: mon + timedelta(step) for name, step in steps.items()}
            cells |= {"y": y, "w": w, "n": n, "o": o, "t": t, "s": n + o, "above": n + o + i % 3}
            cells |= {"eleven": 11 * n}
            cells |= {"ytd": ytd, "r": sorted(NEW)[i], "ms": (mon - date(1970, 1, 2)).days * 864}
            lines += [template.format(**cells) for template in templates]
        (tmp_path / "file.csv").write_text("\n".join(lines) + "\n", encoding=encoding)
        return tmp_path / "file.csv"

    return write


@pytest.fixture
def typed(tmp_path):
    def typed(text):
        (tmp_path / "typed.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        return tmp_path / "typed.csv"

    return typed


def as_dict(cases):
    return {f"{day:%Y-%m-%d}": total for day, total in cases.items()}


FLUNET = (
    "WHOREGION,HEMISPHERE,ITZ,COUNTRY_CODE,COUNTRY_AREA_TERRITORY,ISO_WEEKSTARTDATE,ISO_YEAR,"
    "ISO_WEEK,MMWR_WEEKSTARTDATE,MMWR_YEAR,MMWR_WEEK,ORIGIN_SOURCE,SPEC_PROCESSED_NB,INF_A,INF_ALL,"
    "RSV,ISO2,ISOYW,MMWRYW",
    "EUR,NH,FLU_N,HER,Here,{mon},{y},{w},{sun},{y},{w},SENTINEL,900,1,{n},3,HE,{y}{w:02},{y}{w:02}",
    "EUR,NH,FLU_N,HER,Here,{mon},{y},{w},{sun},{y},{w},NONSENTINEL,9,1,{o},3,HE,{y}{w:02},{y}{w:02}",
)
ERVISS = (
    "survtype,countryname,yearweek,pathogen,pathogentype,pathogensubtype,indicator,age,value",
    "sentinel,Here,{y}-W{w:02},Influenza,Influenza,total,detections,total,{n}",
    "sentinel,Here,{y}-W{w:02},Influenza,Influenza,total,tests,total,900",
    "sentinel,Here,{y}-W{w:02},Influenza,Influenza,total,positivity,total,1.234",
    "sentinel,Here,{y}-W{w:02},Influenza,Influenza A,total,detections,total,9",
    "sentinel,Here,{y}-W{w:02},Influenza,Influenza A,A(H3),detections,total,8",
    "sentinel,Here,{y}-W{w:02},RSV,RSV,RSV,detections,total,{o}",
)
NNDSS = (
    'Reporting Area,Current MMWR Year,MMWR WEEK,Label,Current week,"Current week, flag",'
    "Previous 52 week Max,Cumulative YTD Current MMWR Year,Cumulative YTD Previous MMWR Year,"
    "LOCATION1,LOCATION2,sort_order,geocode",
    "HERE,{y},{w},Pertussis,{n},,190,{ytd},{o},HERE,,{y}{w:02}00001,POINT (-71.4 42.1)",
    "HERE,{y},{w},Anthrax,,-,0,,,HERE,,{y}{w:02}00002,POINT (-71.4 42.1)",
    "US RESIDENTS,{y},{w},Pertussis,{s},,190,{t},{o},,US RESIDENTS,{y}{w:02}00003,",
)
HUB = (
    "date,location,location_name,value,weekly_rate",
    "{sat},01,Here,{n},0.5",
    "{sat},02,There,{r},0.123",
    "{sat},US,US,{s},1.5",
)
# The options that are needed besides the region, the last date, the header and the rows.
PUBLISHED = {
    "FluNet's older report": (
        {},
        SUNDAY,
        "Country,FLUREGION,Year,Week,SDATE,EDATE,SPEC_PROCESSED_NB,INF_A,ALL_INF,TITLE",
        "Here,North,{y},{w},{mon},{end},900,3,{n},Sporadic",
    ),
    "European hub": (
        {},
        SUNDAY,
        "target,location,truth_date,year_week,value",
        "hospital admissions,Here,{end},{y}-W{w:02},{n}",
    ),
    "ERVISS, with every type beside its subtypes": (
        {"where": {"pathogen": "Influenza"}},
        SUNDAY,
        *ERVISS[:2],
        "sentinel,Here,{y}-W{w:02},Influenza,Influenza A,total,detections,total,{n}",
        "sentinel,Here,{y}-W{w:02},Influenza,Influenza A,A(H3),detections,total,{n}",
        ERVISS[-1],
    ),
    "dates with underscores": ({}, SATURDAY, "report_date,place,new", "{sat:%Y_%m_%d},Here,{n}"),
    "FluView ILINet": (
        {},
        SATURDAY,
        "PERCENTAGE OF VISITS FOR ILI\nREGION TYPE,REGION,YEAR,WEEK,% WEIGHTED ILI,AGE 0-4,"
        "AGE 65,ILITOTAL,NUM. OF PROVIDERS,TOTAL PATIENTS",
        "States,Here,{y},{w},X,X,X,{n},90,5000",
        "States,There,{y},{w},X,X,X,X,X,X",
    ),
    "FluView laboratories": (
        {"count_column": ["TOTAL A", "TOTAL B"]},
        SATURDAY,
        "REGION TYPE,REGION,YEAR,WEEK,TOTAL SPECIMENS,TOTAL A,TOTAL B,PERCENT POSITIVE",
        "National,X,{y},{w},900,{n},0,1.5",
    ),
    "NNDSS": ({"where": {"Label": "Pertussis"}}, SATURDAY, *NNDSS),
    "NNDSS, to date": (
        {"count_column": "Cumulative YTD Current MMWR Year", "where": {"label": "pertussis"}},
        SATURDAY,
        *NNDSS,
    ),
    "NHSN": (
        {"count_column": "Total Influenza Admissions"},
        SATURDAY,
        "Week Ending Date,Geographic aggregation,Number of Inpatient Beds,"
        "Total Patients Hospitalized with Influenza,Total COVID-19 Admissions,"
        "Total Influenza Admissions,Number Hospitals Reporting Influenza Admissions",
        '{sat:%m/%d/%Y},Here,"12,000.5",{s},{o},{n},90',
    ),
    "a hub": ({}, SATURDAY, *HUB),
    "a hub's releases": (
        {},
        SATURDAY,
        "as_of,target,target_end_date,location,location_name,observation,weekly_rate",
        "2024-04-06,wk inc flu hosp,{sat},01,Here,{n},0.5",
        "2024-03-30,wk inc flu hosp,{sat},01,Here,{o},0.5",
        "2024-04-13,wk inc flu prop ed visits,{sat},01,Here,0.012,NA",
    ),
    "Delphi": (
        {"count_column": "num_ili"},
        SATURDAY,
        "release_date,region,issue,epiweek,lag,num_ili,num_patients,num_age_0,wili",
        "2024-04-05,Here,202413,{y}{w:02},5,{o},900,3,1.2",
        "2024-04-12,Here,202414,{y}{w:02},6,{n},900,3,1.2",
    ),
    "ERVISS": ({"where": {"pathogen": "Influenza"}}, SUNDAY, *ERVISS),
    "FluNet": ({"where": {"ORIGIN_SOURCE": "SENTINEL"}}, SUNDAY, *FLUNET),
    "RKI": (
        {},
        SUNDAY,
        "Meldewoche\tRegion\tRegion_Id\tAltersgruppe\tFallzahl\tInzidenz",
        "{y}-W{w:02}\tHere\t01\t00+\t{n}\t0.5",
        "{y}-W{w:02}\tHere\t01\t00-14\t5\t0.5",
        "{y}-W{w:02}\tDeutschland\t00\t00+\t{s}\t0.5",
    ),
    "SurvStat": (
        {},
        SUNDAY,
        '"Meldejahr und -woche"\t"Bundesland"\n""\t"There"\t"Here"\t"Unbekannt"',
        '"{y}-KW{w:02}"\t"{o}"\t"{n}"\t""',
    ),
    "InfoDengue": (
        {},
        SATURDAY,
        "data_iniSE,SE,casos_est,casos_est_min,casos,p_rt1,p_inc100k,Localidade_id,nivel,id,"
        "versao_modelo,tweet,Rt,pop,tempmin,casprov,casconf,notif_accum_year",
        "{sun},{y}{w:02},{s}.5,{n},{n},0.5,1.5,0,1,33{y}{w},2024-04-02,,1.1,6000,20,{o},,{ytd}",
    ),
    "OpenDengue": (
        {},
        SATURDAY,
        "adm_0_name,adm_1_name,adm_2_name,full_name,ISO_A0,calendar_start_date,calendar_end_date,"
        "Year,dengue_total,case_definition_standardised,S_res,T_res,UUID",
        "HERE,NA,NA,HERE,HER,{sun},{sat},{y},{n},Total,Admin0,Week,MOH-{y}",
        'HERE,NORTH,NA,"HERE, NORTH",HER,{sun},{sat},{y},1,Confirmed,Admin1,Week,MOH-{y}',
    ),
    "Project Tycho": (
        {},
        SATURDAY,
        "ConditionName,ConditionSNOMED,PathogenName,Fatalities,CountryName,CountryISO,Admin1Name,"
        "Admin1ISO,Admin2Name,CityName,PeriodStartDate,PeriodEndDate,PartOfCumulativeCountSeries,"
        "AgeRange,Subpopulation,PlaceOfAcquisition,SourceName,CountValue",
        "Measles,141,Measles virus,0,USA,US,HERE,US-HE,NA,NA,{sun},{sat},0,0-130,None,NA,S,{n}",
        "Measles,141,Measles virus,1,USA,US,HERE,US-HE,NA,NA,{sun},{sat},0,0-130,None,NA,NNDSS,1",
        "Measles,141,Measles virus,0,USA,US,HERE,US-HE,Co,Town,{sun},{sat},0,0-130,None,NA,NNDSS,2",
        "Measles,141,Measles virus,0,USA,US,HERE,US-HE,NA,NA,2023-01-01,{sat},1,0-130,,NA,S,{t}",
    ),
    "PAHO": (
        {},
        SATURDAY,
        "ID,Country or Subregion,Serotype,Year,Epidemiological Week (a),Total of Dengue Cases (b),"
        "Incidence Rate (c),Confirmed,Severe Dengue (d),Deaths",
        '7,Here,"DEN 1,2",{y},{w},{ytd},0.5,3,0,0',
    ),
    "UKHSA": (
        {},
        SUNDAY,
        "theme,sub_theme,topic,geography_type,geography,metric,sex,age,stratum,year,month,epiweek,"
        "date,metric_value,in_reporting_delay_period",
        "infectious_disease,vaccine_preventable,Measles,Nation,Here,measles_cases_casesByOnsetWeek,"
        "all,all,default,{y},{mon.month},{w},{mon},{n}.0000,False",
    ),
    "Japan": ({}, SUNDAY, "Date,ALL,Here,There", "{mon:%Y/%m/%d}~{end:%Y/%m/%d},{s},{n},{o}"),
    "Taiwan": (
        {},
        SATURDAY,
        "確定病名,發病年份,發病週別,縣市,鄉鎮,性別,是否為境外移入,年齡層,確定病例數",
        "登革熱,{y},{w},Here,前鎮區,M,否,30-34,{n}",
        "登革熱,{y},{w},Here,前鎮區,F,否,4,0",
        "登革熱,{y},{w},There,東區,F,是,70+,{o}",
    ),
    "Singapore": (
        {"where": {"disease": "Dengue Fever"}},
        SATURDAY,
        "epi_week,disease,no._of_cases",
        "{y}-W{w:02},Dengue Fever,{n}",
        "{y}-W{w:02},Mumps,{o}",
    ),
    "Sentinelles": (
        {},
        SUNDAY,
        '# {"source": "us, 2024-04-01"}\nweek,indicator,inc,inc_low,inc100,geo_insee,geo_name',
        "{y}{w:02},3,{n},1,0,11,Here",
    ),
    "year, month and day": ({}, SUNDAY, "Jahr;Monat;Tag;Fälle", "{end:%Y;%m;%d};{n}"),
    "a start and an end": ({}, SUNDAY, "from,to,cases", "{mon},{end},{n}"),
    "week of": ({}, SUNDAY, "week,cases", "{mon},{n}"),
    "week commencing": ({}, SUNDAY, "Week commencing,Cases", "{mon:%d %b %Y},{n}"),
    "a date beside its week": ({}, SUNDAY, "year,week,date,cases", "{y},{w},{mon},{n}"),
    "a start beside its MMWR week": ({}, SATURDAY, "epiweek,date,cases", "{y}{w:02},{sun},{n}"),
    "an end beside its ISO week": ({}, SUNDAY, "year,week,date,cases", "{y},{w},{end},{n}"),
    "the week before its year": ({}, SUNDAY, "Woche,Fälle", "KW {w}/{y},{n}"),
    "semanas": ({}, SATURDAY, "año,semana,casos", "{y},SE {w},{n}"),
    "milliseconds": ({}, SATURDAY, "data_iniSE,casos", "{ms}00000,{n}"),
    "comments": ({}, SUNDAY, "# By week, 2024\n# date: the end, cases\ndate,cases", "{end},{n}"),
    "tags under the header": ({}, SUNDAY, "date,cases\n#date,#affected", "{end},{n}"),
    "Korean": ({}, SUNDAY, "날짜,신규 확진", "{end.year}년 {end.month}월 {end.day}일,{n}"),
    "Arabic digits": ({}, SUNDAY, "التاريخ,الحالات", "٢٠{end:%y-%m-%d},{n}"),
    "all classes": ({}, SUNDAY, "date,imported cases,local cases,total", "{end},1,{o},{n}"),
    "to date": ({}, SUNDAY, "date,cumulative cases", "{end},{ytd}"),
}


@pytest.mark.parametrize("shape", PUBLISHED)
def test_a_published_shape_is_read_or_asks_for_what_it_needs(write, shape):
    options, last, *lines = PUBLISHED[shape]
    path = write(*lines)
    if options:
        with pytest.raises(CaseFileError, match="pass (region|" + "|".join(options) + ")"):
            read_cases(path, "Here")
    cases = read_cases(path, "Here", **options)
    assert cases.tolist() == TOTALS
    assert list(cases.index) == list(pd.date_range(end=last, periods=len(NEW), freq="7D"))
    assert cases.attrs["period"] == "week"


@pytest.mark.parametrize("encoding", ["cp932", "cp950", "utf-16"])
def test_an_asian_code_page_is_known_by_its_header(write, encoding):
    header = "日付,都道府県,新規陽性者数" if encoding == "cp932" else "日期,縣市,新增病例"
    assert read_cases(write(header, "{end},京都,{n}", encoding=encoding), "京都").tolist() == TOTALS


def test_flunet_is_dated_by_the_calendar_that_is_asked_for(write):
    both = {"origin_source": ["sentinel", "nonsentinel"]}
    cases = read_cases(write(*FLUNET), where=both, calendar="mmwr")
    assert as_dict(cases[-1:]) == {SATURDAY: sum(NEW) + sum(OTHER)}


def test_a_disease_is_not_picked_for_saying_confirmed(write):
    path = write("date,label,value", "{end},Hepatitis A confirmed,{o}", "{end},Mumps,{n}")
    with pytest.raises(CaseFileError, match="pass where"):
        read_cases(path)


def test_the_disease_is_the_region_if_nothing_else_varies(write):
    path = write("date,disease,cases", "{end},Mumps,{o}", "{end},Measles,{n}")
    assert read_cases(path, "measles").tolist() == read_regions(path)["Measles"].tolist() == TOTALS
    with pytest.raises(CaseFileError, match="no region 'Rubella'"):
        read_cases(path, "Rubella")


@pytest.mark.parametrize("header", ["site", "who"])
def test_a_file_that_names_another_place_is_refused(write, header):
    with pytest.raises(CaseFileError, match="no region 'South'"):
        read_cases(write(f"date,{header},cases", "{end},North,{n}"), "South")


@pytest.mark.parametrize(
    ("weeks", "last"),
    [
        ("2014,52,1 / 2014,53,1 / 2015,1,1", "2015-01-10"),
        ("2015,52,1 / 2015,53,1 / 2016,1,1", "2016-01-10"),
        ("2015,51,1 / 2015,52,1 / 2016,1,1", "2016-01-09"),
    ],
)
def test_the_years_of_53_weeks_tell_the_calendar(typed, weeks, last):
    assert as_dict(read_cases(typed(f"year,week,new / {weeks}")))[last] == 3


def test_an_unclear_calendar_or_end_is_warned_of_and_can_be_set(write):
    path = write("year,week,cases", "{y},{w},{n}")
    with pytest.warns(CaseFileWarning, match="pass calendar"):
        assert SUNDAY in as_dict(read_cases(path))
    assert SATURDAY in as_dict(read_cases(path, calendar="mmwr"))
    path = write("week,cases", "{sun},{n}")
    with pytest.warns(CaseFileWarning, match="pass dated_by"):
        assert SATURDAY in as_dict(read_cases(path))
    assert read_cases(path, dated_by="end").index[-1] == pd.Timestamp("2024-03-10")
    path = write("date,cases", "{mon},{n}")
    with pytest.warns(CaseFileWarning, match="Monday.*pass dated_by"):
        assert read_cases(path).index[-1].date() == MONDAYS[-1]
    assert SUNDAY in as_dict(read_cases(path, dated_by="start"))


@pytest.mark.parametrize(
    "text",
    ["year,week,new / 2023,52,1 / 2023,53,1", "week,new / 2023-W52,1 / 2023-W53,1 / 2024-W01,1"]
    + ["country,2023-W52,2023-W53 / A,1,1", "week,2022,2023 / 51,1,1 / 52,1,1 / 53,,1"],
)
def test_a_week_that_no_calendar_has_is_named(typed, text):
    with pytest.raises(CaseFileError, match="2023 has no week 53 in any calendar"):
        read_cases(typed(text))


@pytest.mark.parametrize(
    "text",
    [
        "month,new / 2023-12,1 / 2024-01,2 / 2024-02,4",
        "month,new / Dec-23,1 / Jan-24,2 / Feb-24,4",
        "date,new / 2023-12-01,1 / 2024-01-01,2 / 2024-02-01,4",
        "年月,新規 / 2023年12月,1 / 2024年1月,2 / 2024年2月,4",
        "ano,mes,novos / 2023,dezembro,1 / 2024,janeiro,2 / ,fevereiro,4",
        "place,Dec 2023,Jan 2024,Feb 2024,Total / A,1,2,4,7",
        "Year,Jan,Feb,Dec,Total / 2023,,,1,1 / 2024,2,4,,6",
        "Month,2023,2024 / January,,2 / February,,4 / December,1, / Total,1,6",
        "HealthTopic,Population,Indicator,Unit,Time,RegionCode,RegionName,NumValue,TxtValue"
        + "".join(
            f" / Measles,All cases,{what},N,{month},AT,A,{n}.000000000,"
            for what in ["Reported cases", "Notification rate", "Number of deaths"]
            for month, n in [("2023-12", 1), ("2024-01", 2), ("2024-02", 4)]
        ),
    ],
)
def test_a_month_is_dated_by_its_last_day(typed, text):
    cases = read_cases(typed(text), cumulative=False)
    assert as_dict(cases) == {"2023-12-31": 1, "2024-01-31": 3, "2024-02-29": 7}
    assert cases.attrs["period"] == "month"


def test_a_row_of_totals_under_years_and_weeks_is_passed_over(typed):
    assert read_cases(typed("year,week,new / 2024,51,1 / 2024,52,2 / ,103,3")).tolist() == [1, 3]


def test_years_alone_are_read_only_on_request(typed):
    path = typed("year,new / 2022,1 / 2023,2")
    with pytest.raises(CaseFileError, match="whole year, pass date_column"):
        read_cases(path)
    assert as_dict(read_cases(path, date_column="year")) == {"2022-12-31": 1, "2023-12-31": 3}


def test_a_column_a_year_of_weeks_makes_one_series(typed):
    rows = " / ".join(f"{week:02},{week},{100 if week < 53 else ''}" for week in range(1, 54))
    cases = read_cases(typed(f"Meldewoche,Meldejahr / ,2020,2021 / {rows}"), cumulative=False)
    assert cases["2021-01-03"] == sum(range(54)) and len(cases) == 105
    assert cases.index[-1].date() == Week(2021, 52, "iso").enddate()


@pytest.mark.parametrize("column", ["province", "age", "stratum"])
@pytest.mark.parametrize("label", ["Nationwide", "Total (all)", "The Realm"])
@pytest.mark.parametrize("repeated", [None, "sum"])
def test_a_total_beside_its_parts_is_read_alone(write, column, label, repeated):
    rows = ["{end},A,North,{n}", "{end},A,South,{o}", f"{{end}},A,{label},{{above}}"]
    cases = read_cases(write(f"date,country,{column},new", *rows), "A", repeated=repeated)
    assert cases.iloc[-1] == sum(NEW) + sum(OTHER) + 19


def test_a_part_that_is_half_of_the_whole_by_chance_is_added(typed):
    rows = [(1, 9, 5, 4), (2, 20, 8, 6), (3, 12, 4, 8), (4, 16, 9, 7), (5, 11, 5, 6)]
    lines = [
        f"2024-01-0{day},A,{p},{n}" for day, *ns in rows for p, n in zip("PQR", ns, strict=True)
    ]
    assert read_cases(typed(" / ".join(["date,country,state,new", *lines])), "A").iloc[-1] == 130


@pytest.mark.parametrize(
    "lines",
    [
        ("date,age,cases", "{end},0-4,{n}", "{end},0-17,{t}", "{end},18+,{o}"),
        ("date,disease,age,cases", "{end},Mumps,0-4,{n}", "{end},Measles,5+,{o}"),
        ("date,sex,cases", "{end},F,{n}", "{end},M,{n}0", "{end},T,{eleven}"),
        ("date,survey,cases", "{end},first,{n}", "{end},second,{o}"),
        ("date,horizon,value", "{end},0,{n}", "{end},1,{n}"),
        ("date,report_date,cases", "{end},2024-04-01,{n}", "{end},2024-04-08,{o}"),
        ("date,cases", "{end},{n}", "{end},{n}"),
        ("start,end,cases", "{mon},{end},{n}", "{mon},{sat},{o}"),
        ERVISS,
    ],
)
def test_a_sum_is_not_offered_where_it_could_count_a_case_twice(write, lines):
    with pytest.raises(CaseFileError) as error:
        read_cases(write(*lines))
    assert not re.search(r"\bsum\b", str(error.value))


def test_each_count_comes_from_the_latest_release_that_has_it(typed):
    rows = "2024-01-02,2024-01-01,1 / 2024-01-09,2024-01-02,4 / 2024-01-03,2024-01-02,2"
    path = typed(f"as_of,date,new / {rows}")
    with pytest.warns(CaseFileWarning, match="earlier ones"):
        assert read_cases(path, repeated="sum").tolist() == [1, 5]
    assert read_cases(path, where={"as_of": "2024-01-03"}).tolist() == [2]


def test_a_row_a_patient_is_counted_by_day(typed):
    rows = "P1,2024-01-01,F,20,North,61 / P2,2024-01-01,M,3,South,12 / P3,2024-01-03,F,40,North,70"
    path = typed(f"case_id,date_onset,sex,age,district,weight / {rows} / P4,,F,9,North,30")
    with pytest.warns(CaseFileWarning, match="1 row could not be counted"):
        assert read_cases(path).tolist() == [2, 2, 3]
    assert read_cases(path, "North").tolist() == [1, 1, 2]
    path = typed(f"id,date_onset,sex,age,district,weight / {rows}")
    with pytest.raises(CaseFileError, match="as 'id' if each row is a patient"):
        read_cases(path, "North")
    assert read_cases(path, count_column="id").tolist() == [2, 2, 3]


def test_case_numbers_that_run_in_order_are_no_counts(typed):
    path = typed("Case number,Onset,Sex / 1,2024-01-01,F / 2,2024-01-01,M / 3,2024-01-02,F")
    assert read_cases(path).tolist() == [2, 3]


def test_a_country_written_once_over_its_provinces_has_them_all(write):
    path = write("date,country,state,new", "{end},A,P,{n}", "{end},,Q,{o}", "{end},B,R,1")
    assert read_cases(path, "A").iloc[-1] == sum(NEW) + sum(OTHER)


def test_a_date_header_without_its_year_follows_its_neighbour(typed):
    path = typed("Country,4/17/20,4/18/20,19-Apr / A,1,2,3")
    assert as_dict(read_cases(path, cumulative=True))["2020-04-19"] == 3


@pytest.mark.parametrize(
    ("cells", "total", "note"),
    [
        ("5 -99 7", 12, "code for a missing"),
        ("5 9999 7", 12, "code for a missing"),
        ("5 X 7", 12, "empty count"),
        ("5 <5 7", 14, "withheld"),
        ("5 1-4 7", 14, "withheld"),
        ("500 -99 -3 7", 405, "^$"),
    ],
)
def test_codes_and_withheld_counts_are_not_taken_at_face_value(typed, cells, total, note):
    rows = [f"2024-01-0{day},{cell}" for day, cell in enumerate(cells.split(), start=1)]
    cases = read_cases(typed(" / ".join(["date,new cases", *rows])))
    assert cases.iloc[-1] == total and re.search(note, " ".join(cases.attrs["notes"]))


def test_a_season_that_has_only_risen_is_not_taken_for_a_total(write):
    with pytest.raises(CaseFileError, match="pass cumulative"):
        read_cases(write("date,state,cases", "{end},A,{t}", "{end},B,{r}"), "B")
    with pytest.warns(CaseFileWarning, match="pass cumulative"):
        read_cases(write("date,total dengue cases", "{end},{r}"))


def test_the_only_column_left_over_is_read_with_a_warning_and_two_are_refused(write):
    with pytest.warns(CaseFileWarning, match="'tally' was taken.*count_column"):
        assert read_cases(write("date,deaths,tally", "{end},1,{n}")).tolist() == TOTALS
    assert read_cases(write("date,suspected,rainfall", "{end},{n},{o}")).tolist() == TOTALS
    with pytest.warns(CaseFileWarning, match="and not 'ili'.*count_column"):
        read_cases(write("date,ili,number", "{end},{n},{o}"))
    for header in ["suspected,wind", "local,imported", "total wind,tally"]:
        with pytest.raises(CaseFileError, match="pass count_column"):
            read_cases(write(f"date,state,{header}", "{end},A,{n},{o}"))


def test_every_region_is_what_it_would_be_alone(write):
    path = write(*HUB)
    assert list(read_regions(path)) == ["Here", "There", "US"]
    regions = read_regions(path, region_column="location")
    assert list(regions) == ["01", "02", "US"] and regions.last_date == pd.Timestamp(SATURDAY)
    assert regions["02"].tolist() == list(accumulate(sorted(NEW)))
    for name, cases in regions.items():
        pd.testing.assert_series_equal(cases, read_cases(path, name))


def test_regions_of_one_name_are_kept_apart_and_columns_are_regions(write):
    rows = ["{end},Orange,Texas,{n}", "{end},Orange,Ohio,{o}", "{end},Kent,Ohio,{o}"]
    path = write("date,county,state,cases", *rows)
    assert list(read_regions(path)) == ["Ohio", "Texas"]
    regions = read_regions(path, region_column="county")
    assert list(regions) == ["Kent", "Orange, Ohio", "Orange, Texas"]
    assert regions["Orange, Texas"].tolist() == TOTALS
    path = write("date,Cases_New York,Deaths_New York,Cases_Chad", "{end},{n},1,{o}")
    assert {k: v.iloc[-1] for k, v in read_regions(path).items()} == {
        "New York": sum(NEW),
        "Chad": sum(OTHER),
    }


def test_codes_that_look_like_numbers_stay_text(typed):
    path = typed("date,location,checked,new / 2024-01-06,01,True,1 / 2024-01-06,02,False,2")
    assert list(read_regions(path)) == ["01", "02"]


def test_initials_that_are_also_words_name_regions(write):
    path = write("date,ID,IN,OR,TX", "{end},{n},{o},{o},{o}")
    assert read_cases(path, "ID").tolist() == TOTALS
    assert list(read_regions(path)) == ["ID", "IN", "OR", "TX"]


def test_one_bad_region_does_not_stop_the_rest_and_like_notes_are_warned_of_once(write):
    rows = ["{end},A,{n}", "{end},B,{n}", "2024-03-24,B,many", "{end},C,{n}.5", "{end},D,{o}.5"]
    with warnings.catch_warnings(record=True, action="always") as caught:
        regions = read_regions(write("date,state,new", *rows))
    assert list(regions) == ["A", "C", "D"] and "'many'" in regions.failed["B"]
    assert regions["A"].attrs["file_dates"] == ("2023-11-05", "2024-03-24")
    assert [bool(cases.attrs["notes"]) for cases in regions.values()] == [False, True, True]
    assert [str(warning.message)[:15] for warning in caught] == [
        "'C' and 1 more:",
        "'B': Not read. ",
    ]


def test_a_description_gives_the_reading_the_counts_and_the_regions(write):
    text = describe(write(*HUB), "Here")
    for said in ["a US forecast hub", "--cumulative", f"{SATURDAY} +1,583 +\\+19", "'There', 'US'"]:
        assert re.search(said, text)


def test_a_description_says_which_option_is_needed_and_what_it_can_be(write):
    text = describe(write(*NNDSS), "Here")
    assert "--count-column" in text and "'Anthrax', 'Pertussis'" in text and "Current week" in text
    assert "pass dayfirst" in describe(write("date,cases", "01/02/{y},{n}"))


@pytest.mark.parametrize(
    ("weeks", "last"),
    [
        ("2020,51 2020,52 2021,53 2021,1 2021,2", "2021-01-17"),
        ("2021,50 2021,51 2022,52 2022,1 2022,2", "2022-01-16"),
        ("2024,51 2024,52 2024,1 2025,2 2025,3", "2025-01-19"),
    ],
)
def test_a_week_over_new_year_may_have_the_year_of_its_first_day(typed, weeks, last):
    rows = [f"{week},{place},{i}" for i, week in enumerate(weeks.split()) for place in "AB"]
    with pytest.warns(CaseFileWarning, match="spans New Year"):
        cases = read_cases(typed(" / ".join(["year,week,city,new", *rows])), "B", calendar="iso")
    assert cases.index.tolist() == pd.date_range(end=last, periods=5, freq="7D").tolist()
    assert cases.tolist() == [0, 1, 3, 6, 10]


def test_a_year_that_names_a_season_is_refused_but_a_next_place_may_start_again(typed):
    text = "city,year,week,new / A,2023,51,1 / A,2023,52,2 / {0},2023,1,3 / {0},2023,2,4"
    with pytest.raises(CaseFileError, match="start again within 2023"):
        read_cases(typed(text.format("A")), "A")
    assert as_dict(read_cases(typed(text.format("B")), "B")) == {"2023-01-08": 3, "2023-01-15": 7}


def test_a_total_on_the_last_row_alone_does_not_beat_a_count(typed):
    path = typed("date,count,total / 2024-01-01,5, / 2024-01-02,1, / 2024-01-03,3,9")
    with pytest.raises(CaseFileError, match="Any of 'total', 'count'"):
        read_cases(path)


@pytest.mark.parametrize("first", ["", "Unnamed: 0"])
def test_row_numbers_are_no_region_but_all_is_one(typed, first):
    path = typed(f"{first},date,ALL,North,South / 1,2024-01-01,5,2,3 / 2,2024-01-02,1,1,0")
    assert list(read_regions(path, cumulative=False)) == ["ALL", "North", "South"]


def test_quoted_thousands_may_stand_among_plain_ones(typed):
    path = typed('date,total cases / 2024-01-01,4100 / 2024-01-02,"4,250" / 2024-01-03,4300')
    assert read_cases(path).tolist() == [4100, 4250, 4300]


def test_taiwans_list_of_cases_is_summed_by_onset_and_home(typed):
    rows = ["11/07,2024/11/09,F,甲,", "11/07,2024/11/10,F,甲,乙", "11/08,2024/11/10,M,甲,丙"]
    header = "發病日,通報日,性別,居住縣市,感染縣市,確定病例數"
    path = typed(" / ".join([header, *(f"2024/{row},1" for row in rows)]))
    assert as_dict(read_cases(path, "甲")) == {"2024-11-07": 2, "2024-11-08": 3}


def test_covid_is_not_chosen_in_silence_over_another_disease(write):
    with pytest.warns(CaseFileWarning, match="'covid_cases' was taken .* not 'flu_cases'"):
        read_cases(write("week_end,covid_cases,flu_cases", "{sat},{n},{o}"))
    with pytest.raises(CaseFileError, match="Any of 'covid', 'influenza'"):
        read_cases(write("week_end,covid,influenza", "{sat},{n},{o}"))
