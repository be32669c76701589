"""A forecast as CDC's influenza, RSV and COVID-19 hubs take it. The rules are in docs/weekly.md."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.cases.record import listed
from epilib.forecasting.learned.default import MAX_WEEKS
from epilib.outbreak import targets
from epilib.outbreak.series import frequency
from epilib.outbreak.tables import WEEK, WEEKS, sentence

TARGETS = ("wk inc flu hosp", "wk inc rsv hosp", "wk inc covid hosp")
TERRITORIES = ("60", "64", "66", "68", "69", "70", "74", "78")  # in CDC's data, but not the hubs'
FILE_NAME = re.compile(r"\d{4}-\d\d-\d\d-[\w+]+-[\w+]+\.csv")  # version 0.1 allowed a plus sign
SATURDAY = 5  # as pandas counts the days of the week

# The most characters in the team's name, and in the model's, by the hubs' schemas for metadata.
_LONGEST_NAME = 21
_LONGEST_NAME_FOR_FLUSIGHT = 16
_PLACE_CODE = re.compile(r"US|0[1-9]|[1-6][0-9]|7[0-2]")
_MOST_STATES_NAMED = 12  # a file that lacks more is not meant to have them
_RECENT_ROWS = 6  # that show how far apart a series' rows are
_FEWEST_ROWS_FOR_A_CALENDAR = 3


def locations() -> dict[str, str]:
    """Return the name of each place that the hubs list, by its FIPS code.

    Examples
    --------
    >>> locations()["06"]
    'California'
    """
    table = pd.read_csv(Path(__file__).with_name("locations.csv"), dtype=str)
    return dict(zip(table["code"], table["name"], strict=True))


def code(region: str) -> str:
    """Return a region's name as a FIPS code, with the leading zero that a spreadsheet drops.

    Examples
    --------
    >>> code("6"), code("us")
    ('06', 'US')
    """
    return region.strip().upper().zfill(2)


@dataclass(frozen=True)
class Submission:
    """A request for a hub's file. Making one checks all that can be checked without the data.

    Parameters
    ----------
    target
        The hub's name for what is forecast, such as "wk inc flu hosp".
    model_id
        The team's name and the model's, joined by a hyphen.
    reference_date
        The Saturday that names the round. By default it is the one after the last week of data.
    """

    target: str
    model_id: str
    reference_date: pd.Timestamp | None = None

    def __post_init__(self) -> None:
        if not (self.target.strip() and self.model_id):
            raise ValueError(
                "--submit and --model-id go together, as in "
                '--submit "wk inc flu hosp" --model-id team-model'
            )
        self._check_model_id()
        if re.search(r"\b(prop|rate|peak)\b", self.target, re.IGNORECASE):
            raise ValueError(
                f"--submit {self.target!r} is not a weekly count, which is all that is forecast: "
                f"give a target such as {TARGETS[0]!r}"
            )
        day = self.reference_date
        if day is not None and day.weekday() != SATURDAY:
            saturday = _saturday_up_to(day) + WEEK
            raise ValueError(
                f"--reference-date {day:%F} is a {day.day_name()}, and a round is named by the "
                f"Saturday that ends its week: pass --reference-date {saturday:%F}"
            )

    def _check_model_id(self) -> None:
        for_flusight = "influenza" in targets.diseases_in(self.target)
        longest = _LONGEST_NAME_FOR_FLUSIGHT if for_flusight else _LONGEST_NAME
        name = rf"[A-Za-z0-9_]{{1,{longest}}}"
        if not re.fullmatch(f"{name}-{name}", self.model_id):
            raise ValueError(
                f"--model-id {self.model_id!r} is not TEAM-MODEL: for {self.target!r}, give two "
                f"names joined by one hyphen, each of at most {longest} letters, digits or _"
            )

    def round_for(self, today: pd.Timestamp) -> pd.Timestamp:
        """Return the round's reference date, for data that end on `today`."""
        return today + WEEK if self.reference_date is None else self.reference_date

    def check(self, known: Mapping[str, pd.Series], today: pd.Timestamp) -> list[str]:
        """Refuse data that are not what the hub asks for.

        Parameters
        ----------
        known
            Each region's running totals up to the forecast date, as the reader gives them.
        today
            The forecast date.

        Returns
        -------
        list of str
            Notes on what is doubtful, but no reason to refuse.

        Raises
        ------
        ValueError
            If the places, the weeks, the round or what was counted cannot be submitted.
        """
        _check_places(list(known))
        targets.check_counts(known, self.target)
        _check_weeks(known, today)
        self._check_round(today)

        notes = []
        codes = set(map(code, known))
        if self.target not in TARGETS:
            notes.append(f"The hubs' targets are {', '.join(TARGETS)}: check {self.target!r}.")
        if left_out := sorted(codes & set(TERRITORIES)):
            notes.append(f"Left out of the submission, as no hub lists it: {', '.join(left_out)}.")
        if unknown := sorted(codes - {*TERRITORIES, *locations()}):
            notes.append(f"No state has the code {', '.join(unknown)}: a hub will refuse it.")
        return notes

    def _check_round(self, today: pd.Timestamp) -> None:
        day = self.round_for(today)
        if day <= today:
            raise ValueError(
                f"the data go on to {today:%F}, so they hold weeks that the round of {day:%F} "
                f"asks to have forecast: pass --date {day - WEEK:%F}"
            )
        latest = today + (MAX_WEEKS - WEEKS + 1) * WEEK
        if day > latest:
            raise ValueError(
                f"the data end on {today:%F}, and the forecast reaches {MAX_WEEKS} weeks ahead, so "
                f"the latest round that they can serve is {latest:%F}: fetch newer data"
            )

    def write(self, table: pd.DataFrame, folder: Path) -> str:
        """Write the hub's file.

        Parameters
        ----------
        table
            The round's four weeks, as `epilib.forecast` lays them out: they are counted from 1,
            and from the Saturday before the round. The hubs count them from 0.
        folder
            Where to write.

        Returns
        -------
        str
            The file's name.
        """
        rows = table.assign(
            reference_date=table.reference_date + WEEK,
            target=self.target,
            horizon=table.horizon - 1,
            location=table.location.map(code),
            value=table.value.round().astype("int64"),
        )
        rows = rows[~rows.location.isin(TERRITORIES)]
        name = f"{rows.reference_date.max():%F}-{self.model_id}.csv"
        rows = rows.sort_values(["location", "horizon", "output_type_id"])
        rows.to_csv(folder / name, index=False, lineterminator="\n")
        return name


