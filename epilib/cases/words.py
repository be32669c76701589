"""What a header means, from its words: English and Russian, and some of five more languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# A word has the first role that lists it. A star stands for any ending.
VOCABULARY = {
    "other": """death deaths dead died deceased fatal* mortality cfr recover* cured discharged
        active current currently test tests tested testing samples negative pending hosp hospital*
        icu admissions admitted severe critical vaccin* doses rate rates ratio per percent* pct
        share proportion incidence prevalence positivity 100k 100000 million thousand capita
        smooth* avg average mean median ma rolling moving trend growth log predicted forecast
        biweekly probable suspect* imported reinfections contacts population pop index
        смерт* умер* летальн* погиб* выздоров* вылеч* выписан* активн* болеют болеющих тест*
        госпитал* тяжел* вакцин* привит* заболеваемост* доля процент* тыс млн средн* сглаж* темп
        коэффициент* населени* завозн* подозр*
        deceduti decessi morti guariti attualmente tamponi testati tasso todesf* tote verstorben*
        genesen* inzidenz deces gueris taux muertes muertos fallecidos defunciones recuperados
        activos tasa obitos""",
    "case": """case cases confirmed infections случа* заражен* заболе* подтвержд* выявлен*
        инфицирован* casi fall falle faelle fallzahl infektionen cas confirmes casos confirmados""",
    "positive": """positive positives infected sick diagnosed больн* положительн* positivi contagi
        infizierte positifs positivos contagios""",
    "cumulative": """cum cumul* accumulated running накоп* нараста* кумулятив* kumul* acumulad*""",
    "new": """new newly daily inc incident increase нов новые новых прирост* суточн* ежедневн*
        nuovi neu neue nouveaux nuevos novos""",
    "weekly": "weekly недельн* еженедельн*",
    "total": "total totals tot overall всего итог* общее суммарн* totale totali gesamt totales",
    "amount": """value count counts number num n observation observed количество число кол
        значение anzahl nombre numero""",
    "date": """date dates day time datetime timestamp дата даты день data giorno datum meldedatum
        tag jour fecha dia""",
    "week": "week wk epiweek isoweek недел* settimana woche semaine semana",
    "position": "year month no nr lat latitude long lon longitude год месяц номер",
    "continent": "continent континент",
    "country": "country countries nation стран* государство stato paese land staat pays pais",
    "state": """state province region territory territories prefecture canton oblast регион*
        область субъект* провинция regione provincia bundesland kanton estado ccaa""",
    "county": """county admin2 district city municipality borough город район comune landkreis
        kreis departement municipio""",
    "place": "location area place entity geography geo jurisdiction территория место",
    "code": "code id uid iso iso2 iso3 fips key abbreviation код codice sigla",
    "group": "age sex gender возраст* пол altersgruppe geschlecht",
    "indicator": "indicator metric variable measure target type status показатель тип",
    "note": "note notes comment* remark* source примечани* коммент* источник",
    "filler": """of in the and by all covid covid19 19 coronavirus lab laboratory reported rep
        due to name exp column end ending во за на ковид ковидом коронавирус* человек чел de di""",
}
MONTH_NAMES = """january января январь januar gennaio janvier enero
    february февраля февраль februar febbraio fevrier febrero
    march марта март marz maerz mrz marzo mars
    april апреля апрель aprile avril abril
    may мая маи mai maggio mayo
    june июня июнь juni giugno juin junio
    july июля июль juli luglio juillet julio
    august августа agosto aout
    september сентября сентябрь settembre septembre septiembre
    october октября октябрь oktober ottobre octobre octubre
    november ноября ноябрь novembre noviembre
    december декабря декабрь dezember dicembre decembre diciembre"""
MONTHS = {
    name[:length]: number
    for number, line in enumerate(MONTH_NAMES.splitlines(), start=1)
    for name in line.split()
    for length in range(3, len(name) + 1)
}
PHRASES = {
    r"\bnew (york|zealand|jersey|mexico|hampshire|south|brunswick|caledonia|guinea|delhi|orleans"
    r"|england|haven|taipei)": r"new\1",
    r"\b(per|a|by|each|за|в) (day|день|сутки)\b": "daily",
    r"\b(per|a|by|each|за|в) (week|неделю)\b": "weekly",
    r"\b(3|5|7|14|28|seven) ?(d|da|days?|tage|дн\w*)\b": "rolling",
    r"\b(to date|so far|с начала)\b": "cumulative",
    r"\btested positive\b": "positive",
    r"\bwho ?region\b": "continent",
}
# Labels of a row that holds the sum of other rows. "00" is the Robert Koch Institute's "00+".
WHOLE = re.compile(
    r"(grand|sub)?totale?s?|sum|all(ages)?|overall|both|national|00|всего|итого|все|gesamt"
)


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(c for c in letters if not unicodedata.combining(c)).casefold()


def key(text: str) -> str:
    """What two spellings of one name share: their letters and digits."""
    return re.sub(r"[\W_]+", "", plain(text))


def find_name(name: str, names: list[str]) -> str | None:
    """The column or label that an option names, in any letter case."""
    alike = (other for other in names if name and key(other) == key(name))
    return name if name and name in names else next(alike, None)


ROLES = {plain(word): role for role, text in VOCABULARY.items() for word in text.split()}
STEMS = {word[:-1]: role for word, role in ROLES.items() if word.endswith("*")}


def _role(word: str) -> str | None:
    return ROLES.get(word) or next((r for stem, r in STEMS.items() if word.startswith(stem)), None)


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
    """The roles of a header's known words, and the rest of it, which may name a region."""

    roles: frozenset[str]
    rest: str

    def has(self, *roles: str) -> bool:
        return not self.roles.isdisjoint(roles)

    @property
    def is_cases(self) -> bool:
        return self.has("case", "positive") and not self.has("other")

    @property
    def is_amount(self) -> bool:
        """Whether it is a count of nothing in particular, such as 'value' or 'total'."""
        amount = self.has("amount", "total", "cumulative", "new", "weekly")
        return amount and not self.has("case", "positive", "other", "position", "code")

    @property
    def is_count(self) -> bool:
        return self.is_cases or self.is_amount

    @property
    def is_date(self) -> bool:
        return self.has("date", "week") and not (self.is_count or self.has("other"))

    @property
    def level(self) -> int:
        """1 for a country, 2 for a state, 3 for a county, and 0 for anything else."""
        levels = [self.is_place and self.has(role) for role in ("country", "state", "county")]
        return levels.index(True) + 1 if any(levels) and not self.has("continent") else 0

    @property
    def is_place(self) -> bool:
        place = self.has("continent", "country", "state", "county", "place")
        return place and not (self.is_count or self.has("other", "indicator"))

    @property
    def cumulative(self) -> bool | None:
        """Whether it announces running totals, new counts or (None) neither."""
        if self.has("cumulative"):
            return True
        if self.has("new", "weekly"):
            return False
        return True if self.has("total") else None


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    """Read a header such as 'cumCasesByPublishDate' or 'Заражений за день'."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200].replace("%", " percent "))
    text = " ".join(re.findall(r"[^\W_]+", plain(spaced)))
    for phrase, word in PHRASES.items():
        text = re.sub(phrase, word, text)
    words = [part for word in text.split() for part in _unglued(word[:40]) or [word]]
    roles = [_role(word) for word in words]
    rest = "".join(word for word, role in zip(words, roles, strict=True) if not role)
    return Meaning(frozenset(role for role in roles if role), rest)


def names_region(header: str, region: str) -> bool:
    """Whether a header is the region's name, alone or with known words: 'Cases_Guinea'."""
    found, wanted = meaning(header), meaning(region)
    larger = (found.roles - wanted.roles) & {"state", "county", "position"}  # 'Mexico City'
    return bool(region) and key(region) in key(header) and found.rest == wanted.rest and not larger
