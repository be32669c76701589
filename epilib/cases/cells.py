"""Counts as people write them: separators, footnotes, withheld counts and codes for none."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import pandas as pd

from epilib.cases.record import CaseFileError, Reading, ask, counted, listed
from epilib.cases.words import WORDS

# Dashes, dots and stars, and spreadsheets' errors such as '#DIV/0!'.
MISSING = re.compile(r"[-–—.…?:*]*|#n/a|#н/д|#\w+(/0)?[!?]")
MISSING_WORDS = set(WORDS["missing"].split())
MISSING_CODES = {-99, -999, -9999, -99999}
WITHHELD = re.compile(r"(?:<=?|≤|1 ?(?:-|to)) ?(\d{1,2})")  # '<5' and '1-4'
PLAIN = re.compile(r"(?:\d{1,15}+(?:\.0)?+\n)*+")  # whole numbers, one to a line
_OTHER_MARK = {".": ",", ",": "."}
# For each decimal mark, a number with the other mark between groups of digits.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})"
        rf"([{mark}]\d*)?(e[-+]?\d\d?)?"
    )
    for mark, other in _OTHER_MARK.items()
}

_CHARACTERS_READ = 100  # of a cell that may be a count
_LONGEST_NUMBER = 39  # characters
_SUPERSCRIPT = re.compile("[¹²³⁴-⁹]")
_INVISIBLE_OR_FOOTNOTE = re.compile(r"[\u200b-\u200f\ufeff]|[*†]+\s*$|\[\w+\]\s*$")
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")


@lru_cache(maxsize=65536)
def _bare(cell: str) -> str:
    """A cell without its spaces between thousands, its footnote mark and its padding."""
    text = _SUPERSCRIPT.sub("", cell[:_CHARACTERS_READ])  # or they would become digits
    text = unicodedata.normalize("NFKC", text)
    text = _INVISIBLE_OR_FOOTNOTE.sub("", text).strip().lower()
    text = _SPACE_BETWEEN_THOUSANDS.sub("", text)
    return text.lstrip("'").replace("\N{MINUS SIGN}", "-")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or says that it has no count."""
    text = _bare(cell)
    return text.replace(" ", "") in MISSING_WORDS or bool(MISSING.fullmatch(text))


def is_blank(label: str) -> bool:
    """Whether a label names nothing. Fewer do than hold no count: 'Unknown' is a label."""
    return label.lower() in ("", "-", "na", "n/a", "nan", "null", "none")


def is_number(cell: str) -> bool:
    """Whether a cell holds a number, with either decimal mark.

    Examples
    --------
    >>> [is_number(cell) for cell in ["1,234", "1 234,5", "12*", "1,2,3"]]
    [True, True, True, False]
    """
    text = _bare(cell)
    if len(text) > _LONGEST_NUMBER:
        return False
    return bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def is_count(cell: object) -> bool:
    """Whether a cell, as text or as the table has parsed it, holds a number or withholds one."""
    if isinstance(cell, str):
        return is_number(cell) or bool(WITHHELD.fullmatch(_bare(cell)))
    return not pd.isna(cell)


def parse_counts(cells: np.ndarray, days: np.ndarray, reading: Reading) -> np.ndarray:
    """The value of each cell, and NaN for an empty one. `days` serve to point at a bad cell."""
    if cells.dtype != object:
        return _without_codes(cells.astype(float), reading)
    codes, distinct = pd.factorize(cells)
    texts = [f"{cell:.0f}" if isinstance(cell, float) else str(cell) for cell in distinct]
    are_plain = PLAIN.fullmatch("\n".join([*texts, ""])) and not any("\n" in text for text in texts)
    values = list(map(float, texts)) if are_plain else _parse_numbers(texts, reading)
    for code in np.flatnonzero(np.isnan(values)):
        values[code] = _value_of_words(texts[code], days[codes == code], reading)
    values.append(np.nan)  # for the code -1, which pandas gives to an empty cell
    return _without_codes(np.array(values)[codes], reading)


