"""What a header or a label means, from the words in words.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path

from babel import Locale

WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text)
    return "".join(c for c in letters if not unicodedata.combining(c)).casefold()


@lru_cache(maxsize=65536)
def key(text: str) -> str:
    """What two spellings of one name share. The ages '1-4', '14' and '14+' stay apart."""
    spaced = re.sub(r"(?<=\d)[\W_]+(?=\d)", "~", plain(text))
    return re.sub(r"[^\w+<>~]|_", "", spaced)


def find_name(name: str, names: Iterable[str]) -> str | None:
    """The column or label that an option names, in any letter case."""
    if name in (names := list(names)):
        return name
    return next((other for other in names if key(name) and key(other) == key(name)), None)


def _roles_by_word() -> dict[str, set[str]]:
    roles: dict[str, set[str]] = {}
    for role, words in WORDS["roles"].items():
        for word in plain(words).split():
            roles.setdefault(word, set()).add(role)
    return roles


def _any_of(words: Iterable[str]) -> re.Pattern[str]:
    return re.compile("|".join(map(re.escape, sorted(words, key=len, reverse=True))))


ROLES = _roles_by_word()
STEMS = _any_of(word[:-1] for word in ROLES if word.endswith("*"))
# These scripts, from Thai on, put no spaces between words.
UNSPACED = _any_of(word for word in ROLES if word >= "\u0e00")
PHRASES = [(re.compile(phrase), word) for phrase, word in WORDS["phrases"].items()]
WHOLES = {key(word) for word in WORDS["wholes"].split()}


def _roles(word: str) -> set[str]:
    stem = STEMS.match(word)
    return ROLES.get(word) or (ROLES[stem[0] + "*"] if stem else set())


def _unglued(word: str) -> list[str]:
    """'totalcases' as two words; nothing if the word is not made of known ones."""
    if word in ROLES:
        return [word]
    for cut in range(min(len(word) - 2, 12), 2, -1):
        if word[:cut] in ROLES and (rest := _unglued(word[cut:])):
            return [word[:cut], *rest]
    return []


@dataclass(frozen=True)
class Meaning:
    """The roles of a header's known words, and the rest of it: a region, a disease, who knows."""

    roles: frozenset[str]
    rest: str

    def has(self, *roles: str) -> bool:
        return not self.roles.isdisjoint(roles)

    @cached_property
    def is_cases(self) -> bool:
        return self.has("case", "positive") and not self.has("other", "class", "code")

    @cached_property
    def is_amount(self) -> bool:
        """Whether it is a count of nothing in particular, such as 'value' or 'total'."""
        amount = self.has("amount", "total", "cumulative", "new", "weekly")
        something = self.has("case", "positive", "other", "class", "code", "patient")
        return amount and not something and not self.has("position", "year", "month", "week")

    @cached_property
    def is_count(self) -> bool:
        return self.is_cases or self.is_amount

    @cached_property
    def is_time(self) -> bool:
        time = self.has("date", "week", "month", "year", "release")
        return time and not (self.is_count or self.has("other", "cumulative", "total", "new"))

    @cached_property
    def is_place(self) -> bool:
        place = self.has("continent", "country", "state", "county", "place")
        return place and not (self.is_count or self.has("other", "indicator"))

    @cached_property
    def level(self) -> int:
        """1 for a country, 2 for a state, 3 for a county, and 0 for anything else."""
        if not self.is_place or self.has("continent"):
            return 0
        return 1 if self.has("country") else 2 if self.has("state") else 3 * self.has("county")

    @cached_property
    def cumulative(self) -> bool | None:
        """Whether it announces running totals, new counts or (None) neither."""
        if self.has("cumulative"):
            return True
        if self.has("new", "weekly"):
            return False
        return True if self.has("total") else None


@lru_cache(maxsize=65536)
def meaning(header: str) -> Meaning:
    """Read a header such as 'cumCasesByPublishDate', 'Заражений за день' or '新規陽性者数'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200].replace("%", " percent "))
    text = " ".join(re.findall(r"[^\W_]+", UNSPACED.sub(r" \g<0> ", plain(spaced))))
    for phrase, word in PHRASES:
        text = phrase.sub(word, text)
    words = [part for word in text.split() for part in _unglued(word[:40]) or [word]]
    rest = "".join(word for word in words if _roles(word) <= {"illness"})
    return Meaning(frozenset().union(*map(_roles, words)), rest)


def names_region(header: str, region: str) -> bool:
    """Whether a header is the region's name, alone or with known words: 'Cases_Guinea'."""
    found, wanted = meaning(header), meaning(region)
    larger = (found.roles - wanted.roles) & {"state", "county", "position"}  # 'Mexico City'
    return bool(region) and key(region) in key(header) and found.rest == wanted.rest and not larger


def names_whole(label: str) -> bool:
    """Whether a label is like 'Total', 'All ages' or 'Nationwide'."""
    first = plain(label).replace("_", " ").split()[:1]
    return key(label) in WHOLES or any(word == "all" or "total" in _roles(word) for word in first)


@cache
def countries() -> set[str]:
    return {key(name) for name in Locale("en").territories.values()}


@cache
def months() -> dict[str, int]:
    """The number of each month's name, whole or cut to three letters or more."""
    numbers = {"mrz": 3, "maerz": 3}
    for language in WORDS["languages"].split():
        for context in ("format", "stand-alone"):
            for number, name in Locale(language).months[context]["wide"].items():
                for length in range(3, len(name) + 1):
                    numbers.setdefault(plain(name)[:length], number)
    return numbers
