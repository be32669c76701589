"""Where the tolerances begin and end."""

import json

import pytest

from epilib.compendium import CompendiumError
from epilib.compendium.compare import compare_notebooks, compare_tables, compare_text
from epilib.compendium.prose import RESTATES_CLAIMS


@pytest.fixture
def pair(tmp_path):
    def pair(name, *texts):
        paths = [tmp_path / side / name for side in ("old", "new")]
        for path, text in zip(paths, texts, strict=True):
            path.parent.mkdir(exist_ok=True)
            path.write_text(text, encoding="utf-8")
        return paths

    return pair


@pytest.mark.parametrize(
    ("old", "new", "decimals", "same"),
    [
        ("1000000", "1000050", None, True),
        ("1000000", "1001000", None, False),
        ("0.001", "0.001001", None, False),
        ("3e-13", "-2e-12", None, True),
        ("1", "-1", None, False),
        ("1", "1.0", None, True),
        ("0.29", "0.3", 2, True),
        ("0.28", "0.3", 2, False),
        ("12", "13", 0, True),
        ("12", "13", None, False),
        ("", "", None, True),
        ("", "0", 0, False),
        ("inf", "inf", None, True),
        ("inf", "1e300", None, False),
        ("nan", "1", None, False),
        ("2020-03-01", "2020-03-02", 0, False),
        ("True", "False", None, False),
    ],
)
def test_two_cells_agree_only_within_the_tolerance(pair, old, new, decimals, same):
    tables = pair("a.csv", f"day,x\n1,{old}\n", f"day,x\n1,{new}\n")
    assert (compare_tables(*tables, decimals) == []) == same


@pytest.mark.parametrize(
    ("file", "column", "same"),
    [("claims.csv", "share", True), ("claims.csv", "recomputed", False), ("a.csv", "share", False)],
)
def test_only_a_claims_share_may_move_by_two_points(pair, file, column, same):
    tables = pair(file, f"id,{column}\na,0.5\n", f"id,{column}\na,0.52\n")
    assert (compare_tables(*tables) == []) == same


def test_each_column_that_differs_is_named_with_its_worst_row(pair):
    tables = pair("a.csv", "day,S,I,R\n1,100,5,0\n2,100,5,0\n", "day,S,I,R\n1,90,5,0\n2,99,5,3\n")
    assert compare_tables(*tables) == [
        "column 'S' differs in 2 of 2 rows; at 1 it was '100' and is now '90', 10% apart",
        "column 'R' differs in 1 of 2 rows; at 2 it was '0' and is now '3', 100% apart",
    ]


@pytest.mark.parametrize(
    ("old", "message"),
    [
        ("x,day\n2,1\n", "the columns were ['x', 'day']"),
        ("", "the columns were []"),
        ("day,x\n", "there were 0 rows, and are now 1"),
        ("day,x\n1\n", "one cell for each column"),
    ],
)
def test_a_table_of_another_shape_differs(pair, old, message):
    [fault] = compare_tables(*pair("a.csv", old, "day,x\n1,2\n"))
    assert message in fault


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("R is 2.49.", "R is 2.50."),
        ("K is 1,234,567.", "K is 1,234,599."),
        ("a drift of 3.1e-16", "a drift of 8.9e-15"),
        ("a is 1.23e-06", "a is 1.24e-06"),
        ("off by −0.0", "off by 0.0"),
        ("off by -0.0%", "off by +0.0%"),
        ("an error of 12%.", "an error of 13%."),
    ],
)
def test_text_may_differ_as_it_does_between_machines(old, new):
    assert compare_text(old, new) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("R is 2.48.", "R is 2.50.", "had 2.48 after 'R is', and now has 2.50"),
        ("K is 53,241", "K is 53,294", "had 53,241"),
        ("18 cells", "17 cells", "had 18"),
        ("a slope of −0.5", "a slope of 0.5", "had −0.5"),
        ("R is 2", "R is 2.4", "had 2"),
        ("17% of the 620 settings", "20% of the 620 settings", "had 17"),
        ("17% of the 620 settings", "17% of the 621 settings", "had 620"),
        ("an error of 12% at 28 days", "an error of 15% at 28 days", "had 12"),
        ("3.44% of cases die", "5.12% of cases die", "had 3.44"),
        ("within 0.00% of the equation's", "within 1.90% of the equation's", "had 0.00"),
        ("1.0\nit rises\n", "1.1\nit falls\n", "was 'it rises', and is now 'it falls'"),
        ("one\n", "one\ntwo\n", "is now 'two'"),
    ],
)
def test_any_other_change_of_text_is_quoted(old, new, message):
    assert message in (compare_text(old, new) or "")


