"""Whether a file's regions are places, which may be pooled, or diseases, measures or groups."""

import re
from collections.abc import Mapping

import pandas as pd

from epilib.cases.words import meaning, plain

# The roles, among the reader's words, of a header and of a name that is not a place's.
_HEADERS_OF_OTHER_THINGS = ("disease", "indicator", "group")
_NAMES_OF_OTHER_THINGS = ("illness", "other", "class", "group")

# Further words, which the reader does not need. They are matched in lower case without accents.
_OTHER_HEADER = re.compile(
    r"variant|lineage|strain|clade|(sub|sero|geno)(type|tipo|group)|species|diagnos|syndrom"
    r"|symptom|infection|\b(icd|cause)|severity|диагноз"
)
_DISEASE = re.compile(
    # The endings and the parts of medical names, in several languages.
    r"\w\w(osis|iasis|itis|iose|llose|ulose|aemia)\b|virus|viral|cocc[iu]|bacter|pox\b|pocken"
    r"|fever|fieber|fievre|fiebre|febre|disease|syndrom|infecti|pneumoni|influenz|respirator"
    r"|diarrh|diarrea|dysenter|gastro|gonorr|chlamyd|clamid|diphther|difteri|mening|hepatit"
    r"|legionell|shigell|listeri|giardia|cryptospor|mycoplasm|bordetell|clostridi|syphili|sifilis"
    r"|cough|husten|covid|omicron|вирус|лихорадк|инфекци|пневмони|гепатит|[炎熱热疹痘症]|病毒"
    # Whole words.
    r"|\b(h\d+n\d+|hiv|aids|tb|hpv|h?mpv|piv\d?|sars|mers|mrsa|[sv]tec|e ?coli|strep|polio"
    r"|tetanus|rabies|plague|anthrax|leprosy|botulism|scabies|shingles|herpes|lyme|gripp?e|gripa"
    r"|rougeole|coqueluche|oreillons|varicelle|varicela|rubeola|roteln|scharlach|tos ?ferina"
    r"|morbillo|pertosse|colera|paludisme|орви|корь|коклюш|краснуха|ветрянка|скарлатина)\b"
)
_MEASURE_OR_GROUP = re.compile(
    r"\b((in|out)?patients?|visits|calls|consultations|attendances|absences|ventilat\w+|intubated"
    r"|wastewater|a?symptomatic|unvaccinated|females?|women|children|adults|infants|elderly)\b"
)
_AGES = re.compile(r"\b\d\d?( ?[-–_] ?| to | a )\d\d?\b|\d ?\+|[<>≤≥]=? ?\d")


def are_places(known: Mapping[str, pd.Series]) -> bool:
    """Say whether a file's regions are places with one disease, and so may inform each other.

    The header of their column decides, where it is a known word such as "state", "pathogen" or
    "age". Otherwise they are places unless one is named as a disease, a measure or a group is.

    Parameters
    ----------
    known
        The regions, with the reader's `attrs`.

    Returns
    -------
    bool

    Examples
    --------
    >>> cases = pd.Series([1.0])
    >>> are_places({"Kent": cases, "Essex": cases}), are_places({"0-4": cases, "5+": cases})
    (True, False)
    """
    for counted in ("targets", "diseases"):
        if len({cases.attrs.get(counted, ()) for cases in known.values()}) > 1:
            return False
    headers = {each for cases in known.values() for each in cases.attrs.get("region_columns", ())}
    if headers and all(meaning(header).is_place for header in headers):
        return 2 * sum(map(_names_a_disease, known)) <= len(known)
    if any(map(_heads_other_things, headers)):
        return False
    ages = [name for name in known if _AGES.search(name)]
    if 2 * len(ages) > len(known):
        return False
    return not any(map(_names_another_thing, _without_shared_words(list(known))))


def _heads_other_things(header: str) -> bool:
    is_known = meaning(header).has(*_HEADERS_OF_OTHER_THINGS)
    return is_known or bool(_OTHER_HEADER.search(" ".join(_words(header))))


def _names_a_disease(name: str) -> bool:
    return meaning(name).has("illness") or bool(_DISEASE.search(" ".join(_words(name))))


def _names_another_thing(name: str) -> bool:
    is_known = meaning(name).has(*_NAMES_OF_OTHER_THINGS)
    return is_known or _names_a_disease(name) or bool(_MEASURE_OR_GROUP.search(name))


def _without_shared_words(names: list[str]) -> list[str]:
    """A word that every name has, as in "Imported_Chad" and "Imported_Mali", tells none apart.

    But the name of a disease stays, since "Hepatitis A" and "Hepatitis B" are two of them.
    """
    words = [_words(name) for name in names]
    shared = set(words[0]).intersection(*words)
    dropped = {word for word in shared if not _names_a_disease(word)}
    return [" ".join(word for word in each if word not in dropped) for each in words]


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)  # between the words of 'newCases'
    return re.findall(r"[^\W_]+", plain(spaced))
