"""The page about many regions. Its markup is in overview.html, which escapes every name."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from epilib.cases.record import listed
from epilib.forecasting.outlook import chance_of_rise
from epilib.forecasting.scores import LEVELS
from epilib.outbreak.regions import CLEAR, Region, Survey
from epilib.outbreak.series import FEW
from epilib.outbreak.tables import BANDS, in_words, percent

MOST_PRINTED = 10  # regions; the page has them all
_COLUMNS = {name: list(LEVELS).index(level) for level, name in BANDS.items()}


def page(survey: Survey, names: Mapping[str, str], **context: Any) -> str:
    """`names` spells out regions that the file gives as codes. The rest goes to the template."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["count"] = "{:,.0f}".format
    templates.filters["day"] = lambda date: f"{date.day} {date.month_name()} {date.year}"
    return templates.get_template("overview.html").render(
        **survey._asdict(),
        **context,
        rows=[_row(region) for region in survey.regions],
        names=names,
        chance=chance,
        shared=shared_notes(survey),
        week=pd.Timedelta(weeks=1),
    )


def in_brief(survey: Survey, names: Mapping[str, str]) -> list[str]:
    """The top of the page, as lines for a terminal."""
    today, regions, failed = survey
    shared = shared_notes(survey)
    lines = [f"Note: {note}" for note in shared]
    lines.append(f"New cases a week, forecast from {today:%F}, the most worrying first:")
    rows = [
        {"region": names.get(region.name, region.name), "trend": trend(region)}
        | {
            "last week": f"{np.nan_to_num(region.reported[-1], nan=region.last_week):,.0f}",
            **in_words(region.table).iloc[0],
        }
        | {"chance of a rise": chance(region)}
        for region in regions[:MOST_PRINTED]
    ]
    table = pd.DataFrame(rows).drop(columns="50% band").rename(columns={"median": "next week"})
    lines.append(table.to_string(index=False, col_space=10))
    late = [region.name for region in regions if region.ended < today]
    repaired = [region.name for region in regions if {*region.notes} - {*shared}]
    groups = {"Not forecast": [*failed], "Reports ended early": late, "Repaired": repaired}
    groups["Check for a real surge"] = [region.name for region in regions if region.surged]
    return lines + [f"{what}: {listed(group)}." for what, group in groups.items() if group]


def shared_notes(survey: Survey) -> list[str]:
    """The notes that every region has, which are said once."""
    counts = Counter(note for region in survey.regions for note in dict.fromkeys(region.notes))
    return [note for note, regions in counts.items() if regions == len(survey.regions)]


def chance(region: Region) -> str:
    return percent(chance_of_rise(region.quantiles[0], region.last_week))


def trend(region: Region) -> str:
    if abs(region.worry) >= CLEAR:
        return "up" if region.worry > 0 else "down"
    return "few cases" if region.usual < FEW else "steady"


def _row(region: Region) -> dict[str, Any]:
    """The bands, and the top of the chart. Its floor keeps a few cases looking like a few."""
    quantiles = region.quantiles
    bands = {name: quantiles[:, column].tolist() for name, column in _COLUMNS.items()}
    top = max(FEW, *np.nan_to_num(region.reported), *bands["75%"]) * 1.1
    unit = 10 ** np.floor(np.log10(top)) / 2
    top = float(np.ceil(top / unit) * unit)
    return {"region": region, "bands": bands, "top": top, "trend": trend(region)}
