"""`epilib forecast --all-regions`."""

import io
import sys

import numpy as np
import pandas as pd
import pytest

import epilib
from epilib import __main__ as cli
from epilib.outbreak.places import are_places as are_all_places

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WEEKS = np.arange(-29, 1)
NAME = "=1+1 <b>'a\"</td> {{ 7 * 7 }} &amp; Москва"
GONE = np.nan


def rising(level, factor):
    return level * float(factor) ** np.maximum(WEEKS, -6)


def rows_of(page):
    cells = [row.select("td") for row in page.select_one("tbody").select("tr")]
    return {row[0].a.text: [cell.text for cell in row[1:]] for row in cells}


def test_real_growth_comes_before_noise_in_a_few_cases_and_a_giants_drift(write, run):
    counts = {"falling": rising(500, 0.7), "tiny": [0, 1, 0, 0, 1] * 5 + [0, 0, 1, 1, 3]}
    counts |= {"giant": rising(40_000, 1.01), "growing": rising(300, 1.4)}
    counts |= {"leapt": [5, 6, 4] * 9 + [5, 30, 90]}
    rows = rows_of(run(write(counts))[1])
    assert set(list(rows)[:2]) == {"growing", "leapt"} and list(rows)[-1] == "falling"
    assert [rows[name][0][0] for name in ("growing", "falling")] == ["▲", "▼"]
    assert (rows["tiny"][:2], rows["giant"][:2]) == (["few cases", "3"], ["steady", "40,000"])


def test_each_region_gets_the_librarys_forecast_and_its_numbers_reach_the_page(write, run):
    file = write({"a": rising(300, 1.2), "NA": rising(50, 0.9)})
    table, page = run(file, "--date=2026-01-06", "--generation-mean=5", "--generation-sd=2")
    for name, cells in rows_of(page).items():
        known = epilib.read_cases(file, name)[:"2026-01-03"]
        expected, ours = epilib.forecast(known), table[table.location == name]
        assert list(ours) == list(expected) and set(ours.reference_date) == {"2026-01-03"}
        assert ours.value.to_numpy() == pytest.approx(expected.value, abs=0.006)
        low, median, high = expected.value[[1, 11, 21]]
        assert cells[2] == f"{median:,.0f} {low:,.0f}–{high:,.0f}"
        above = expected.output_type_id[:23][expected.value[:23] > known.diff().iloc[-1] + 0.5]
        assert int(cells[4].strip("%")) / 100 == pytest.approx(1 - above.min(), abs=0.055)
        assert cells[5].startswith(
            f"{epilib.reproduction_number(known, 5, 2)['mean'].iloc[-1]:.2f}"
        )
    assert len(page.select("figure svg")) == 2 and "rows are weekly" not in page.text
    assert [note.text for note in page.select(".note")] == [
        "No region has a row on 2026-01-06: the forecast starts on 2026-01-03."
    ]


def test_late_and_failed_regions_are_listed_and_all_share_one_date(write, run):
    level = 200 + 20 * np.sin(WEEKS)
    counts = {"whole": level, "late": [*level[:-2], GONE, GONE], "new": [40, 90]}
    file = write(counts | {"stopped": [*level[:20], *[GONE] * 10]})
    table, page = run(file)
    assert set(table.location) == {"whole", "late"} and set(table.reference_date) == {"2026-01-10"}
    own = epilib.forecast(epilib.read_cases(file, "late"), weeks=6).query("horizon > 2")
    late = table[table.location == "late"]
    assert list(late.target_end_date) == list(own.target_end_date.astype(str))
    assert late.value.to_numpy() == pytest.approx(own.value, abs=0.006)
    assert "27 December 2025: late" in page.select_one("#late ~ ul").text
    reasons = page.select_one("#failed + table").text
    assert "ended on 2025-11-01" in reasons and "too short" in reasons and "is 130" in reasons


def test_a_region_a_few_days_late_lies_between_its_own_horizons(write, run):
    daily = 50 * 1.03 ** np.arange(60)
    file = write({"whole": daily, "late": [*daily[:-3], GONE, GONE, GONE]}, freq="D")
    late = run(file)[0].query("location == 'late' and horizon == 1")
    own = epilib.forecast(epilib.read_cases(file, "late")).value.to_numpy()
    assert late.value.to_numpy() == pytest.approx((4 * own[:23] + 3 * own[23:46]) / 7, abs=0.006)
    assert set(late.target_end_date) == {"2026-01-17"}


