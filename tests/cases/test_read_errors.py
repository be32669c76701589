"""Ambiguous, bad and oversized files get a short error that says what to do."""

import gzip

import openpyxl
import pytest

from epilib.cases import CaseFileError, CaseFileWarning, files, read_cases


@pytest.fixture
def write(tmp_path):
    def write(content):
        data = content if isinstance(content, bytes) else content.replace(" / ", "\n").encode()
        (tmp_path / "cases.csv").write_bytes(data)
        return tmp_path / "cases.csv"

    return write


def daily(header, *rows):
    return " / ".join([header, *(f"2020-03-{i:02},{row}" for i, row in enumerate(rows, start=1))])


REPEATS = "date,new / 2020-03-01,1 / 2020-03-01,2"
AMBIGUOUS = [
    ("date,new / 01/03/2020,1 / 01/02/2020,2", "dayfirst", True, [2, 3]),
    ("date,new / 01/03/2020,1 / 02/01/2020,2", "dayfirst", False, [1, 3]),
    (daily("date,cases", 1, 2, 4), "cumulative", True, [1, 2, 4]),
    (daily("date,cases", 1, 2, 4), "cumulative", False, [1, 3, 7]),
    (daily("date,total cases", 9, 2, 8, 1), "cumulative", False, [9, 11, 19, 20]),
    (daily("date,cases", 1, 1, 3, 1, 1, 1, 1), "cumulative", True, [1, 1, 3, 1, 1, 1, 1]),
    (daily("date,weekly cases", 1, 2), "cumulative", False, [1, 3]),
    (daily("date,new cases,new confirmed", "1,2"), "count_column", "NEW CONFIRMED", [2]),
    (daily("date,new cases,new cases", "1,2"), "count_column", "new cases", [1]),
    (daily("date,deaths,tests", "1,2"), "count_column", "deaths", [1]),
    (daily("date,type,value", "deaths,3"), "count_column", "deaths", [3]),
    (daily("onset,report,new", "2020-03-05,1", "2020-03-04,2"), "date_column", "report", [2, 3]),
    (daily("date,country,new", "A,1", "B,2"), "region", "b", [2]),
    (daily("date,Italy,Spain", "1,2"), "region", "Spain", [2]),
    (daily("date,total", "1.000", "2.000"), "decimal", ".", [1, 2]),
    (daily("date,total", "1.234", "2.345"), "decimal", ",", [1234, 2345]),
    (REPEATS, "repeated", "sum", [3]),
    (REPEATS, "repeated", "first", [1]),
    (REPEATS, "repeated", "last", [2]),
    ("date,new / 2020-03-01,2 / 2020-03-01,2", "repeated", "sum", [4]),
]


@pytest.mark.parametrize(("text", "option", "value", "expected"), AMBIGUOUS)
def test_an_ambiguity_names_the_option_that_settles_it(write, text, option, value, expected):
    with pytest.raises(CaseFileError, match=rf"pass {option}.*\(--{option.replace('_', '-')}"):
        read_cases(write(text))
    assert read_cases(write(text), **{option: value}).tolist() == expected


