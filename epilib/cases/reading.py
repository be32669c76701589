"""What the steps of one reading share: the user's options, what was found, and how to say it."""

from collections.abc import Iterable
from dataclasses import dataclass, field

CHOICES: dict[str, tuple[object, ...]] = {
    "cumulative": (True, False),
    "dayfirst": (True, False),
    "decimal": (".", ","),
    "repeated": ("sum", "first", "last"),
}


class CaseFileError(ValueError):
    """A file cannot be read as case counts, or can be read in more than one way."""


class CaseFileWarning(UserWarning):
    """A file was read, but something in it was repaired, left out or assumed."""


@dataclass(frozen=True)
class Reading:
    """The options of `read_cases`, and the facts and repairs that its steps add as they go."""

    region: str
    date_column: str
    count_column: str
    region_column: str
    sheet: str
    encoding: str
    cumulative: bool | None
    dayfirst: bool | None
    decimal: str | None
    repeated: str | None
    facts: dict[str, str] = field(default_factory=dict)
    repairs: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for option, choices in CHOICES.items():
            if (value := getattr(self, option)) not in (None, *choices):
                raise CaseFileError(f"{value!r} is not one of the choices: {ask(option)}.")

    def warn(self, repair: str) -> None:
        self.repairs.append(repair)


def ask(option: str) -> str:
    """The remedy that an option offers, as a keyword and as a flag."""
    flag, choices = option.replace("_", "-"), CHOICES.get(option, ())
    values = "=" + " or ".join(map(repr, choices)) if choices else ""
    return f"pass {option}{values} (--{flag}{f', --no-{flag}' if True in choices else ''})"


def listed(texts: str | Iterable[str], most: int = 5) -> str:
    """One or a few texts from a file, quoted and made short and printable for a message."""
    texts = [texts] if isinstance(texts, str) else list(texts)
    shown = [repr(text if len(text) <= 50 else text[:47] + "...") for text in texts[:most]]
    return ", ".join(shown) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