def test_counties_that_report_only_days_with_cases_are_forecast_from_the_files_end(write, run):
    quiet = [2, GONE, GONE, 1, GONE] * 8 + [GONE] * 300
    once, busy = [1] + [GONE] * 100, np.full(340, 30)
    table, page = run(write({"quiet": quiet, "once": once, "busy": busy}, freq="D"))
    medians = table[table.output_type_id == 0.5].groupby("location").value.max()
    assert medians["quiet"] < 1 and medians["once"] < 1 and not page.select("#late, #failed")
    assert page.select_one("#repairs + ul").text.count("taken as no cases") == 2


def test_a_surge_that_was_taken_for_a_backlog_is_named_at_the_top(write, run):
    page = run(write({"calm": [20] * 60, "hit": [20] * 58 + [900, 20]}, freq="D"))[1]
    assert "hit (1,020 reported)" in page.select_one(".note").text
    assert rows_of(page)["hit"][1] == "1,020repaired: 140"


def test_monthly_rows_say_that_their_weeks_are_rough(write, run):
    page = run(write({"a": rising(300, 1.1), "b": rising(90, 1)}, "2025-12-31", "ME"))[1]
    assert any("rough" in note.text for note in page.select(".note"))


def test_names_stay_text_even_in_a_cp1252_pipe(write, run, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    table, page = run(write({NAME: rising(300, 1.2), "<script>x</script>": [1, 0]}))
    assert list(rows_of(page)) == [NAME] and page.figcaption.text == NAME
    assert "<script>x</script>" in page.text and not page.select("b, script")
    assert set(table.location) == {"'" + NAME}
    assert rb"\u041c" in sys.stdout.buffer.getvalue()


def test_the_page_fits_a_phone_offline(write, run, tmp_path, browser, fits_a_phone_offline):
    run(write({"Llanfairpwllgwyngyll" * 3: rising(300_000, 1.2), "b": rising(9, 1), "c": [1, 0]}))
    fits_a_phone_offline(tmp_path / "out" / "forecast.html")
    assert browser.value("document.querySelector('figure polygon').getBBox().height") > 5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--region=a"], "not both"),
        (["--date=2026-01-17"], "to 2026-01-10"),
        (["--date=2025-06-28"], "no region can be forecast"),
        (["--generation-mean=5"], "--generation-sd"),
        (["--generation-mean=5", "--generation-sd=-1"], "--generation-sd must be over 0"),
        (["--where=age"], "COLUMN=VALUE"),
    ],
)
def test_a_mistake_is_an_error_and_writes_nothing(write, tmp_path, capsys, flags, message):
    file, out = write({"a": rising(300, 1.2), "b": rising(90, 1)}), tmp_path / "out"
    assert cli.main(["forecast", str(file), "--all-regions", f"--out={out}", *flags]) == 1
    error = capsys.readouterr().err
    assert message in error and "generation_" not in error and not out.exists()


def test_rows_after_the_date_change_nothing(write, run):
    counts = {"a": rising(300, 1.2), "b": [1, GONE, 2] * 9 + [0, 50, 0]}
    with_later = run(write(counts), "--date=2025-12-20")[0]
    without = run(write({name: c[:-3] for name, c in counts.items()}, "2025-12-20"))[0]
    pd.testing.assert_frame_equal(with_later, without)


def test_one_early_report_does_not_move_the_date_in_silence(write, run):
    counts = {name: [*rising(300, 1.2), GONE] for name in "ab"} | {"early": rising(90, 1)}
    assert "--date 2026-01-03" in run(write(counts))[1].select_one(".note").text


def places(names):
    """Regions that rise together, until the last of them dips in the last week."""
    noise = np.random.default_rng(0).lognormal(0, 0.05, (len(names), len(WEEKS)))
    wave = 300 * np.exp(np.sin(WEEKS / 4 + 0.5))
    counts = {name: wave * own for name, own in zip(names, noise, strict=True)}
    counts[names[-1]][-1] *= 0.75
    return counts


@pytest.mark.parametrize("flags", [[], ["--no-pool"]])
def test_places_are_pooled_unless_the_user_says_no(write, run, capsys, flags):
    file = write(places(["North", "South", "East", "West"]))
    table, page = run(file, *flags)
    for pool in (True, False):
        expected = epilib.forecast(epilib.read_regions(file), pool=pool).query("location == 'West'")
        ours = table.value[table.location == "West"].to_numpy()
        assert np.allclose(ours, expected.value, atol=0.006) == (pool != bool(flags))
    for text in (page.text, capsys.readouterr().out):
        assert ("All 4 regions were pooled" in text) != bool(flags)


