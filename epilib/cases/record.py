"""The record of one reading: the user's options, what was decided, and how to say it."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from epilib._messages import Message, Remedy
from epilib.cases.words import key

# The options that take one of a few values, and those that take a name from the file.
CHOICES: dict[str, tuple[object, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "repeated": ("sum", "first", "last"),
    "calendar": ("iso", "mmwr"),
    "dated_by": ("start", "end"),
}
NAMES = ("region", "date_column", "region_column", "sheet", "encoding")

MOST_CHOICES = 12  # columns or labels that a message lists for the user to choose from
_LONGEST_QUOTE = 60  # characters of a file's text that a message shows
_SHORTEST_PART_OF_A_NAME = 4  # letters: shorter names lie inside others by chance
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # a terminal's code for the colour of what follows
# Characters that a terminal obeys: control codes, and the marks that reverse the writing.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class CaseFileError(ValueError):
    """A file cannot be read as case counts, or can be read in more than one way.

    Parameters
    ----------
    message : str
        The cause and the remedy: a plain text, or a template for `fields`.
    **fields
        The values of the template's fields.

    Attributes
    ----------
    message : str
        The error's text.
    suggestions : list of dict
        The options of `read_cases` that the message advises, the likeliest first. A value is None
        where the user has to choose it.
    """

    def __init__(self, message: str = "", /, *more: object, **fields: Any) -> None:
        self.message = Message(message, **fields)
        super().__init__(self.message, *more)

    @property
    def suggestions(self) -> list[dict[str, Any]]:
        """The options that the message advises, the likeliest first."""
        return [dict(remedy.options) for remedy in self.message.remedies]


class SeveralRegionsError(CaseFileError):
    """One region was to be read, but the file has several and none was named.

    Attributes
    ----------
    regions : list of str
        The names to choose from.
    """

    def __init__(self, message: str = "", /, regions: Sequence[str] = (), **fields: Any) -> None:
        super().__init__(message, **fields)
        self.regions = list(regions)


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
    # By fact, the option that would change it, where that depends on the file.
    changed_by: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, **options: Any) -> "Reading":
        """Check the options as a user gives them, and start a reading from them."""
        given = {name: value for name, value in options.items() if value is not None}
        return cls(**{name: _checked(name, value) for name, value in given.items()})

    def branch(self, **changes: Any) -> "Reading":
        """A copy whose facts and notes are its own from here on."""
        return replace(
            self,
            facts=dict(self.facts),
            notes=list(self.notes),
            changed_by=dict(self.changed_by),
            **changes,
        )

    def warn(self, note: str, **fields: Any) -> None:
        """Keep a note for the user, once. `note` is a plain text, or a template for `fields`."""
        message = Message(note, **fields)
        if message not in self.notes:
            self.notes.append(message)


def _checked(option: str, value: Any) -> Any:
    """An option's value in the form that `Reading` holds."""
    if option == "region":
        return tidy(str(value))
    if option in NAMES:
        return "" if str(value).isspace() else str(value)
    if option == "count_column":
        return tuple(text for text in _texts(value) if text.strip())
    if option == "where":
        if not isinstance(value, Mapping):
            raise CaseFileError(
                "{value!r} names no column and value: {remedy}.", value=value, remedy=ask("where")
            )
        return {str(column): _texts(map(tidy, _texts(wanted))) for column, wanted in value.items()}
    if option not in CHOICES:
        raise TypeError(f"{option!r} is not an option of the reader")
    if value not in CHOICES[option]:
        raise CaseFileError(
            "{value!r} is not one of the choices: {remedy}.", value=value, remedy=ask(option)
        )
    return value


