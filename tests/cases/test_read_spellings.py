"""However a file is spelt and saved, it gives the series of the clean file."""

import csv
import io
from datetime import date, timedelta
from itertools import accumulate

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epilib.cases import CaseFileError, CaseFileWarning, read_cases

pytestmark = pytest.mark.filterwarnings("error")

NEW = [300, 1900, 400, 12000, 700, 2000, 1100, 3000, 80, 2500] * 3
TOTALS = list(accumulate(NEW))
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y", "%Y/%m/%d 09:30"]
LANGUAGES = [
    ("cp1252", "Date", "Country", "Deaths", ["Cases", "New cases", "Total cases"], "Curaçao"),
    ("cp1251", "Дата", "Регион", "Смертей", ["Случаев", "Новых случаев", "Всего случаев"], "Тыва"),
]


@st.composite
def spelt_files(draw):
    """A file's bytes, with its region and its dates."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    page, when, where, deaths, headers, region = pick(*LANGUAGES)
    header, counts = pick(*zip([headers[0], *headers], [NEW, TOTALS, NEW, TOTALS], strict=True))
    start, step = draw(st.dates(date(2001, 1, 1), date(2030, 1, 1))), pick(1, 7)
    days = [start + timedelta(step * i) for i in range(len(NEW))]
    form, thousands, case = pick(*DATES), pick("", ",", ".", "\xa0"), pick(str, str.upper)
    pairs = [
        (f"{day:{form}}", f"{count:,}".replace(",", thousands))
        for day, count in zip(days, counts, strict=True)
    ]
    pairs[7] = (pick(pairs[7][0], str(days[7]), f"{days[7]:%d-%b-%y}"), pairs[7][1])
    pairs = pick(pairs, pairs[::-1], pairs[::2] + pairs[1::2])
    when, where, deaths, header = map(case, [when, where, deaths, header])
    rows = pick(
        [[when, deaths, header], *([d, "1", n] for d, n in pairs)],
        [[where, when, header], *(r for d, n in pairs for r in ([region, d, n], ["B", d, "0"]))],
        [[when, "B", region], *([d, "0", n] for d, n in pairs)],
        [[where, *(d for d, _ in pairs)], [region, *(n for _, n in pairs)], ["B", *"0" * len(NEW)]],
    )
    pad = pick("", " ")
    rows = [[pad + cell + pad for cell in row] for row in rows]
    rows.insert(2, pick([], [""] * 3))
    title = pick([], [["Cases by date"], []], [["Source", "Ministry"], ["Updated", "2031-01-01"]])
    rows = title + rows + pick([], [["Total", "", "99"]], [[], ["Note: provisional, may change"]])
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", page, "workbook")
    if encoding == "workbook":
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(data)
        return data.getvalue(), region, days
    text = io.StringIO()
    csv.writer(text, delimiter=pick(*",;\t"), lineterminator=pick("\n", "\r\n")).writerows(rows)
    return text.getvalue().encode(encoding), region, days


@pytest.mark.filterwarnings("error", "ignore:Each date is a Monday")
@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(spelt_files())
def test_every_spelling_gives_the_clean_series(tmp_path_factory, spelt):
    data, region, days = spelt
    path = tmp_path_factory.getbasetemp() / "spelt"
    path.write_bytes(data)
    cases = read_cases(path, region)
    assert (cases.name, list(cases.index.date), cases.tolist()) == (region, days, TOTALS)
    assert path.read_bytes() == data


@pytest.fixture
def read(tmp_path):
    def read(dates, counts=None, **options):
        rows = zip(dates, counts or range(len(dates)), strict=True)
        text = "date;total cases\n" + "\n".join(f"{day};{count}" for day, count in rows)
        (tmp_path / "cases.csv").write_text(text, encoding="utf-8")
        return read_cases(tmp_path / "cases.csv", **options)

    return read


@pytest.mark.parametrize(
    "cell",
    ["20200305", "43895", "5 марта 2020 г.", "Thu, March 5th, 2020", "05MAR2020", "5. März 2020"]
    + ["2020-03-05T23:59:59.000Z", "Mar 5, 2020 6:00 PM", "05/03/2020", "3/5/20", "05.03.20"],
)
def test_one_date_spelt_unlike_the_rest_takes_its_place(read, cell):
    assert list(read(["2020-03-04", cell, "2020-03-06"]).index.day) == [4, 5, 6]


def test_commas_in_a_header_of_dates_are_not_taken_for_the_separator(tmp_path):
    header = "\t".join(["Country", *(f"Mar {day}, 2020" for day in range(1, 31))])
    row = "\t".join(["Chad", *map(str, TOTALS)])
    (tmp_path / "cases.tsv").write_text(f"Updated\t2020-04-01\n{header}\n{row}")
    assert read_cases(tmp_path / "cases.tsv", "Chad").tolist() == TOTALS


def test_dotted_dates_are_day_first(read):
    assert list(read(["01.03.2020", "02.03.2020"]).index.month) == [3, 3]


def test_one_date_in_the_other_order_is_read_with_a_warning(read):
    with pytest.warns(CaseFileWarning, match="except '03/15/2020'"):
        assert list(read(["13/03/2020", "14/03/2020", "03/15/2020"]).index.day) == [13, 14, 15]


def test_days_that_a_spreadsheet_took_for_months_are_put_back(read):
    with pytest.warns(CaseFileWarning, match="exchanged"):
        assert list(read(["2020-11-03", "2020-12-03", "13/03/2020"]).index.day) == [11, 12, 13]


@pytest.mark.parametrize(
    "cells",
    [("1.200", "2.500"), ("1.200,0", "2.500,0"), ("1,200.0", "2500"), ("1 200", "2'500")]
    + [("1.2e3", "2500.0"), ("1200*", "+2500")],
)
def test_numbers_are_read_with_any_separators(read, cells):
    assert read(["2020-03-01", "2020-03-02"], cells).tolist() == [1200, 2500]


def test_a_stray_byte_in_a_utf8_file_is_refused_and_garbles_nothing(tmp_path):
    rows = "date,country,new\n2020-03-01,Réunion,1\n2020-03-02,Réunion,2\n".encode()
    (tmp_path / "cases.csv").write_bytes(rows + "2020-03-03,Réunion,4".encode("cp1252"))
    with pytest.raises(CaseFileError, match="not all of it: save it as UTF-8"):
        read_cases(tmp_path / "cases.csv", "Réunion")


def test_another_encoding_is_read_when_named(tmp_path):
    (tmp_path / "cases.csv").write_bytes("date,city,new\n2020-03-01,武汉,4".encode("gbk"))
    assert read_cases(tmp_path / "cases.csv", encoding="gbk").name == "武汉"
