"""Any file gives a series or a CaseFileError, and any layout gives back what was written in it."""

from contextlib import suppress
from datetime import date, timedelta
from itertools import accumulate

import numpy as np
import pytest
from epiweeks import Week
from hypothesis import given, settings
from hypothesis import strategies as st

from epilib.cases import CaseFileError, describe, read_cases, read_regions

pytestmark = pytest.mark.filterwarnings("error", "ignore::epilib.cases.CaseFileWarning")

HEADERS = st.sampled_from(
    [
        "date",
        "week",
        "year",
        "month",
        "day",
        "start",
        "end",
        "as_of",
        "cases",
        "new",
        "total",
        "ytd cases",
        "value",
        "deaths",
        "country",
        "state",
        "age",
        "disease",
        "indicator",
        "case_id",
        "notes",
        "Italy",
        "2023",
        "Jan",
        "Feb",
        "2024-01-01",
        "2024-01-02",
        "2024-W01",
        "",
    ]
)
DATES = "2024-01-01|2024-01-08|2023-12-31|01/02/2024|13/01/24|2024-W01|2023-W53|202401|2024-02"
OTHERS = (
    '|0|1|2|12|53|2023|2024|-99|<5|1.234|1,200|1e99|inf|True|NA|A|B|Total|cases|deaths|0-4|"|#|Jan'
)
CELLS = st.sampled_from(f"{DATES}|{OTHERS}".split("|")) | st.text(max_size=4)
LIKELY = {
    st.sampled_from(DATES.split("|")[:3]): "date start end as_of",
    st.sampled_from(["2023", "2024"]): "year",
    st.sampled_from(
        ["A", "B", "Total", "", "cases"]
    ): "country state age disease indicator case_id",
}
OPTIONS = st.sampled_from(
    [{}, {}, {}, {"cumulative": False}, {"cumulative": True}, {"repeated": "sum"}]
    + [
        {"count_column": ["cases", "new"]},
        {"count_column": "case_id"},
        {"where": {"age": ["A", "B"]}},
    ]
    + [{"date_column": "week"}, {"region_column": "state"}, {"dated_by": "start"}]
)


@st.composite
def tables(draw):
    """A table whose cells mostly suit their header, so that it reaches the later stages."""
    header = draw(st.lists(HEADERS, min_size=1, max_size=4))
    header = draw(st.sampled_from([[], ["date"], ["date", "new"], ["year", "week"]])) + header
    numbers = st.integers(0, 13).map(str)
    likely = [next((s for s in LIKELY if name in LIKELY[s].split()), numbers) for name in header]
    rows = [header, *map(list, draw(st.lists(st.tuples(*likely), min_size=1, max_size=6)))]
    for _ in range(draw(st.integers(0, 3))):
        row = draw(st.sampled_from(rows))
        row[draw(st.integers(0, len(row) - 1))] = draw(CELLS)
    return "\n".join(map(draw(st.sampled_from(",;")).join, rows)).encode(errors="replace")


STARTS = st.sampled_from(
    [b"", b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0", b'[{"', b"\xff\xfe"]
)
JUNK = st.builds(bytes.__add__, STARTS, st.binary(max_size=40))


@settings(max_examples=150)
@given(st.one_of(tables(), tables(), JUNK), st.sampled_from([None, "A"]), OPTIONS)
def test_any_file_gives_a_series_or_a_case_file_error(tmp_path_factory, data, region, options):
    path = tmp_path_factory.getbasetemp() / "any"
    path.write_bytes(data)
    found = []
    with suppress(CaseFileError):
        found.append(read_cases(path, region, **options))
    with suppress(CaseFileError):
        assert describe(path, region, **options)
        found += read_regions(path, **options).values()
    for cases in found:
        assert len(cases) and np.isfinite(cases).all()
        assert cases.index.is_unique and cases.index.is_monotonic_increasing


def mmwr(day):
    return Week.fromdate(day)


# A header, the weekday on which its weeks end, and how it writes the week that ends on a day.
WEEKS = [
    ("date", 2, str),
    ("week ending", 4, lambda day: f"{day:%d %B %Y}"),
    ("week_start", 6, lambda day: str(day - timedelta(6))),
    ("start_date,end_date", 5, lambda day: f"{day - timedelta(6)},{day}"),
    ("year,month,day", 0, lambda day: f"{day.year},{day.month},{day.day}"),
    ("yearweek", 6, lambda day: f"{day:%G-W%V}"),
    ("Meldewoche", 6, lambda day: f"{day:%G-KW%V}"),
    ("iso_year,iso_week", 6, lambda day: f"{day:%G,%V}"),
    ("mmwr_week", 5, lambda day: mmwr(day).cdcformat()),
    ("MMWR Week,MMWR Year", 5, lambda day: f"{mmwr(day).week},{mmwr(day).year}"),
]
SHAPES = ["plain", "rows", "columns", "parts", "ages", "releases", "two counts", "patients"]


@settings(max_examples=100)
@given(
    st.lists(st.integers(1, 30), min_size=3, max_size=12),
    st.dates(date(1900, 1, 1), date(2060, 1, 1)) | st.dates(date(2020, 11, 1), date(2021, 1, 1)),
    st.sampled_from(WEEKS),
    st.sampled_from(SHAPES),
    st.booleans(),
    st.randoms(use_true_random=False),
)
def test_a_series_reads_back_from_any_layout(
    tmp_path_factory, new, start, weeks, shape, cumulative, random
):
    when, weekday, spelt = weeks
    start += timedelta((weekday - start.weekday()) % 7)
    days, totals = [start + timedelta(7 * i) for i in range(len(new))], list(accumulate(new))
    cases, counts = ("cumulative cases", totals) if cumulative else ("new cases", new)
    header, rows = {
        "plain": (cases, lambda n: [n]),
        "rows": (f"state,{cases}", lambda n: [f"Here,{n}", "There,1"]),
        "columns": (f"There {cases},Here {cases}", lambda n: [f"1,{n}"]),
        "parts": (f"country,state,{cases}", lambda n: [f"Here,A,{n - 1}", "Here,B,1"]),
        "ages": (f"age,{cases}", lambda n: [f"0-9,{n - 1}", "10+,1", f"All ages,{n}"]),
        "releases": (f"as_of,{cases}", lambda n: ["2061-01-02,99", f"2061-01-09,{n}"]),
        "two counts": (f"{cases} 1,{cases} 2", lambda n: [f"{n - 1},1"]),
        "patients": ("sex", lambda n: ["F"] * n),
    }[shape]
    counts = new if shape == "patients" else counts
    lines = [f"{spelt(day)},{row}" for day, n in zip(days, counts, strict=True) for row in rows(n)]
    random.shuffle(lines)
    path = tmp_path_factory.getbasetemp() / "layout"
    path.write_text("\n".join([f"{when},{header}", *lines]))
    options = {"count_column": header.split(",")} if shape == "two counts" else {}
    read = read_cases(path, "Here", **options)
    assert (list(read.index.date), read.tolist()) == (days, totals)
