"""`--submit`, against the rules of CDC's hubs."""

import csv
import re
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import epilib
from epilib import __main__ as cli
from epilib.outbreak.submission import Submission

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


def hub_file(path, target=None, scale=1, header="observation"):
    """Two places, as in the hubs' time series."""
    dates = pd.date_range(end="2026-01-10", periods=len(COUNTS), freq="7D")
    table = pd.DataFrame({"date": dates, header: scale * COUNTS})
    table = pd.concat([table.assign(location="US"), table.assign(location="01")])
    path.parent.mkdir(exist_ok=True)
    (table.assign(target=target) if target else table).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("scope", ["--all-regions", "--region=US"])
@pytest.mark.parametrize(
    ("shape", "message"),
    [
        ({"scale": 1e-4}, "proportions or rates"),
        ({"scale": 0.013}, "proportions or rates"),
        ({"scale": 1e-4, "target": "wk inc flu prop ed visits"}, "proportions or rates"),
        ({"target": "wk inc flu hosp rate"}, "proportions or rates"),
        ({"target": "wk inc covid hosp"}, "says 'wk inc covid hosp'"),
        ({"target": "wk inc rsv hosp"}, "says 'wk inc rsv hosp'"),
        ({"target": "wk inc flu death"}, "says 'wk inc flu death'"),
        ({"target": "measles"}, "says 'measles'"),
    ],
)
def test_other_counts_than_the_targets_are_refused(tmp_path, capsys, scope, shape, message):
    file, out = hub_file(tmp_path / "data.csv", **shape), tmp_path / "out"
    flags = [scope, "--no-cumulative", f"--out={out}", *SUBMIT]
    flags += [f"--where=target={shape['target']}"] if "target" in shape else []
    assert cli.main(["forecast", str(file), *flags]) == 1
    assert message in capsys.readouterr().err and not out.exists()


@pytest.mark.parametrize(
    ("name", "shape", "is_doubtful"),
    [
        ("covid-hospital-admissions.csv", {}, True),
        ("flu_deaths.csv", {}, True),
        ("rsv-forecast-hub/data.csv", {}, True),
        ("data.csv", {"header": "totalconfc19newadm"}, True),
        ("data.csv", {"header": "totalconfflunewadm"}, False),
        ("covid-flu-rsv.csv", {"target": "wk inc flu hosp"}, False),
        ("target-hospital-admissions.csv", {"target": "inc hosp"}, False),
    ],
)
def test_a_name_that_speaks_of_other_counts_gets_a_note(
    tmp_path, run, capsys, name, shape, is_doubtful
):
    count_column = f"--count-column={shape.get('header', 'observation')}"
    page = run(hub_file(tmp_path / name, **shape), count_column, "--no-cumulative", *SUBMIT)[1]
    assert ("may not be 'wk inc flu hosp'" in capsys.readouterr().out) == is_doubtful
    assert ("may not be 'wk inc flu hosp'" in page.text) == is_doubtful


@pytest.mark.parametrize(
    ("disease", "model_id", "is_valid"),
    [
        ("flu", "a" * 16 + "-" + "b" * 16, True),
        ("flu", "a" * 17 + "-b", False),
        ("covid", "a" * 21 + "-" + "b" * 21, True),
        ("rsv", "a-" + "b" * 21, True),
        ("rsv", "a-" + "b" * 22, False),
        ("covid", "team-a+b", False),
        ("flu", "équipe-model", False),
        ("flu", "team-model\n", False),
    ],
)
def test_each_hub_has_its_own_rule_for_model_ids(disease, model_id, is_valid):
    with nullcontext() if is_valid else pytest.raises(ValueError, match="not TEAM-MODEL"):
        Submission(f"wk inc {disease} hosp", model_id)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("scope", ["--all-regions", "--region=01"])