@pytest.mark.parametrize(
    ("new", "same"),
    [
        ("lag: 25% at 7, 72% at 14", True),
        ("lag: 28% at 7, 80% at 14", False),
        ("lag: 17% at 7, 80% at 15", False),
        ("window: 17% at 7, 80% at 14", False),
        ("", False),
    ],
)
def test_in_what_a_claim_turns_on_only_the_shares_may_move(pair, new, same):
    old = "lag: 17% at 7, 80% at 14"
    tables = pair("claims.csv", f'id,turns_on\na,"{old}"\n', f'id,turns_on\na,"{new}"\n')
    assert (compare_tables(*tables) == []) == same


@pytest.mark.parametrize(("share", "same"), [(0.19, True), (0.2, False)])
def test_a_notes_share_moves_with_its_column_and_its_other_numbers_do_not(pair, share, same):
    def table(share, error):
        return f"id,share,note\na,{share},Holds on {share:.0%} of 620. It errs by {error}%.\n"

    assert (compare_tables(*pair("claims.csv", table(0.17, 30), table(share, 30))) == []) == same
    assert compare_tables(*pair("claims.csv", table(0.17, 30), table(0.17, 32)))


@pytest.mark.parametrize("marked", [True, False])
def test_only_a_marked_output_has_the_tolerance_of_the_claims_that_it_restates(pair, marked):
    old, new = (
        notebook([{"data": {"text/markdown": [text]}, "metadata": {RESTATES_CLAIMS: marked}}])
        for text in ("lag: 17% at 7", "lag: 25% at 7")
    )
    assert (compare_notebooks(*pair("01_a.ipynb", old, new)) == []) == marked


def notebook(*outputs):
    cells = [{"cell_type": "code", "outputs": each} for each in outputs]
    return json.dumps({"cells": [{"cell_type": "markdown"}, *cells]})


def test_a_notebooks_printed_and_displayed_text_is_compared_by_cell(pair):
    old, new = (
        notebook([], [{"name": "stdout", "text": [word]}], [{"data": {"text/markdown": [word]}}])
        for word in ("holds", "fails")
    )
    assert compare_notebooks(*pair("a.ipynb", old, new)) == [
        f"the output of code cell {n} was 'holds', and is now 'fails'" for n in (2, 3)
    ]


def test_a_notebooks_images_and_warnings_are_not_compared(pair):
    old = notebook([{"data": {"image/png": "AAAA"}}])
    new = notebook([{"name": "stderr", "text": ["slow"]}, {"data": {"image/png": "BBBB"}}])
    assert compare_notebooks(*pair("a.ipynb", old, new)) == []


def test_an_added_cell_is_a_difference(pair):
    notebooks = pair("a.ipynb", notebook([]), notebook([], []))
    assert compare_notebooks(*notebooks) == ["there were 1 code cells, and are now 2"]


def test_a_damaged_notebook_is_named(pair):
    with pytest.raises(CompendiumError, match="a.ipynb is not a notebook"):
        compare_notebooks(*pair("a.ipynb", "<<<<<<< HEAD", notebook()))
