"""A forecast as CDC's influenza, RSV and COVID-19 hubs take it. The rules are in docs/weekly.md."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from epilib.outbreak.series import frequency

TARGETS = ("wk inc flu hosp", "wk inc rsv hosp", "wk inc covid hosp")
TERRITORIES = ("60", "64", "66", "68", "69", "70", "74", "78")  # in CDC's data, but not the hubs'
FILE_NAME = re.compile(r"\d{4}-\d\d-\d\d-[\w+]+-[\w+]+\.csv")
SATURDAY, WEEK = 5, pd.Timedelta(weeks=1)


def locations() -> dict[str, str]:
    """The places that the hubs list, by FIPS code."""
    return dict(pd.read_csv(Path(__file__).with_name("locations.csv"), dtype=str).to_numpy())


def code(region: str) -> str:
    """A spreadsheet drops the leading zero: put it back."""
    return region.strip().upper().zfill(2)


@dataclass(frozen=True)
class Submission:
    target: str
    model_id: str

    def __post_init__(self) -> None:
        if not (self.target.strip() and self.model_id):
            raise ValueError(
                "--submit and --model-id go together, as in "
                '--submit "wk inc flu hosp" --model-id team-model'
            )
        if not re.fullmatch(r"[\w+]{1,16}-[\w+]{1,16}", self.model_id, re.ASCII):
            raise ValueError(
                f"--model-id {self.model_id!r} is not TEAM-MODEL: give two names joined by one "
                "hyphen, each of at most 16 letters, digits, _ or +"
            )
        if re.search(r"\b(prop|rate|peak)\b", self.target):
            raise ValueError(
                f"--submit {self.target!r} is not a weekly count, which is all that is forecast: "
                f"give a target such as {TARGETS[0]!r}"
            )

    def check(self, known: Mapping[str, pd.Series], today: pd.Timestamp) -> list[str]:
        """Refuse places and weeks that the hubs do not have. Return what is only doubtful."""
        codes = [code(region) for region in known]
        for region in known:
            valid = re.fullmatch(r"US|0[1-9]|[1-6][0-9]|7[0-2]", code(region))
            if not (valid or code(region) in TERRITORIES) or codes.count(code(region)) > 1:
                raise ValueError(
                    f"--submit needs each region as a code of its own, US or 01 to 72, not "
                    f"{region!r}. Name the column of codes, as in --region-column location; "
                    "for a file of one place, give its code as --region"
                )
        if set(codes) <= set(TERRITORIES):
            raise ValueError(f"the hubs take no forecast for {', '.join(codes)}: drop --submit")
        _check_weeks(known, today)
        notes = []
        if self.target not in TARGETS:
            notes.append(f"The hubs' targets are {', '.join(TARGETS)}: check {self.target!r}.")
        if left_out := sorted({*codes} & {*TERRITORIES}):
            notes.append(f"Left out of the submission, as no hub lists it: {', '.join(left_out)}.")
        if unknown := sorted({*codes} - {*TERRITORIES, *locations()}):
            notes.append(f"No state has the code {', '.join(unknown)}: a hub will refuse it.")
        return notes

    def write(self, table: pd.DataFrame, folder: Path) -> str:
        """The hubs count from the first week that is forecast. Return the file's name."""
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


def _check_weeks(known: Mapping[str, pd.Series], today: pd.Timestamp) -> None:
    rule = "--submit needs weeks that end on a Saturday"
    if not any((np.diff(cases.index[-6:]) <= WEEK).any() for cases in known.values()):
        raise ValueError(f"{rule}, and these rows are over a week apart: use weekly or daily data")
    for cases in known.values():
        if len(cases) >= 3 and frequency(cases) not in ("D", "W-SAT"):
            raise ValueError(
                f"{rule}, and these end on a {cases.index[-1].day_name()}. If the file was "
                "misread, pass --calendar mmwr for numbered weeks, or --dated-by start for weeks "
                "that are dated by their Sunday"
            )
    if today.weekday() != SATURDAY:
        saturday = today - pd.Timedelta(days=(today.weekday() - SATURDAY) % 7)
        raise ValueError(
            f"{rule}, and the data end on {today.day_name()}, {today:%F}: "
            f"pass --date {saturday:%F}, if there is a row on that day"
        )
