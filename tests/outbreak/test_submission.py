"""`--submit`, against the rules of CDC's hubs."""

import csv

import numpy as np
import pandas as pd
import pytest

from epilib import __main__ as cli

SUBMIT = ["--submit", "wk inc flu hosp", "--model-id", "team-model"]
COUNTS = (200 + 150 * np.sin(np.arange(60) / 8)).round()
LEVELS = "0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85"
LEVELS = [*LEVELS.split(), "0.9", "0.95", "0.975", "0.99"]


@pytest.fixture
def admissions(tmp_path):
    """As the hubs publish it, with two weeks after the forecast date."""
    places = {"US": ("US", 40), "01": ("Alabama", 1), "72": ("Puerto Rico", 0.02)}
    dates = pd.date_range(end="2026-01-24", periods=60, freq="7D")
    rows = [
        (date, code, name, round(size * count), count / 51)
        for code, (name, size) in places.items()
        for date, count in zip(dates, COUNTS, strict=True)
    ]
    columns = ["date", "location", "location_name", "value", "weekly_rate"]
    pd.DataFrame(rows, columns=columns).to_csv(tmp_path / "admissions.csv", index=False)
    return tmp_path / "admissions.csv"


def read(path):
    with open(path, newline="") as file:
        return pd.DataFrame(csv.DictReader(file))


def test_the_submission_is_the_forecast_as_the_hubs_take_it(admissions, run, tmp_path):
    table, page = run(admissions, "--region-column=location", "--date=2026-01-10", *SUBMIT)
    sent = read(tmp_path / "out" / "2026-01-17-team-model.csv")
    assert list(sent) == list(table) and len(sent) == 3 * 4 * 23
    assert {*sent.reference_date, *sent.target} == {"2026-01-17", "wk inc flu hosp"}
    assert set(sent.location) == {"US", "01", "72"} and set(sent.output_type) == {"quantile"}
    ends = {"0": "2026-01-17", "1": "2026-01-24", "2": "2026-01-31", "3": "2026-02-07"}
    for (place, horizon), rows in sent.groupby(["location", "horizon"]):
        assert list(rows.output_type_id) == LEVELS and set(rows.target_end_date) == {ends[horizon]}
        assert rows.value.str.isdigit().all() and rows.value.astype(int).is_monotonic_increasing
        ours = table[(table.location == place) & (table.target_end_date == ends[horizon])]
        assert rows.value.astype(int).to_numpy() == pytest.approx(ours.value, abs=0.51)
    assert {*table.reference_date, *table.target} == {"2026-01-10", "inc case"}
    assert "Alabama (01)" in page.text


def test_one_region_can_be_submitted_and_earlier_weeks_stay(admissions, tmp_path, no_kernel):
    flags = ["--region-column=location", "--region=01", f"--out={tmp_path / 'out'}", *SUBMIT]
    for date in ("2026-01-03", "2026-01-10", "2026-01-10"):
        assert cli.main(["forecast", str(admissions), f"--date={date}", *flags]) == 0
    sent = {path.name: read(path) for path in (tmp_path / "out").glob("2026*")}
    assert set(sent) == {"2026-01-10-team-model.csv", "2026-01-17-team-model.csv"}
    assert all(list(rows.location) == ["01"] * 92 for rows in sent.values())


def test_a_lost_zero_comes_back_and_a_territory_is_left_out(write, run, tmp_path, capsys):
    run(write({"6": COUNTS, "66": COUNTS, "03": COUNTS}), "--region-column=region", *SUBMIT)
    assert set(read(tmp_path / "out" / "2026-01-17-team-model.csv").location) == {"03", "06"}
    printed = capsys.readouterr().out
    assert "no hub lists it: 66" in printed and "No state has the code 03" in printed


@pytest.mark.parametrize("scope", ["--all-regions", "--region=US"])
@pytest.mark.parametrize(
    ("shape", "flags", "message"),
    [
        ({}, SUBMIT[:2], "go together"),
        ({}, SUBMIT[2:], "go together"),
        ({}, [*SUBMIT[:3], "../team-model"], "not TEAM-MODEL"),
        ({}, [*SUBMIT[:3], "a-b-c"], "not TEAM-MODEL"),
        ({}, [*SUBMIT, "--submit=wk inc flu prop ed visits"], "not a weekly count"),
        ({"last": "2026-01-09"}, SUBMIT, "end on a Friday"),
        ({"last": "2026-01-14", "freq": "D"}, SUBMIT, "--date 2026-01-10"),
        ({"last": "2026-01-31", "freq": "ME"}, SUBMIT, "over a week apart"),
    ],
)
def test_what_no_hub_would_take_is_refused(write, tmp_path, capsys, scope, shape, flags, message):
    file, out = write({"US": COUNTS * 9, "01": COUNTS}, **shape), tmp_path / "out"
    assert cli.main(["forecast", str(file), scope, f"--out={out}", *flags]) == 1
    assert message in capsys.readouterr().err and not out.exists()


@pytest.mark.parametrize("other", ["Alabama", "01001", "99", "00"])
def test_regions_that_are_not_the_hubs_codes_are_refused(write, tmp_path, capsys, other):
    file = write({"US": COUNTS * 9, other: COUNTS})
    assert cli.main(["forecast", str(file), "--all-regions", f"--out={tmp_path}", *SUBMIT]) == 1
    assert "--region-column location" in capsys.readouterr().err


def test_one_late_region_is_not_submitted_for_a_past_round_in_silence(write, tmp_path, capsys):
    file = write({"US": COUNTS * 9, "01": [*COUNTS, np.nan]})
    assert cli.main(["forecast", str(file), "--region=01", f"--out={tmp_path}", *SUBMIT]) == 1
    assert "end on 2026-01-03, before the file does" in capsys.readouterr().err