@pytest.mark.parametrize("weeks_late", [0, 1, 4])
def test_late_data_give_a_later_round_at_longer_horizons(
    write, tmp_path, capsys, no_kernel, scope, weeks_late
):
    file = write({"US": COUNTS * 9, "01": COUNTS})
    day = pd.Timestamp("2026-01-17") + pd.Timedelta(weeks=weeks_late)
    flags = [scope, f"--reference-date={day:%F}", f"--out={tmp_path}", *SUBMIT]
    assert cli.main(["forecast", str(file), *flags]) == 0
    assert f"round of {day:%F}, from data up to 2026-01-10" in capsys.readouterr().out
    sent = read(tmp_path / f"{day:%F}-team-model.csv").query("location == '01'")
    own = epilib.forecast(epilib.read_cases(file, "01"), weeks=8)
    own = own[own.horizon.between(weeks_late + 1, weeks_late + 4)]
    assert set(sent.reference_date) == {f"{day:%F}"} == {sent.target_end_date.min()}
    assert list(sent.horizon.unique()) == ["0", "1", "2", "3"]
    assert list(sent.target_end_date) == list(own.target_end_date.astype(str))
    assert list(sent.value.astype(int)) == list(own.value.round())


def test_the_round_is_always_printed(write, run, capsys):
    run(write({"US": COUNTS * 9, "01": COUNTS}), *SUBMIT)
    assert "round of 2026-01-17, from data up to 2026-01-10" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--reference-date=2026-01-24"], "needs --submit"),
        (["--reference-date=2026-01-21", *SUBMIT], "pass --reference-date 2026-01-24"),
        (["--reference-date=2026-01-10", *SUBMIT], "pass --date 2026-01-03"),
        (["--reference-date=2026-02-21", *SUBMIT], "they can serve is 2026-02-14"),
        (["--reference-date=soon", *SUBMIT], "not a day"),
    ],
)
def test_an_impossible_round_is_refused(write, tmp_path, capsys, flags, message):
    file, out = write({"US": COUNTS * 9, "01": COUNTS}), tmp_path / "out"
    assert cli.main(["forecast", str(file), "--all-regions", f"--out={out}", *flags]) == 1
    assert message in capsys.readouterr().err and not out.exists()


def test_each_state_that_is_left_out_gets_its_reason(write, run, tmp_path, capsys):
    counts = {"US": COUNTS * 9, "01": COUNTS, "02": [5, 9]}
    counts |= {"04": [*COUNTS, *[np.nan] * 9], "05": [*COUNTS, *[np.nan] * 4]}
    page = run(write(counts), "--reference-date=2026-01-24", *SUBMIT)[1]
    assert set(read(tmp_path / "out" / "2026-01-24-team-model.csv").location) == {"US", "01"}
    for text in (capsys.readouterr().out, page.text):
        assert "Alaska (02). The series is too short" in text
        assert "Arizona (04). Its reports ended on 2025-11-08" in text
        assert "Arkansas (05). Its reports ended on 2025-12-13, too early for the round" in text
        assert "no rows for them: 'California', " in text


@pytest.fixture
def releases(tmp_path):
    """Three releases, each on a Wednesday, in which every count is revised up by 1,000."""
    tables = []
    for number, as_of in enumerate(pd.date_range("2025-12-31", periods=3, freq="7D")):
        dates = pd.date_range("2025-10-04", as_of, freq="7D")
        counts = COUNTS[: len(dates)] + 1000 * number
        table = pd.DataFrame({"as_of": as_of, "date": dates, "new cases": counts})
        tables += [table.assign(location="US"), table.assign(location="01")]
    pd.concat(tables).to_csv(tmp_path / "releases.csv", index=False)
    return tmp_path / "releases.csv"


@pytest.mark.parametrize("scope", ["--all-regions", "--region=US"])
def test_a_past_date_warns_of_later_revisions_and_its_remedies_work(
    releases, tmp_path, capsys, no_kernel, scope
):
    def submit(*flags):
        command = ["forecast", str(releases), scope, f"--out={tmp_path}", *SUBMIT, *flags]
        assert cli.main(command) == 0
        return capsys.readouterr().out

    def first_median(day):
        sent = pd.read_csv(tmp_path / f"{day}-team-model.csv")
        return sent.query("horizon == 0 and output_type_id == 0.5").value.max()

    assert "revised after" not in submit() + submit("--date=2026-01-10")
    remedies = re.findall(r'--where "(.*?)"', submit("--date=2026-01-03"))
    assert remedies == ["as_of=2025-12-31", "as_of=2026-01-07"]
    assert first_median("2026-01-10") > 2000
    assert "revised after" not in submit("--date=2026-01-03", f"--where={remedies[0]}")
    assert first_median("2026-01-03") < 1000
    assert "revised after" not in submit("--date=2026-01-03", f"--where={remedies[1]}")
    assert 1000 < first_median("2026-01-10") < 2000