BAD = [
    (b"", "empty"),
    (bytes(range(256)) * 4, "binary|not text"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged or locked"),
    (b"PK\x03\x04 cut short", "damaged"),
    (gzip.compress(b"date,cases")[:-9], "file is damaged"),
    ("date,cases", "no table"),
    ('{"cases": [1, 2, 3]}', "no table"),
    ("date,cases / 1 March,4 / 2 March,5", "day, month and year"),
    (daily("date,new", 1, "about 5"), "'about 5' on 2020-03-02 is not a number"),
    (daily("date,new", 1, "inf"), "'inf' on 2020-03-02 is not a number"),
    (daily("date,new", 900, "1,200"), "'2020-03-02,1,200' has more cells"),
    ("country,2020-03-01,2020-03-02 / A,900,1,200", "'A,900,1,200' has more cells"),
    (daily("date,new", 1, '"2', 3), "never closed"),
    ("date,new / 2020-02-28,1 / 2020-02-30,2 / 2020-03-01,3", "'2020-02-30'.*not a date"),
    ("country,2020-02-27,2020-02-28,2020-02-30 / A,1,2,3", "'2020-02-30'.*not a date"),
    ("date,new / 13/01/20,1 / 14/01/20,1 / 01/15/20,1 / 01/16/20,1", "all one way"),
    ("date,new / 20-03-01,1 / 20-03-02,1 / 20-03-03,1", "year in full"),
    ("date,new / 1802-03-01,1 / 2020-03-02,1", "limit of 200 years"),
]


@pytest.mark.parametrize(("content", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_a_bad_file_gets_one_line_that_names_the_cause(write, content, cause):
    with pytest.raises(CaseFileError, match=cause) as error:
        read_cases(write(content))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("option", "value"),
    [("date_column", "x"), ("count_column", "x"), ("region_column", "x"), ("encoding", "x")]
    + [("decimal", ";"), ("repeated", "mean"), ("cumulative", "yes"), ("dayfirst", False)],
)
def test_an_option_that_does_not_fit_is_refused_by_name(write, option, value):
    with pytest.raises(CaseFileError, match=f"pass {option}"):
        read_cases(write("date,new / 13/03/2020,1"), **{option: value})


@pytest.mark.parametrize(
    "text",
    [
        daily(f"date,new cases,{last}", *rows)
        for last in ["notes", "", "deaths", "checked by"]
        for rows in [("900", "1,200"), ("900,", "1,200"), ("900,", "1,200,"), ("1,200", "1,350")]
    ]
    + [
        daily("date,new cases,notes", '900,"late,\nrevised"', "1,200"),
        daily("date,new cases,deaths", "900,3", "1,200,"),
        daily("date,new cases,deaths,recovered", "900,3,", "1,200,5"),
        daily("date,tests,new cases,notes", "900,3,", "1,200,5"),
        daily("date,rate,new cases,notes", "0,5,30,", "1,5,90,"),
        daily("date,new cases,notes,source", "1,200,300"),
        "country,2020-03-01,2020-03-02,2020-03-03 / A,900,1,200,",
    ],
)
def test_a_number_cut_at_an_unquoted_comma_is_refused(write, text):
    with pytest.raises(CaseFileError, match="The row .* quotes"):
        read_cases(write(text))


@pytest.mark.parametrize("cut", ["1,200", "1,200,", "900,,,5"])
def test_a_cut_number_is_refused_in_a_large_file_and_only_for_its_region(write, cut):
    others = [f"2020-03-01,Place {k},900," for k in range(30_000)]
    own = ["2020-03-01,A,900,", f"2020-03-02,A,{cut}", "2020-03-02,Place 7,1,"]
    path = write("\n".join(["date,place,new cases,notes", *others, *own]))
    assert path.stat().st_size > 500_000
    with pytest.raises(CaseFileError, match="The row .* quotes"):
        read_cases(path, "A")
    assert read_cases(path, "Place 7").tolist() == [900, 901]


@pytest.mark.parametrize("name", ['"B,\n7"', ' "B, 7"', 'B "7'])
def test_quotes_in_a_label_move_no_count_under_a_row_of_dates(write, name):
    path = write(f"code,country,size,2020-03-01,2020-03-02 / b,{name},9,1,2 / c,C,9,3,4")
    assert read_cases(path, "b", cumulative=True).tolist() == [1, 2]
    assert read_cases(path, "C", cumulative=True).tolist() == [3, 4]


@pytest.mark.parametrize(
    "text",
    [
        daily("date,new cases,deaths", "500,120", "600,130"),
        daily("date,new cases,deaths", "500,120,", "600,130,"),
        daily("date,new cases,tests", "500,900", "600,1900"),
        daily("date,new cases,notes", "500,", "600,late"),
        daily("date,deaths,new cases,tests", ",500,", "7,600,9000"),
    ],
)
def test_neighbours_that_only_look_like_one_number_are_read_apart(write, text):
    assert read_cases(write(text)).tolist() == [500, 1100]


def test_naming_the_count_column_settles_a_doubt_about_a_comma(write):
    path = write(daily("date,new cases,tests", "5,", "7,200"))
    with pytest.warns(CaseFileWarning, match="cut at its comma"):
        assert read_cases(path, count_column="new cases").tolist() == [5, 12]


def test_a_missing_file_and_a_folder_are_value_errors(tmp_path):
    with pytest.raises(ValueError, match="not found"):
        read_cases(tmp_path / "none.csv")
    with pytest.raises(ValueError, match="a folder"):
        read_cases(tmp_path)


@pytest.mark.parametrize(
    "text",
    [daily("date,country,new", "Italy,1", "Spain,2"), daily("date,Italy,Spain", "1,2")]
    + [daily("date,country,new", "Italy,1"), daily("date,Italy", 1)]
    + [",2020-03-01,2020-03-02 / Italy,1,2 / Spain,1,2"],
)
def test_an_unknown_region_suggests_the_nearest_names(write, text):
    with pytest.raises(CaseFileError, match="no region 'Itali'. The nearest names are 'Italy':"):
        read_cases(write(text), "Itali")


@pytest.mark.parametrize(
    ("text", "repair", "expected"),
    [
        ("date,total / 2020-03-01,2 / 2020-03-01,2", "kept once", [2]),
        ("date,new / 2020-03-01,2 / ,7 / 2020-03-03,2", "no date were left out: '7'", [2, 4]),
        (daily("date,new", 1, 1, 1) + " / 2021-03-04,1", "mistyped date", [1, 2, 3, 4]),
        (daily("date,new", 0.5, 1), "not whole", [0.5, 1.5]),
        (daily("date,cases", *range(1, 16)), "on few rows", list(range(1, 16))),
    ],
)
def test_a_repair_is_a_warning_at_the_callers_line(write, text, repair, expected):
    with pytest.warns(CaseFileWarning, match=repair) as caught:
        assert read_cases(write(text)).tolist() == expected
    assert caught[0].filename == __file__


def test_a_file_over_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(CaseFileError, match="over the limit"):
        read_cases(write(daily("date,new", 1)))


def test_a_workbook_that_would_fill_the_memory_is_refused(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ40000"] = "date", "stray"
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(CaseFileError, match="40,000 rows and 702 columns"):
        read_cases(tmp_path / "book.xlsx")
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(CaseFileError, match="unpacks to"):
        read_cases(tmp_path / "book.xlsx")


def test_a_count_too_large_for_an_integer_under_a_row_of_dates_stops_no_other_region(write):
    path = write(f"place,2024-01-13,2024-01-14 / A,1,2 / B,1,{'9' * 19}")
    assert read_cases(path, "A", cumulative=True).tolist() == [1, 2]
