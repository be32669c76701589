"""What the steps of one reading share: the user's options, what was found, and how to say it."""

from collections.abc import Iterable
from dataclasses import dataclass, field


class CaseFileError(ValueError):
    """A file cannot be read as case counts, or can be read in more than one way."""


class CaseFileWarning(UserWarning):
    """A file was read, but something in it was repaired, left out or assumed."""


ASK_REGION = "pass region (--region)"
ASK_DATE_COLUMN = "pass date_column (--date-column)"
ASK_COUNT_COLUMN = "pass count_column (--count-column)"
ASK_REGION_COLUMN = "pass region_column (--region-column)"
ASK_CUMULATIVE = "pass cumulative=True or False (--cumulative, --no-cumulative)"
ASK_DAYFIRST = "pass dayfirst=True or False (--dayfirst, --no-dayfirst)"
ASK_SHEET = "pass sheet (--sheet)"
ASK_ENCODING = "pass encoding (--encoding)"
ASK_DECIMAL = 'pass decimal="." or "," (--decimal)'
ASK_REPEATED = 'pass repeated="sum", "first" or "last" (--repeated)'


@dataclass(frozen=True)
class Reading:
    """The options of `read_cases`, and the facts and repairs that its steps add as they go."""

    region: str | None = None
    date_column: str | None = None
    count_column: str | None = None
    region_column: str | None = None
    cumulative: bool | None = None
    dayfirst: bool | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    repeated: str | None = None
    facts: dict[str, str] = field(default_factory=dict)
    repairs: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for value, allowed, ask in [
            (self.cumulative, (True, False), ASK_CUMULATIVE),
            (self.dayfirst, (True, False), ASK_DAYFIRST),
            (self.decimal, (".", ","), ASK_DECIMAL),
            (self.repeated, ("sum", "first", "last"), ASK_REPEATED),
        ]:
            if value is not None and value not in allowed:
                raise CaseFileError(f"{value!r} is not one of the choices: {ask}.")


def quoted(text: str) -> str:
    """Text from a file, made short and printable for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")


def listed(texts: Iterable[str], most: int = 5) -> str:
    """The first few texts, quoted, and how many more there are."""
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(quoted(text) for text in texts[:most]) + more


def counted(number: int, noun: str) -> str:
    """'1 row' or '2 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