def test_a_late_or_broken_place_leaves_the_others_pooled(write, run):
    counts = places(["North", "South", "East", "West"])
    alone = run(write(counts))[0]
    table, page = run(write(counts | {"late": [*counts["East"][:-2], GONE, GONE], "new": [4, 9]}))
    assert "4 of the 5 regions were pooled" in page.text
    pd.testing.assert_frame_equal(table[table.location != "late"].reset_index(drop=True), alone)


@pytest.mark.parametrize(
    ("header", "names", "are_places"),
    [
        ("state", ["Alpha", "Local", "Ebola"], True),
        ("Kreisname", ["Alpha", "Beta", "Gamma"], True),
        ("disease", ["Campylobacter", "Listeria", "Shigella"], False),
        ("age", ["0-4", "5-64", "65+"], False),
        ("indicator", ["Alpha", "Beta", "Gamma"], False),
        ("location", ["measles", "mumps", "rubella"], False),
        (None, ["Guinea", "Liberia", "Mali"], True),
        (None, ["Cases_Guinea", "Cases_Liberia", "Cases_Mali"], True),
        (None, ["influenza", "rsv", "rhinovirus"], False),
        (None, ["flu cases", "rsv cases", "measles cases"], False),
        (None, ["ward admissions", "clinic visits", "helpline calls"], False),
        (None, ["Scarlet fever", "Legionellosis", "Shigellosis"], False),
        (None, ["Syphilis", "Gonorrhoea", "Chlamydia"], False),
        (None, ["Keuchhusten", "Windpocken", "Scharlach"], False),
        (None, ["Hepatitis A", "Hepatitis B", "Hepatitis C"], False),
        (None, ["H1N1", "H3N2", "B Victoria"], False),
        (None, ["Alpha", "Delta", "Omicron"], False),
        (None, ["0-4", "5-17", "65+"], False),
        (None, ["outpatients", "inpatients", "calls"], False),
        (None, ["Lower Saxony", "Upper Austria", "Marbella"], True),
        (None, ["Imported_Guinea", "Imported_Liberia", "Imported_Mali"], True),
        ("variant", ["BA.1", "XBB", "JN.1"], False),
        ("diagnosis", ["J10", "A09", "B05"], False),
        ("name", ["Lyme disease", "Listeriosis", "Tetanus"], False),
    ],
)
def test_only_places_are_pooled(write, tmp_path, header, names, are_places):
    file = write(places(names), header=("date", header or "name", "new cases"))
    if header is None:
        pd.read_csv(file).pivot(index="date", columns="name", values="new cases").to_csv(file)
    known = epilib.read_regions(file, region_column=header, cumulative=False)
    assert len(known) == 3 and are_all_places(known) == are_places


def test_a_mistyped_year_in_one_place_spoils_no_other(write, run):
    file = write(places(["North", "South", "East", "West"]))
    expected = run(file)[0]
    file.write_text(file.read_text() + "2062-01-17,East,300\n")
    table, page = run(file)
    pd.testing.assert_frame_equal(table, expected)
    assert "'East' has a row on 2062-01-17" in page.text


def test_a_place_with_a_missing_week_is_named_in_the_terminal(write, run, capsys):
    counts = places(["North", "South", "East"])
    counts["East"][-3] = GONE
    page = run(write(counts))[1]
    assert "Rows of new cases are missing: 'East'." in capsys.readouterr().out
    assert "1 week, most recently between 2025-12-20 and 2026-01-03" in page.text


def test_a_place_without_counts_gets_that_reason(write):
    file = write(places(["North", "South"]))
    file.write_text(file.read_text() + "2026-01-03,East,\n2026-01-10,East,\n")
    assert "no count for this region" in epilib.read_regions(file).failed["East"]


@pytest.mark.parametrize(("disease", "is_doubtful"), [("RSV", True), ("Influenza", False)])
def test_a_column_of_another_disease_gets_a_note_in_a_submission(write, run, disease, is_doubtful):
    file = write(places(["01", "06"]))
    pd.read_csv(file, dtype=str).assign(pathogen=disease).to_csv(file, index=False)
    page = run(file, "--submit=wk inc flu hosp", "--model-id=a-b")[1]
    assert ("may not be 'wk inc flu hosp'" in page.text) == is_doubtful
