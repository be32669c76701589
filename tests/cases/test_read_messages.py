"""What the reader tells a program and a terminal: fields, flags and `attrs`."""

import pickle

import pytest

from epilib import read_cases, read_regions
from epilib._messages import as_flags
from epilib.cases import CaseFileError, CaseFileWarning, SeveralRegionsError, describe

pytestmark = pytest.mark.filterwarnings("ignore::epilib.cases.CaseFileWarning")

DAY = "2024-03-02"


@pytest.mark.parametrize("name", ["cases (--cases)", "{remedy} {0}", "pass region (--region)"])
def test_flags_replace_the_remedy_and_never_a_name(table, name):
    with pytest.raises(SeveralRegionsError) as caught:
        read_cases(table("date,state,new", [(DAY, "Ohio", 1), (DAY, name, 2)]))
    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert error.regions == ["Ohio", name]
        assert str(error).endswith(f"{name!r}: pass region (--region).")
        assert as_flags(error).endswith(f"{name!r}: pass --region.")


def test_warnings_notes_and_failures_have_both_wordings(table):
    rows = [("2024-03-01", "A", 0), (DAY, "A", 2), ("2024-03-01", "B", 1), (DAY, "B", 2)]
    with pytest.warns(CaseFileWarning) as caught:
        regions = read_regions(table("date,state,tally", rows))
    note = regions["A"].copy().attrs["notes"][0]
    assert "pass count_column" in note and as_flags(note).endswith("pass --count-column.")
    assert as_flags(regions.failed["B"]).endswith("pass --cumulative or --no-cumulative.")
    assert [as_flags(warning.message) for warning in caught] == [
        f"'A': {as_flags(note)}",
        f"'B': Not read. {as_flags(regions.failed['B'])}",
    ]


def test_a_description_carries_the_error_that_it_explains(table):
    text = describe(table("date,new", [("01/02/2024", 1)]))
    assert text.error.suggestions == [{"dayfirst": None}]
    assert "dayfirst=True" in text and "dayfirst=True" not in as_flags(text)
    text = describe(table("date,state,new", [(DAY, "A", "many"), (DAY, "B", 2)]))
    assert text.error is None and "Running totals and new cases, B" in text
    assert describe(table("date,state,new", [(DAY, "A", "many"), (DAY, "B", "few")])).error


def test_attrs_say_what_the_rows_count(table):
    rows = [
        ("2024-03-13", "wk inc covid hosp", DAY, 12),
        ("2024-03-06", "wk inc covid hosp", DAY, 9),
        ("2024-03-13", "wk inc covid prop ed visits", DAY, 0),
    ]
    path = table("as_of,target,date,observation", rows)
    attrs = read_cases(path, where={"target": "wk inc covid hosp"}).attrs
    assert attrs["targets"] == ("wk inc covid hosp",) and attrs["count_columns"] == ("observation",)
    releases = ("2024-03-06", "2024-03-13")
    assert attrs["releases"] == {"column": "as_of", "values": releases, "dates": releases}
    assert not attrs["rates"] and not attrs["line_list"]
    assert read_cases(path, where={"target": "wk inc covid prop ed visits"}).attrs["rates"]


@pytest.mark.parametrize(
    ("header", "values", "are_rates"),
    [
        ("new", [0.01, 0.02, 0], True),
        ("new", [4, 2.5, 7], False),
        ("new per 100k", [4, 2, 7], True),
    ],
)
def test_rates_are_known_by_their_header_or_by_their_fractions(table, header, values, are_rates):
    rows = [(f"2024-03-0{day}", value) for day, value in enumerate(values, start=1)]
    assert (
        read_cases(table(f"date,{header}", rows), count_column=header).attrs["rates"] is are_rates
    )


@pytest.mark.parametrize("control", ["\x1b[2J", "\x1b[31m", "\x07", "\x9b1m", "\u202e"])
def test_control_characters_in_names_never_reach_a_terminal(table, control):
    name = f"East{control}side"
    for header, rows in [
        (f"date,state,new,age{control}", [(DAY, name, 1, "x"), (DAY, "West", 2, "y")]),
        (f"date,{name},West", [(DAY, 1, 2)]),
    ]:
        path = table(header, rows)
        assert describe(path).replace("\n", "").isprintable()
        assert all(region.isprintable() for region in read_regions(path))
        cases = read_cases(path, name)
        assert cases.name.isprintable() and cases.tolist() == [1]
        assert cases.attrs["region_columns"] == (("state",) if "state" in header else ())
    assert read_cases(table("date,new", [(DAY, 1)]), name).name.isprintable()


def test_a_name_in_colour_is_the_same_region(table):
    path = table("date,state,new", [(DAY, "\x1b[31mOhio\x1b[0m", 1), ("2024-03-03", "Ohio", 2)])
    assert read_regions(path)["Ohio"].tolist() == [1, 3]


@pytest.mark.parametrize(
    "cell", ["x" * 200_000, '"' + "x; y, " * 40_000 + '"'], ids=["plain", "quoted"]
)
def test_a_very_long_cell_names_the_limit(table, cell):
    for header, note in [("date,new,note", cell), (f"date,new,{cell}", "")]:
        with pytest.raises(CaseFileError, match="limit of 131,072 characters"):
            read_cases(table(header, [(DAY, 1, note), ("2024-03-03", 2, "")]))