def _texts(values: Any) -> tuple[str, ...]:
    """One value or several, as texts without repeats."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    return tuple(dict.fromkeys(map(str, values)))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


@cache
def ask(option: str) -> Remedy:
    """The remedy of passing an option, whose value the user must choose."""
    flag = _flag(option)
    choices = CHOICES.get(option, ())
    values = " or ".join(map(repr, choices))
    if not choices:
        in_python = f"pass {option} ({flag})"
        as_flags = f"pass {flag}"
    elif True in choices:
        opposite = _flag(f"no_{option}")
        in_python = f"pass {option}={values} ({flag}, {opposite})"
        as_flags = f"pass {flag} or {opposite}"
    else:
        in_python = f"pass {option}={values} ({flag})"
        as_flags = f"pass {flag} {values}"
    return Remedy(in_python, as_flags, {option: None})


def ask_where(column: str, value: str) -> Remedy:
    """The remedy of keeping only the rows that have one value in a column."""
    column = column.strip()
    flag = f'--where "{column}={value[:_LONGEST_QUOTE]}"'
    in_python = f"pass where={{{listed(column)}: {listed(value)}}} ({flag})"
    return Remedy(in_python, f"pass {flag}", {"where": {column: value}})


def ask_for(option: str, value: str) -> Remedy:
    """The remedy of passing one value to an option."""
    quoted = value if value.isidentifier() else f'"{value}"'
    flag = f"{_flag(option)} {quoted}"
    return Remedy(f"pass {option}={value!r} ({flag})", f"pass {flag}", {option: value})


def leave_out(option: str) -> Remedy:
    """The remedy of not passing an option."""
    return Remedy(f"leave out {option} ({_flag(option)})", f"leave out {_flag(option)}")


def tidy(text: str) -> str:
    """A name from a file with single spaces, and with nothing that a terminal would obey."""
    if not text.isprintable():
        text = _CONTROL.sub(" ", _COLOUR.sub("", text))
    return " ".join(text.split())


def listed(texts: str | Iterable[str], most: int = 5) -> str:
    """One text from a file, or the first `most`, quoted and made short for a message.

    Examples
    --------
    >>> print(listed(["Italy", "Spain", "France"], most=2))
    'Italy', 'Spain' and 1 more
    """
    texts = [texts] if isinstance(texts, str) else list(texts)
    shown = ", ".join(repr(_shortened(text)) for text in texts[:most])
    if len(texts) > most:
        return f"{shown} and {len(texts) - most:,} more"
    return shown


def _shortened(text: str) -> str:
    if len(text) <= _LONGEST_QUOTE:
        return text
    return text[: _LONGEST_QUOTE - len("...")] + "..."


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as '1 row' or '1,200 rows'."""
    ending = "" if number == 1 else "s"
    return f"{number:,} {noun}{ending}"


def ask_region(known: Iterable[str], reading: Reading) -> Message:
    """Say that the region asked for is not among those `known`, and offer the nearest names."""
    names = {key(name): name.strip() for name in known}
    nearest = _nearest(key(reading.region), list(names))
    template = "The file has no region {region}{among}. {offer} {names}: {remedy}"
    encoding_was_guessed = reading.facts.get("encoding", "").startswith("cp")
    fields = {}
    if encoding_was_guessed and not reading.encoding:
        template += "; if they look garbled, {other_remedy}"
        fields["other_remedy"] = ask("encoding")
    kept = Remedy(" in the rows that `where` keeps", " in the rows that --where keeps")
    return Message(
        template + ".",
        region=listed(reading.region),
        among=kept if reading.where else "",
        offer="The nearest names are" if nearest else "It has",
        names=listed(names[each] for each in nearest or names),
        remedy=ask("region"),
        **fields,
    )


def _nearest(wanted: str, names: list[str]) -> list[str]:
    """The names with the same letters ('Korea, South'), then similar ones, then longer forms."""
    reordered = [name for name in names if sorted(name) == sorted(wanted)]
    similar = difflib.get_close_matches(wanted, names, n=3)
    nested = [
        name
        for name in names
        if min(len(name), len(wanted)) >= _SHORTEST_PART_OF_A_NAME
        and (wanted in name or name in wanted)
    ]
    return list(dict.fromkeys(reordered + similar + nested))
