"""The record of one reading: the user's options, what was decided, and how to say it."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from epilib.cases.words import key

CHOICES: dict[str, tuple[object, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "repeated": ("sum", "first", "last"),
    "calendar": ("iso", "mmwr"),
    "dated_by": ("start", "end"),
}
NAMES = ("region", "date_column", "region_column", "sheet", "encoding")


class CaseFileError(ValueError):
    """A file cannot be read as case counts, or can be read in more than one way."""


class CaseFileWarning(UserWarning):
    """A file was read, but something in it was repaired, left out or assumed."""


@dataclass(frozen=True)
class Reading:
    """The options of `read_cases`, and the facts and notes that each stage adds."""

    region: str = ""
    date_column: str = ""
    count_column: tuple[str, ...] = ()
    region_column: str = ""
    sheet: str = ""
    encoding: str = ""
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    cumulative: bool | None = None
    dayfirst: bool | None = None
    decimal: str | None = None
    repeated: str | None = None
    calendar: str | None = None
    dated_by: str | None = None
    source: dict[str, Any] = field(default_factory=dict)  # the file's entry in sources.toml
    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, **options: Any) -> "Reading":
        """Start from the options as a user gives them."""
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            if name in NAMES:
                given[name] = "" if str(value).isspace() else str(value)
            elif name == "count_column":
                given[name] = tuple(text for text in _texts(value) if text.strip())
            elif name == "where":
                if not isinstance(value, Mapping):
                    raise CaseFileError(f"{value!r} names no column and value: {ask('where')}.")
                given[name] = {str(column): _texts(wanted) for column, wanted in value.items()}
            elif name not in CHOICES:
                raise TypeError(f"{name!r} is not an option of the reader")
            elif value not in CHOICES[name]:
                raise CaseFileError(f"{value!r} is not one of the choices: {ask(name)}.")
        return cls(**given)

    def branch(self, **changes: Any) -> "Reading":
        """A copy whose facts and notes are its own from here on."""
        return replace(self, facts=dict(self.facts), notes=list(self.notes), **changes)

    def warn(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)


def _texts(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(dict.fromkeys(map(str, values if several else [values])))


def ask(option: str) -> str:
    """The remedy that an option offers, as a keyword and as a flag."""
    flag, choices = option.replace("_", "-"), CHOICES.get(option, ())
    values = "=" + " or ".join(map(repr, choices)) if choices else ""
    return f"pass {option}{values} (--{flag}{f', --no-{flag}' if True in choices else ''})"


def ask_where(column: str, value: str) -> str:
    """The remedy of keeping the rows with one value, spelt out for an example."""
    column = column.strip()
    return f'pass where={{{listed(column)}: {listed(value)}}} (--where "{column}={value[:50]}")'


def listed(texts: str | Iterable[str], most: int = 5) -> str:
    """One or a few texts from a file, quoted and made short and printable for a message."""
    texts = [texts] if isinstance(texts, str) else list(texts)
    shown = [repr(text if len(text) <= 60 else text[:57] + "...") for text in texts[:most]]
    return ", ".join(shown) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def ask_region(known: Iterable[str], reading: Reading) -> str:
    """Say that the region asked for is not among these, and offer the nearest."""
    names, wanted = {key(name): name.strip() for name in known}, key(reading.region)
    turned = [k for k in names if sorted(k) == sorted(wanted)]  # 'South Korea', 'Korea, South'
    holding = [k for k in names if min(len(k), len(wanted)) > 3 and (wanted in k or k in wanted)]
    near = dict.fromkeys(turned + difflib.get_close_matches(wanted, names, n=3) + holding)
    among = " in the rows that `where` keeps" if reading.where else ""
    offer = "The nearest names are" if near else "It has"
    guessed = reading.facts.get("encoding", "").startswith("cp") and not reading.encoding
    return (
        f"The file has no region {listed(reading.region)}{among}. {offer} "
        f"{listed(names[k] for k in near or names)}: {ask('region')}"
        + (f"; if they look garbled, {ask('encoding')}." if guessed else ".")
    )
