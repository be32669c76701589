"""Whether a file counts what a hub's target asks for: that disease, that measure, in people."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from epilib.cases.record import listed
from epilib.cases.words import meaning

# Names are often glued, as in CDC's "totalconfflunewadm", so these match inside words.
_DISEASES = {
    "influenza": re.compile(r"influenza|flu(?!en[ct]|id|x|ct|sh|or|vanna)"),
    "RSV": re.compile(r"rsv|syncytial"),
    "COVID-19": re.compile(r"covid|sars.?cov|coronavirus|c19"),
}
_MEASURES = {
    "hospital admissions": re.compile(r"hosp|admission"),
    "deaths": re.compile(r"death"),
    "cases": re.compile(r"(?<![a-z])cases?(?![a-z])"),
    "visits": re.compile(r"visit"),
    "intensive care": re.compile(r"(?<![a-z])icu(?![a-z])"),
}
_FACTS_THAT_NAME_THE_COUNTS = ("count column", "measure", "where", "sheet")


def diseases_in(text: str) -> set[str]:
    """Return those of the hubs' three diseases that a text names.

    Examples
    --------
    >>> diseases_in("covid-hospital-admissions.csv"), diseases_in("admissions.csv")
    ({'COVID-19'}, set())
    """
    return _named_in(text, _DISEASES)


def check_counts(known: Mapping[str, pd.Series], target: str) -> None:
    """Refuse rates and proportions, and rows that the file marks with another target.

    Parameters
    ----------
    known
        Each region's series, with the reader's `attrs`.
    target
        The target to submit for.

    Raises
    ------
    ValueError
        If the file's `target` column contradicts the target, or if half of the regions or more
        hold rates. Fewer than that are the caller's to leave out.
    """
    in_file = {each for cases in known.values() for each in cases.attrs.get("targets", ())}
    with_cases = [cases for cases in known.values() if cases.any()]
    rates = [cases for cases in known.values() if cases.attrs.get("rates")]
    if rates and 2 * len(rates) >= len(with_cases):
        raise ValueError(
            f"{target!r} is a count of people, and this file's numbers are proportions or rates, "
            "to judge by their label or their decimals. Use the file of counts, or choose its "
            "counts with --count-column or --where. If these are counts after all, round them"
        )
    if others := sorted(each for each in in_file if _contradicts(each, target)):
        raise ValueError(
            f"the file's target column says {listed(others)}, so it cannot be submitted as "
            f"{target!r}. Give --submit the file's own target, or use another file"
        )


def doubts_from_names(file: str | None, known: Mapping[str, pd.Series], target: str) -> list[str]:
    """Warn where a file's name, or the name of its counts, speaks of another disease or measure.

    Parameters
    ----------
    file
        The path of the file.
    known, target
        As for `check_counts`.

    Returns
    -------
    list of str
        One note, or none.
    """
    names = []
    if file:
        hubs = [each for each in Path(file).absolute().parts if each.endswith("-forecast-hub")]
        names += [Path(file).name, *hubs[-1:]]
    reading = next(iter(known.values())).attrs.get("reading", {})
    names += [reading[fact] for fact in _FACTS_THAT_NAME_THE_COUNTS if fact in reading]
    names += sorted({each for cases in known.values() for each in cases.attrs.get("diseases", ())})
    for name in names:
        measures = _named_in(name, _MEASURES) - {"cases"}  # any count may be headed so
        if _is_another_disease(name, target) or _differ(measures, _named_in(target, _MEASURES)):
            return [
                f"By the name {listed(name)}, these counts may not be {target!r}. "
                "Check that before you submit."
            ]
    return []


def _contradicts(in_file: str, target: str) -> bool:
    measures_differ = _differ(_named_in(in_file, _MEASURES), _named_in(target, _MEASURES))
    return measures_differ or _is_another_disease(in_file, target)


def _is_another_disease(text: str, target: str) -> bool:
    named = diseases_in(text)
    if not named and meaning(text).has("illness"):
        named = {"a disease that no hub has"}
    return _differ(named, diseases_in(target))


def _differ(these: set[str], those: set[str]) -> bool:
    """A text that names nothing contradicts nothing."""
    return bool(these and those) and these.isdisjoint(those)


def _named_in(text: str, patterns: Mapping[str, re.Pattern[str]]) -> set[str]:
    return {name for name, pattern in patterns.items() if pattern.search(text.lower())}
