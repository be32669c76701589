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

_LONGEST_HEADER = 200  # characters that are searched for words
# Words that are run together, as in 'totalcases', are split if each is of these lengths.
_GLUED_LENGTHS = range(3, 13)
_LONGEST_GLUED = 40
_FIRST_UNSPACED = "\u0e00"  # the scripts from Thai on put no spaces between words
_LEVELS = {"country": 1, "state": 2, "county": 3}
_SHORTEST_MONTH_NAME = 3


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


@lru_cache(maxsize=65536)
def key(text: str) -> str:
    """What two spellings of one name share. The ages '1-4', '14' and '14+' stay apart.

    Examples
    --------
    >>> key("Côte d'Ivoire"), key("1 - 4")
    ('cotedivoire', '1~4')
    """
    with_ranges_marked = re.sub(r"(?<=\d)[\W_]+(?=\d)", "~", plain(text))
    return re.sub(r"[^\w+<>~]|_", "", with_ranges_marked)


def find_name(name: str, names: Iterable[str]) -> str | None:
    """The column or label that an option names, in any letter case."""
    names = list(names)
    if name in names:
        return name
    if not key(name):
        return None
    return next((other for other in names if key(other) == key(name)), None)


def _roles_by_word() -> dict[str, set[str]]:
    roles: dict[str, set[str]] = {}
    for role, words in WORDS["roles"].items():
        for word in plain(words).split():
            roles.setdefault(word, set()).add(role)
    return roles


def _any_of(words: Iterable[str]) -> re.Pattern[str]:
    """A pattern for any of the words, which tries the longest first."""
    longest_first = sorted(words, key=len, reverse=True)
    return re.compile("|".join(map(re.escape, longest_first)))


ROLES = _roles_by_word()
STEMS = _any_of(word[:-1] for word in ROLES if word.endswith("*"))
UNSPACED = _any_of(word for word in ROLES if word >= _FIRST_UNSPACED)
PHRASES = [(re.compile(phrase), word) for phrase, word in WORDS["phrases"].items()]
WHOLES = {key(word) for word in WORDS["wholes"].split()}
_UNPLACED = {key(word) for word in WORDS["unplaced"].split()}


def _roles(word: str) -> set[str]:
    """The roles of a word, or else of the stem that it starts with."""
    if word in ROLES:
        return ROLES[word]
    stem = STEMS.match(word)
    return ROLES[stem[0] + "*"] if stem else set()


def _unglued(word: str) -> list[str]:
    """'totalcases' as two words; nothing if the word is not made of known ones."""
    if word in ROLES:
        return [word]
    for cut in reversed(_GLUED_LENGTHS):
        leaves_a_word = cut <= len(word) - 2
        if leaves_a_word and word[:cut] in ROLES and (rest := _unglued(word[cut:])):
            return [word[:cut], *rest]
    return []


@dataclass(frozen=True)
class Meaning:
    """The roles of a header's known words, and the rest of it: a region, a disease, who knows."""

    roles: frozenset[str]
    rest: str

    def has(self, *roles: str) -> bool:
        """Whether any word has any of these roles."""
        return not self.roles.isdisjoint(roles)

    @cached_property
    def is_cases(self) -> bool:
        """Whether it counts cases, and neither one class of them nor something else."""
        return self.has("case", "positive") and not self.has("other", "class", "code")

    @cached_property
    def is_amount(self) -> bool:
        """Whether it is a count of nothing in particular, such as 'value' or 'total'."""
        amount = self.has("amount", "total", "cumulative", "new", "weekly")
        something = self.has("case", "positive", "other", "class", "code", "patient")
        return amount and not something and not self.has("position", "year", "month", "week")

    @cached_property
    def is_count(self) -> bool:
        """Whether it counts cases, or counts without saying what."""
        return self.is_cases or self.is_amount

    @cached_property
    def is_time(self) -> bool:
        """Whether it announces dates, and no counts by date."""
        time = self.has("date", "week", "month", "year", "release")
        return time and not (self.is_count or self.has("other", "cumulative", "total", "new"))

    @cached_property
    def is_place(self) -> bool:
        """Whether it announces places, and no counts by place."""
        place = self.has("continent", "country", "state", "county", "place")
        return place and not (self.is_count or self.has("other", "indicator"))

    @cached_property
    def level(self) -> int:
        """1 for a country, 2 for a state, 3 for a county, and 0 for anything else."""
        if not self.is_place or self.has("continent"):
            return 0
        return next((level for role, level in _LEVELS.items() if self.has(role)), 0)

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
    """Read a header such as 'cumCasesByPublishDate', 'Заражений за день' or '新規陽性者数'.

    Examples
    --------
    >>> words = meaning("newCases_Guinea")
    >>> sorted(words.roles), words.rest
    (['case', 'new'], 'guinea')
    """
    words = _words(header)
    roles = frozenset().union(*map(_roles, words))
    # A disease's name stays in the rest, so that 'flu cases' and 'RSV cases' differ.
    rest = "".join(word for word in words if _roles(word) <= {"illness"})
    return Meaning(roles, rest)


def _words(header: str) -> list[str]:
    text = header[:_LONGEST_HEADER].replace("%", " percent ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)  # between the words of 'newCases'
    text = UNSPACED.sub(r" \g<0> ", plain(text))
    text = " ".join(re.findall(r"[^\W_]+", text))
    for phrase, replacement in PHRASES:
        text = phrase.sub(replacement, text)
    words = []
    for word in text.split():
        words += _unglued(word[:_LONGEST_GLUED]) or [word]
    return words


def names_region(header: str, region: str) -> bool:
    """Whether a header is the region's name, alone or with known words: 'Cases_Guinea'."""
    if not region or key(region) not in key(header):
        return False
    added_roles = meaning(header).roles - meaning(region).roles
    is_another_place = added_roles & {"state", "county", "position"}  # as 'Mexico City' is
    return meaning(header).rest == meaning(region).rest and not is_another_place


def names_measure(label: str) -> bool:
    """Whether a label is like 'confirmed', 'suspected' or 'deaths', and says what a row counts."""
    return meaning(label).has("case", "positive", "class", "other", "cumulative")


def names_no_place(label: str) -> bool:
    """Whether a label is like 'Unassigned', 'Unknown county' or 'Unknown, Ohio'."""
    first = label.partition(",")[0]
    words = _words(first)
    without_kind = [word for word in words if not _roles(word) & {*_LEVELS, "place", "group"}]
    return key(first) in _UNPLACED or "".join(without_kind) in _UNPLACED


def names_whole(label: str) -> bool:
    """Whether a label is like 'Total', 'All ages' or 'Nationwide'."""
    if key(label) in WHOLES:
        return True
    words = plain(label).replace("_", " ").split()
    return bool(words) and (words[0] == "all" or "total" in _roles(words[0]))


@cache
def countries() -> set[str]:
    """The keys of the countries' English names."""
    return {key(name) for name in Locale("en").territories.values()}


@cache
def months() -> dict[str, int]:
    """The number of each month's name, whole or cut to three letters or more."""
    numbers = {"mrz": 3, "maerz": 3}  # German spellings of March that Babel lacks
    for language in WORDS["languages"].split():
        for context in ("format", "stand-alone"):
            for number, name in Locale(language).months[context]["wide"].items():
                for length in range(_SHORTEST_MONTH_NAME, len(name) + 1):
                    numbers.setdefault(plain(name)[:length], number)
    return numbers
