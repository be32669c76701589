"""The page about many regions. Its markup is in overview.html, which escapes every name."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

from epilib._messages import Message, as_flags
from epilib.cases.record import listed
from epilib.cases.totals import MISSING_ROWS
from epilib.forecasting.outlook import chance_of_rise
from epilib.forecasting.scores import LEVELS
from epilib.outbreak.regions import CLEAR, Region, Survey
from epilib.outbreak.series import FEW
from epilib.outbreak.tables import BANDS, WEEK, in_words, percent, sentence

MOST_PRINTED = 10  # regions; the page has them all

_COLUMNS = {name: list(LEVELS).index(level) for level, name in BANDS.items()}
_HEADROOM = 1.1  # a chart's top, over the highest count that it must show


def page(survey: Survey, names: Mapping[str, str], **context: Any) -> str:
    """Make the page about every region.

    Parameters
    ----------
    survey
        The regions' forecasts.
    names
        The full name of each region that the file gives as a code.
    **context
        For the template: `title`, `notes`, `generation` and `reading`.

    Returns
    -------
    str
        HTML that needs no script and no network.
    """
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["count"] = "{:,.0f}".format
    templates.filters["day"] = lambda date: f"{date.day} {date.month_name()} {date.year}"
    templates.filters["flags"] = as_flags
    templates.filters["sentence"] = sentence
    shared = shared_notes(survey)
    return templates.get_template("overview.html").render(
        **survey._asdict(),
        **context,
        rows=[_row(region, survey.today, shared) for region in survey.regions],
        names=names,
        shared=shared,
        pooling=_pooling(survey),
        week=WEEK,
    )


def in_brief(survey: Survey, names: Mapping[str, str]) -> list[str]:
    """Return the top of the page as lines for a terminal. The parameters are those of `page`."""
    shared = shared_notes(survey)
    lines = [f"Note: {as_flags(note)}" for note in shared]
    lines.append(f"New cases a week, forecast from {survey.today:%F}, the most worrying first:")
    rows = []
    for region in survey.regions[:MOST_PRINTED]:
        next_week = in_words(region.table).iloc[0]
        row = {
            "region": names.get(region.name, region.name),
            "trend": trend(region),
            "last week": f"{_last_week(region, survey.today)[0]:,.0f}",
            "next week": next_week["median"],
            "95% band": next_week["95% band"],
            "chance of a rise": chance(region),
        }
        rows.append(row)
    lines.append(pd.DataFrame(rows).to_string(index=False, col_space=10))

    regions = survey.regions
    groups = {
        "Not forecast": list(survey.failed),
        "Reports ended early": [each.name for each in regions if each.ended < survey.today],
        "Repaired": [each.name for each in regions if set(each.notes) - set(shared)],
        "Check for a real surge": [each.name for each in regions if each.surged],
    }
    for what, group in groups.items():
        if group:
            lines.append(f"{what}: {listed(names.get(name, name) for name in group)}.")
    if lacking := [each.name for each in regions if _lacks_rows(each, shared)]:
        lines.append(
            f"Rows of new cases are missing: {listed(names.get(name, name) for name in lacking)}. "
            "Their cases are missing from the totals, so R and the forecast may be wrong: add the "
            "rows. The page gives the dates."
        )
    if pooling := _pooling(survey):
        lines.append(f"{pooling} For each alone, pass --no-pool.")
    return lines


def shared_notes(survey: Survey) -> list[str]:
    """Return the notes that every region of the survey has, which are said only once."""
    counts = Counter(note for region in survey.regions for note in dict.fromkeys(region.notes))
    return [note for note, regions in counts.items() if regions == len(survey.regions)]


def chance(region: Region) -> str:
    """Return, in words, the chance that the region's next week has more cases than its last."""
    return percent(chance_of_rise(region.quantiles[0], region.last_week))


def trend(region: Region) -> str:
    """Return the region's trend: "up", "down", "steady" or "few cases"."""
    if abs(region.worry) >= CLEAR:
        return "up" if region.worry > 0 else "down"
    return "few cases" if region.usual < FEW else "steady"


def _lacks_rows(region: Region, shared: list[str]) -> bool:
    """Whether the reader missed rows of the region's new cases, and no shared note says so."""
    own_notes = [note for note in region.notes if note not in shared]
    return any(Message(note).template == MISSING_ROWS for note in own_notes)


def _pooling(survey: Survey) -> str:
    pooled = sum(region.pooled for region in survey.regions)
    total = len(survey.regions)
    if not pooled:
        return ""
    which = f"All {total:,}" if pooled == total else f"{pooled:,} of the {total:,}"
    return f"{which} regions were pooled, so that each forecast draws on the others."


def _last_week(region: Region, today: pd.Timestamp) -> tuple[float, str]:
    """The count to show for the region's last week, and what to say under it."""
    reported = region.reported[-1]
    if region.ended < today:
        return region.last_week, f"to {region.ended.day} {region.ended.month_name()[:3]}"
    if reported < 0:
        return region.last_week, "after a revision"
    if region.spread[-1]:
        return region.last_week, "estimated"
    if abs(reported - region.last_week) >= 1:
        return reported, f"repaired: {region.last_week:,.0f}"
    return reported, ""


def _row(region: Region, today: pd.Timestamp, shared: list[str]) -> dict[str, Any]:
    """All that the template shows of one region."""
    bands = {name: region.quantiles[:, column].tolist() for name, column in _COLUMNS.items()}
    weeks = [
        (position, count, is_spread)
        for position, (count, is_spread) in enumerate(
            zip(region.reported.tolist(), region.spread, strict=True)
        )
        if count >= 0  # neither a week without a report, nor a downward revision
    ]
    # The floor keeps a few cases looking like a few.
    highest = max(FEW, *(count for _, count, _ in weeks), *bands["75%"])
    last_week, remark = _last_week(region, today)
    return {
        "region": region,
        "bands": bands,
        "reported": [(position, count) for position, count, is_spread in weeks if not is_spread],
        "spread": [(position, count) for position, count, is_spread in weeks if is_spread],
        "top": _round_up(highest * _HEADROOM),
        "trend": trend(region),
        "chance": chance(region),
        "last_week": last_week,
        "remark": remark,
        "notes": [note for note in region.notes if note not in shared],
    }


def _round_up(value: float) -> float:
    """To a number such as 150, 200 or 250."""
    unit = 10 ** np.floor(np.log10(value)) / 2
    return float(np.ceil(value / unit) * unit)
