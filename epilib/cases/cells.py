"""Counts as people write them: separators, footnotes, withheld counts and codes for none."""

import re
import unicodedata
from functools import lru_cache

import numpy as np
import pandas as pd

from epilib.cases.record import (
    CaseFileError,
    Reading,
    ask,
    counted,
    listed,
)
from epilib.cases.words import WORDS

MISSING = re.compile(r"[-–—.…?:*]*|#n/a|#н/д|#\w+(/0)?[!?]")
MISSING_WORDS = set(WORDS["missing"].split())
MISSING_CODES = {-99, -999, -9999, -99999}
WITHHELD = re.compile(r"(?:<=?|≤|1 ?(?:-|to)) ?(\d{1,2})")
PLAIN = re.compile(r"(?:\d{1,15}+(?:\.0)?+\n)*+")
# For each decimal mark, a number with the other mark between groups of digits.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})"
        rf"([{mark}]\d*)?(e[-+]?\d\d?)?"
    )
    for mark, other in [(".", ","), (",", ".")]
}


@lru_cache(maxsize=65536)
def _bare(cell: str) -> str:
    """A cell without its spaces between thousands, its footnote mark and its padding."""
    cell = unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", "", cell[:100]))
    text = re.sub(r"[\u200b-\u200f\ufeff]|[*†]+\s*$|\[\w+\]\s*$", "", cell).strip().lower()
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)
    return text.lstrip("'").replace("\u2212", "-")


def is_missing(cell: str) -> bool:
    text = _bare(cell)
    return text.replace(" ", "") in MISSING_WORDS or bool(MISSING.fullmatch(text))


def is_blank(label: str) -> bool:
    """Whether a label names nothing. Fewer do than hold no count: 'Unknown' is a label."""
    return label.lower() in ("", "-", "na", "n/a", "nan", "null", "none")


def is_number(cell: str) -> bool:
    text = _bare(cell)
    return len(text) < 40 and bool(NUMBER["."].fullmatch(text) or NUMBER[","].fullmatch(text))


def is_count(cell: object) -> bool:
    """Whether a cell, as text or as the table has parsed it, holds a number or withholds one."""
    if isinstance(cell, str):
        return is_number(cell) or bool(WITHHELD.fullmatch(_bare(cell)))
    return cell == cell  # NaN is not


def parse_counts(cells: np.ndarray, days: np.ndarray, reading: Reading) -> np.ndarray:
    """The value of each cell, and NaN for an empty one. `days` serve to point at a bad cell."""
    if cells.dtype != object:
        return _without_codes(cells.astype(float), reading)
    codes, found = pd.factorize(cells)
    texts = [f"{cell:.0f}" if isinstance(cell, float) else str(cell) for cell in found]
    if PLAIN.fullmatch("\n".join([*texts, ""])) and not any("\n" in text for text in texts):
        values = list(map(float, texts))
    else:
        values = _parse_numbers(texts, reading)
    for code in np.flatnonzero(np.isnan(values)):
        text, is_here = texts[code], codes == code
        if withheld := WITHHELD.fullmatch(_bare(text)):
            values[code] = int(withheld[1]) // 2
            reading.warn(
                f"{listed(text)} in {counted(is_here.sum(), 'cell')} is a withheld count, and was "
                f"read as {values[code]}."
            )
        elif not is_missing(text):
            raise CaseFileError(
                f"The count {listed(text)} on {days[is_here][0]} is not a number: "
                "correct it or leave it empty."
            )
    return _without_codes(np.array([*values, np.nan])[codes], reading)


def _without_codes(values: np.ndarray, reading: Reading) -> np.ndarray:
    """-99 is a correction among other corrections, and a code for 'missing' where it is alone."""
    negative, large = values[values < 0].tolist(), values[values >= 1000]
    codes = set(negative) if MISSING_CODES.issuperset(negative) else set()
    always_the_same = len(negative) > 1 and len(set(negative)) == 1
    if not codes and (always_the_same or sum(n in MISSING_CODES for n in negative) > 1):
        reading.warn(
            f"Counts such as {min(negative):.0f} were read as corrections: "
            "if they stand for missing counts, empty those cells."
        )
    if 0 < len(large) < len(values) / 2 and -large[0] in MISSING_CODES and np.ptp(large) == 0:
        codes.add(large[0])  # 9999, among counts that are all under 1,000
    for code in sorted(codes):
        reading.warn(f"{code:.0f} was read as a code for a missing count.")
    return np.where(np.isin(values, list(codes)), np.nan, values) if codes else values


def _parse_numbers(cells: list[str], reading: Reading) -> list[float]:
    texts = {cell: _bare(cell) for cell in cells if is_number(cell)}
    mark = reading.decimal or _decimal_mark(list(texts.values()), reading)
    values = dict.fromkeys(cells, np.nan)
    for cell, text in texts.items():
        if not NUMBER[mark].fullmatch(text):
            raise CaseFileError(
                "The number {cell} does not fit the decimal mark {mark!r}: correct it, or "
                "{remedy}.",
                cell=listed(cell),
                mark=mark,
                remedy=ask("decimal"),
            )
        values[cell] = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return [values[cell] for cell in cells]


def _decimal_mark(texts: list[str], reading: Reading) -> str:
    marked = [text for text in texts if "." in text or "," in text]
    fits = {mark: sum(bool(p.fullmatch(text)) for text in marked) for mark, p in NUMBER.items()}
    if fits["."] != fits[","] or not marked:
        return "," if fits[","] > fits["."] else "."
    # What is left looks like 1,234 or 1.234. Cases are whole, so the mark parts thousands if
    # smaller counts do without it, or if the file's separator goes with that custom.
    thousands = "," if "," in marked[0] else "."
    smaller = [text for text in texts if text.isdecimal() and int(text) > 0]
    custom = "." if reading.facts.get("separator") == "semicolon" else ","
    by_custom = thousands == custom and not all(text.endswith("000") for text in marked)
    in_order = all(int(text) < 1000 for text in smaller)  # but "4,250" may stand beside 4100
    is_clear = (by_custom or smaller) if in_order else (by_custom and thousands == ",")
    if is_clear and all(thousands in text for text in marked):
        return "." if thousands == "," else ","
    raise CaseFileError(
        "In numbers such as {marked} the {thousands!r} can part thousands or decimals: {remedy}.",
        marked=listed(marked[0]),
        thousands=thousands,
        remedy=ask("decimal"),
    )
