"""For stage 5: whether age groups overlap, so that their sum would count a case twice."""

import math
import re
from itertools import pairwise

from epilib.cases.cells import is_missing
from epilib.cases.words import names_no_place, names_whole, plain

# A number, and the word after it. The words are matched in lower case and without accents.
_AGE = re.compile(r"(\d{1,3})[\s+_]*([^\W\d_]*)")
_YEARS_IN_UNIT = {
    re.compile(plain(words)): years
    for words, years in {
        r"y|yrs?|years?|an[on]?[si]?|jahren?|лет|года?|[歳歲岁세].*": 1,
        r"m|mos?|mths?|months?|mes(es|e|i)?|mois|monat(en?)?|мес.*|[かヶカ個个]?月.*|개월": 1 / 12,
        r"w|wks?|weeks?|sem(anas?|aines?)?|wochen?|нед.*": 7 / 365.25,
        r"d|days?|dias?|jours?|tagen?|giorni|д(ень|н.*)|日": 1 / 365.25,
    }.items()
}
_UNDER = re.compile(r"<|≤|under|less|below|up ?to|menor|menos|hasta|moins|unter|\bдо\b|未満|以下")
_OVER = re.compile(r"[+>≥]|over|plus|older|above|more|mayor|maior|\bma[si]s?\b|alter|старше|以上")
_SLACK = 3 / 365.25  # years: '0-31 days' and '1-5 months' only touch


def ages_overlap(names: list[str]) -> bool:
    """Whether labels such as '0-4', '0-17' and '65+' share ages, or one of them is a total.

    Examples
    --------
    >>> ages_overlap(["0-4", "0-17", "18+"])
    True
    >>> ages_overlap(["0-11 months", "1-4 years", "5-14 years", "unknown"])
    False
    """
    if any(map(names_whole, names)):
        return True
    spans = sorted(span for name in names if (span := age_span(name)))
    if any(start < end - _SLACK for (_, end), (start, _) in pairwise(spans)):
        return True
    # Among ages in figures, a label in words is a wider group, such as 'Adults'.
    in_words = [name for name in names if not re.search(r"\d", name)]
    is_wider = [not is_missing(name) and not names_no_place(name) for name in in_words]
    return bool(spans) and any(is_wider)


def age_span(name: str) -> tuple[float, float] | None:
    """The lowest and highest age that a label names, in years; None if it names none."""
    text = plain(name)
    ages: list[float] = []
    unit = 1.0
    # A number without a unit has that of the next, as in '6-11 months'.
    for number, word in reversed(_AGE.findall(text)):
        units = [years for words, years in _YEARS_IN_UNIT.items() if words.fullmatch(word)]
        if units:
            unit = units[0]
        ages.insert(0, int(number) * unit)
    if len(ages) == 2:
        return ages[0], ages[1]
    if len(ages) != 1:
        return None
    if _UNDER.search(text):
        return 0, ages[0]
    return ages[0], math.inf if _OVER.search(text) else ages[0]
