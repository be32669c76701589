"""Numbers as people write them: thousands separators, decimal commas and marks for 'no data'."""

import math
import re
import unicodedata

from epilib.cases.reading import ASK_DECIMAL, CaseFileError, Reading, quoted

MISSING = re.compile(
    r"[-–—.…?:x]*|#?n[/.]?a\.?|nan|null|none|nil|nd|n\.d\.|missing|unknown|no data|not reported"
    r"|#\w+(/0)?[!?]|#?н/?д|нет|нет ?данных|<na>|nodata|notreported"
)
# For each decimal mark, a number with the other mark between groups of digits.
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([{other}]\d{{2,3}})*[{other}]\d{{3}})"
        rf"([{mark}]\d*)?(e[-+]?\d\d?)?"
    )
    for mark, other in [(".", ","), (",", ".")]
}


def _bare(cell: str) -> str:
    """A cell without its spaces between thousands, its footnote mark and its padding."""
    if cell.isascii() and cell.isdigit():
        return cell
    cell = unicodedata.normalize("NFKC", re.sub("[¹²³⁴-⁹]", "", cell))
    text = re.sub(r"[\u200b-\u200f\ufeff]|[*†]+\s*$|\[\w+\]\s*$", "", cell).strip().lower()
    text = re.sub(r"(?<=\d)[\s'’](?=\d{3}(?!\d))", "", text)
    return text.lstrip("'").replace("\u2212", "-")


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(_bare(cell)))


def is_number(cell: str) -> bool:
    text = _bare(cell)
    return len(text) < 40 and any(pattern.fullmatch(text) for pattern in NUMBER.values())


def parse(cells: list[str], reading: Reading) -> list[float]:
    """The value of each cell of one column; NaN where it holds no number."""
    texts = {cell: _bare(cell) for cell in cells if is_number(cell)}
    mark = reading.decimal or _decimal_mark(list(texts.values()), reading)
    values = dict.fromkeys(cells, math.nan)
    for cell, text in texts.items():
        if not NUMBER[mark].fullmatch(text):
            raise CaseFileError(
                f"The number {quoted(cell)} does not fit the decimal mark {mark!r}: "
                f"correct it, or {ASK_DECIMAL}."
            )
        values[cell] = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return [values[cell] for cell in cells]


def _decimal_mark(texts: list[str], reading: Reading) -> str:
    fits = {mark: sum(bool(p.fullmatch(text)) for text in texts) for mark, p in NUMBER.items()}
    marked = [text for text in texts if "." in text or "," in text]
    if fits["."] != fits[","] or not marked:
        return "," if fits[","] > fits["."] else "."
    # What is left looks like 1,234 or 1.234. Cases are whole, so the mark parts thousands if
    # smaller counts do without it, or if the file's separator goes with that custom.
    thousands = "," if "," in marked[0] else "."
    smaller = [text for text in texts if text.isdecimal() and int(text) > 0]
    custom = "." if reading.facts.get("separator") == "semicolon" else ","
    if all(thousands in text for text in marked) and all(int(text) < 1000 for text in smaller):
        padded = all(text.endswith("000") for text in marked)
        if smaller or (thousands == custom and not padded):
            return "." if thousands == "," else ","
    raise CaseFileError(
        f"In numbers such as {quoted(marked[0])} the {thousands!r} can part thousands or "
        f"decimals: {ASK_DECIMAL}."
    )