def notes_on_missing_places(submitted: list[str], reasons: Mapping[str, str]) -> list[str]:
    """Say why each place that the hubs list is missing from a submission.

    Parameters
    ----------
    submitted
        The regions that the submission holds.
    reasons
        Why each other region of the file was left out.

    Returns
    -------
    list of str
        A note for each of those regions, and one for all the places that the file lacks.
    """
    names = locations()
    notes = []
    for region, reason in reasons.items():
        if code(region) not in TERRITORIES:
            place = f"{names[code(region)]} ({code(region)})" if code(region) in names else region
            notes.append(f"Left out of the submission: {place}. {sentence(reason)}")
    in_the_file = set(map(code, [*submitted, *reasons]))
    if absent := [name for place, name in names.items() if place not in in_the_file]:
        states = listed(absent, _MOST_STATES_NAMED)
        notes.append(f"Left out of the submission, as the file has no rows for them: {states}.")
    return notes


def reason_to_keep(earlier: Path, new: Path | None) -> str | None:
    """Say why a file that `epilib forecast` wrote must outlive a later run, if it must.

    A submission is a record. It gives way only to one that has every one of its rows, with
    whatever values.

    Parameters
    ----------
    earlier
        The earlier run's file.
    new
        The file that would replace it, if any.

    Returns
    -------
    str or None
        The reason, as words that follow the file's name.
    """
    if not FILE_NAME.fullmatch(earlier.name):
        return None
    if new is None:
        return "is the submission of another round or model"
    try:
        lacking = _rows_without_values(earlier) - _rows_without_values(new)
    except (ValueError, csv.Error):
        return "could not be compared with the new submission"
    if not lacking:
        return None
    rows = [dict(row) for row in lacking]
    its_targets = sorted({row.get("target", "") for row in rows})
    places = sorted({row.get("location", "") for row in rows})
    return f"holds forecasts that the new one lacks ({listed(its_targets)} for {listed(places)})"


def _rows_without_values(path: Path) -> set[frozenset[tuple[str, str]]]:
    with open(path, encoding="utf-8-sig", newline="") as file:
        header, *rows = filter(None, csv.reader(file))
    cells = (zip(header, row, strict=True) for row in rows)
    return {frozenset(cell for cell in row if cell[0] != "value") for row in cells}


def _check_places(regions: list[str]) -> None:
    codes = [code(region) for region in regions]
    for region, its_code in zip(regions, codes, strict=True):
        is_a_code = _PLACE_CODE.fullmatch(its_code) or its_code in TERRITORIES
        if not is_a_code or codes.count(its_code) > 1:
            raise ValueError(
                f"--submit needs each region as a code of its own, US or 01 to 72, not "
                f"{region!r}. Name the column of codes, as in --region-column location; "
                "for a file of one place, give its code as --region"
            )
    if set(codes) <= set(TERRITORIES):
        raise ValueError(f"the hubs take no forecast for {', '.join(codes)}: drop --submit")


def _check_weeks(known: Mapping[str, pd.Series], today: pd.Timestamp) -> None:
    rule = "--submit needs weeks that end on a Saturday"
    gaps = (np.diff(cases.index[-_RECENT_ROWS:]) for cases in known.values())
    if not any((gap <= WEEK).any() for gap in gaps):
        raise ValueError(f"{rule}, and these rows are over a week apart: use weekly or daily data")
    for cases in known.values():
        if len(cases) >= _FEWEST_ROWS_FOR_A_CALENDAR and frequency(cases) not in ("D", "W-SAT"):
            raise ValueError(
                f"{rule}, and these end on a {cases.index[-1].day_name()}. If the file was "
                "misread, pass --calendar mmwr for numbered weeks, or --dated-by start for weeks "
                "that are dated by their Sunday"
            )
    if today.weekday() != SATURDAY:
        raise ValueError(
            f"{rule}, and the data end on {today.day_name()}, {today:%F}: "
            f"pass --date {_saturday_up_to(today):%F}, if there is a row on that day"
        )


def _saturday_up_to(day: pd.Timestamp) -> pd.Timestamp:
    return day - pd.Timedelta(days=(day.weekday() - SATURDAY) % 7)