def _value_of_words(text: str, days: np.ndarray, reading: Reading) -> float:
    """The value of a cell that stands on these days and is no number."""
    if withheld := WITHHELD.fullmatch(_bare(text)):
        value = int(withheld[1]) // 2
        reading.warn(
            "{text} in {cells} is a withheld count, and was read as {value}.",
            text=listed(text),
            cells=counted(len(days), "cell"),
            value=value,
        )
        return value
    if is_missing(text):
        return np.nan
    raise CaseFileError(
        "The count {text} on {day} is not a number: correct it or leave it empty.",
        text=listed(text),
        day=days[0],
    )


def _without_codes(values: np.ndarray, reading: Reading) -> np.ndarray:
    """-99 is a correction among other corrections, and a code for 'missing' where it is alone."""
    negative = values[values < 0].tolist()
    codes = set(negative) if MISSING_CODES.issuperset(negative) else set()
    always_the_same = len(negative) > 1 and len(set(negative)) == 1
    often_like_codes = sum(value in MISSING_CODES for value in negative) > 1
    if not codes and (always_the_same or often_like_codes):
        reading.warn(
            "Counts such as {value:.0f} were read as corrections: "
            "if they stand for missing counts, empty those cells.",
            value=min(negative),
        )
    # So is 9999, among counts that are all under 1,000.
    large = values[values >= 1000]
    if 0 < len(large) < len(values) / 2 and -large[0] in MISSING_CODES and np.ptp(large) == 0:
        codes.add(large[0])
    for code in sorted(codes):
        reading.warn("{code:.0f} was read as a code for a missing count.", code=code)
    return np.where(np.isin(values, list(codes)), np.nan, values) if codes else values


def _parse_numbers(cells: list[str], reading: Reading) -> list[float]:
    """The value of each cell that is a number, and NaN for any other."""
    texts = {cell: _bare(cell) for cell in cells if is_number(cell)}
    mark = reading.decimal or _decimal_mark(list(texts.values()), reading)
    values = {}
    for cell, text in texts.items():
        if not NUMBER[mark].fullmatch(text):
            raise CaseFileError(
                "The number {cell} does not fit the decimal mark {mark!r}: "
                "correct it, or {remedy}.",
                cell=listed(cell),
                mark=mark,
                remedy=ask("decimal"),
            )
        values[cell] = float(text.replace(_OTHER_MARK[mark], "").replace(mark, "."))
    return [values.get(cell, np.nan) for cell in cells]


def _decimal_mark(texts: list[str], reading: Reading) -> str:
    """The mark that more of the numbers fit."""
    marked = [text for text in texts if "." in text or "," in text]
    fit_point = sum(bool(NUMBER["."].fullmatch(text)) for text in marked)
    fit_comma = sum(bool(NUMBER[","].fullmatch(text)) for text in marked)
    if fit_point != fit_comma or not marked:
        return "," if fit_comma > fit_point else "."
    mark = "," if "," in marked[0] else "."
    if all(mark in text for text in marked) and _parts_thousands(mark, texts, marked, reading):
        return _OTHER_MARK[mark]
    raise CaseFileError(
        "In numbers such as {cell} the {mark!r} can part thousands or decimals: {remedy}.",
        cell=listed(marked[0]),
        mark=mark,
        remedy=ask("decimal"),
    )


def _parts_thousands(mark: str, texts: list[str], marked: list[str], reading: Reading) -> bool:
    """Whether the mark in numbers such as 1,234 or 1.234 plainly stands between thousands.

    Cases are whole, so it does if smaller counts do without it, or if the file's separator goes
    with that custom.
    """
    customary = "." if reading.facts.get("separator") == "semicolon" else ","
    may_be_padding = all(text.endswith("000") for text in marked)
    by_custom = mark == customary and not may_be_padding
    unmarked = [int(text) for text in texts if text.isdecimal() and int(text) > 0]
    if any(number >= 1000 for number in unmarked):
        return by_custom and mark == ","  # a quoted "4,250" may stand beside 4100
    return by_custom or bool(unmarked)
