"""What `Results` saves for a notebook."""

import csv
import json

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from epilib.compendium import prose, results
from epilib.compendium.compare import SHARE, compare_tables, compare_text
from epilib.compendium.results import Results, refuse_unknown_parameters

WORDS = {"source": "Table 1", "claim": "R is 2", "rule": "within 5%", "note": "A note, too."}


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    """What the notebook would display. The figure style is put back afterwards."""
    shown = []
    for module in (prose, results):
        monkeypatch.setattr(module, "display", lambda thing, **_: shown.append(thing))
    with mpl.rc_context():
        yield shown


def saved_claims(folder):
    with open(folder / "claims.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_claim_is_saved_in_the_promised_columns_and_shown(tmp_path, shown):
    Results("01_toy", tmp_path).claim("r", printed=2, recomputed=2.0123456, holds=True, **WORDS)
    [row] = saved_claims(tmp_path)
    assert (
        ",".join(row)
        == "id,notebook,source,claim,printed,recomputed,rule,share,verdict,note,turns_on,measure"
    )
    assert "|".join(row.values()) == (
        "r|01_toy|Table 1|R is 2|2|2.01235|within 5%||reproduced|A note, too.||"
    )
    assert '<a id="r"></a>**Reproduced**' in shown[-1].data


@pytest.mark.parametrize(
    ("outcome", "verdict"),
    [
        ({"holds": False}, "not reproduced"),
        ({"holds": False, "holds_if_corrected": True}, "misprint"),
        ({"holds": True, "valid_fits": 3}, "not testable"),
    ],
)
def test_running_a_cell_again_replaces_its_verdict(tmp_path, outcome, verdict):
    toy = Results("01_toy", tmp_path)
    toy.claim("r", recomputed=2, holds=True, **WORDS)
    toy.claim("r", recomputed=3, **outcome, **WORDS)
    assert [row["verdict"] for row in saved_claims(tmp_path)] == [verdict]


@pytest.mark.parametrize("recomputed", [None, np.nan, np.inf])
def test_a_grids_share_is_saved_and_told_and_a_failed_fit_is_left_empty(tmp_path, recomputed):
    Results("01_toy", tmp_path).claim("r", recomputed=recomputed, holds=np.arange(40) < 10, **WORDS)
    [row] = saved_claims(tmp_path)
    assert (row["recomputed"], row["share"], row["verdict"]) == ("", "0.25", "sensitive")
    assert row["note"] == "Holds on 25% of the 40 settings. A note, too."


@pytest.mark.parametrize(("count", "same"), [(497, True), (508, True), (512, False), (495, False)])
def test_verify_lets_a_saved_share_move_two_points_from_the_edge_but_not_over_it(
    tmp_path, shown, count, same
):
    for side, holding in {"old": 496, "new": count}.items():
        holds = np.arange(620) < holding
        Results("01_toy", tmp_path / side).claim("r", recomputed=2, holds=holds, **WORDS)
    assert "could tip the verdict" in shown[0].data
    assert (compare_tables(tmp_path / "old/claims.csv", tmp_path / "new/claims.csv") == []) == same
    assert (compare_text(shown[0].data, shown[1].data, SHARE) is None) == same


def test_a_table_has_eight_digits_or_the_decimals_asked_for(tmp_path):
    toy, numbers = Results("01_toy", tmp_path), pd.DataFrame({"x": [2 / 3, -1e-5]})
    toy.table("full", numbers.rename_axis("day"), "Full")
    toy.table("rounded", numbers, "Rounded", decimals=2)
    assert (tmp_path / "full.csv").read_bytes() == b"day,x\n0,0.66666667\n1,-1e-05\n"
    assert (tmp_path / "rounded.csv").read_bytes() == b"x\n0.67\n0\n"
    assert json.loads((tmp_path / "manifest.json").read_text()) == {
        "full.csv": {"title": "Full"},
        "rounded.csv": {"title": "Rounded", "decimals": 2},
    }
    assert numbers.x[0] == 2 / 3


def test_a_figure_is_saved_three_ways_with_the_same_bytes_on_any_date_and_in_any_style(
    tmp_path, monkeypatch, shown
):
    def draw(folder, width):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(width * 10**8))
        mpl.rcParams["axes.linewidth"] = width  # as a user's matplotlibrc might
        toy, figure = Results("01_toy", folder), Figure(figsize=(2, 1.5))
        figure.subplots().plot([1, 2])
        toy.figure("line", figure, pd.DataFrame({"x": [1, 2]}), title="A line", alt="It rises.")
        return {path.name: path.read_bytes() for path in folder.glob("line.*")}

    files = draw(tmp_path / "first", 1)
    assert draw(tmp_path / "second", 3) == files
    assert files["line.png"].startswith(b"\x89PNG") and files["line.pdf"].startswith(b"%PDF")
    assert files["line.csv"] == b"x\n1\n2\n"
    assert shown[-1]["text/plain"] == "It rises."


def test_only_the_parameters_that_the_notebook_lacks_are_refused():
    defaults = "beta, gamma = 0.117, 0.0714\ndays: int = 56"
    refuse_unknown_parameters(["", defaults, "# Parameters\ngamma = 0.1\ndays = 9\n", "other = 1"])
    with pytest.raises(ValueError, match="no parameter Beta, gama; it has beta, days, gamma"):
        refuse_unknown_parameters(["", defaults, "# Parameters\ngama = 1\ndays = 9\nBeta = 2\n"])


def test_a_claim_on_named_choices_records_and_shows_what_it_turns_on(tmp_path, shown):
    holds = pd.Series([True, False], pd.Index([7, 14], name="lag"))
    Results("01_toy", tmp_path).claim("r", recomputed=2, holds=holds, **WORDS)
    assert saved_claims(tmp_path)[0]["turns_on"] == "lag: 100% at 7, 0% at 14"
    assert "*Depends most on* lag: 100% at 7" in shown[-1].data


def test_a_claim_that_cannot_be_tested_turns_on_nothing_and_is_on_no_edge(tmp_path):
    holds = pd.Series([True, False], pd.Index([7, 14], name="lag"))
    Results("01_toy", tmp_path).claim("r", recomputed=2, holds=holds, valid_fits=3, **WORDS)
    [row] = saved_claims(tmp_path)
    assert (row["turns_on"], row["note"]) == ("", "Holds on 50% of the 2 settings. A note, too.")


def test_intervals_are_saved_in_the_promised_columns_and_must_hold_their_estimate(tmp_path, shown):
    table = pd.DataFrame({"method": "m", "estimate": 2.0, "low": 1.0, "high": np.inf}, index=["K"])
    toy = Results("01_toy", tmp_path)
    toy.intervals(table.rename_axis("parameter"))
    saved = (tmp_path / "intervals.csv").read_text()
    assert saved == "parameter,estimate,low,high,method\nK,2,1,inf,m\n"
    assert "no limit" in shown[-1].data
    with pytest.raises(ValueError, match="lacks the columns"):
        toy.intervals(table)
    with pytest.raises(ValueError, match="must lie in its interval"):
        toy.intervals(table.assign(parameter="K", low=3.0))
