"""The pinned files are the ones described, and are read as published."""

import csv
import hashlib

import pandas as pd
import pytest

from epilib.datasets import pinned

DATA = pinned.JOHNS_HOPKINS.parent


@pytest.fixture(scope="module")
def countries():
    return pinned.johns_hopkins()


def test_every_data_file_has_its_checksum_on_record():
    recorded = dict(line.split()[::-1] for line in (DATA / "SHA256SUMS").read_text().splitlines())
    found = {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in DATA.glob("*.csv")}
    assert recorded == found
    assert {pinned.JOHNS_HOPKINS.name, pinned.WHO.name} <= found.keys()


def test_the_johns_hopkins_file_is_its_source_byte_for_byte():
    source = "e28248f7d353e5411b70b4ecb0fa450263f4ca6b456405b0ba748f332b17d30a"
    assert hashlib.sha256(pinned.JOHNS_HOPKINS.read_bytes()).hexdigest() == source


def test_johns_hopkins_has_every_day_and_no_gap(countries):
    assert list(countries.index) == list(pd.date_range("2020-01-22", "2023-02-18"))
    assert countries.notna().all(axis=None)


@pytest.mark.parametrize(
    ("country", "date", "total"),
    [
        ("Italy", "2020-03-31", 105_792),
        ("Germany", "2020-04-01", 67_366),
        ("Korea, South", "2020-01-22", 1),
    ],
)
def test_johns_hopkins_gives_known_totals(countries, country, date, total):
    assert countries.loc[date, country] == total


def test_provinces_are_summed(countries):
    with open(pinned.JOHNS_HOPKINS, encoding="utf-8", newline="") as file:
        provinces = [row for row in csv.DictReader(file) if row["Country/Region"] == "China"]
    assert len(provinces) > 30
    assert countries.loc["2020-03-02", "China"] == sum(int(row["3/2/20"]) for row in provinces)


def test_who_gives_the_totals_that_the_sir_paper_prints():
    assert pinned.who("Belarus").cases[["2020-04-19", "2020-06-14"]].tolist() == [5289, 53_241]


@pytest.mark.parametrize("country", ["Belarus", "China", "Italy"])
def test_who_gives_cases_and_deaths_for_every_day_of_its_2020(country):
    table = pinned.who(country)
    assert list(table.columns) == ["cases", "deaths"]
    assert list(table.index) == list(pd.date_range("2020-01-03", "2020-12-31"))
    assert 0 < table.deaths.iloc[-1] < table.cases.iloc[-1] / 10


def test_another_country_is_refused_with_the_three_that_there_are():
    with pytest.raises(ValueError, match="Belarus, China and Italy, not 'France'"):
        pinned.who("France")


def test_the_other_diseases_are_regular_running_totals_from_zero():
    sets = {name: table for c in pinned.COLLECTIONS for name, table in pinned.diseases(c).items()}
    assert len(sets) == 14
    for table in sets.values():
        assert set(table.index.diff()[1:].days) in ({1}, {7})
        assert (table.iloc[0] == 0).all() and (table.diff()[1:] >= 0).all(axis=None)
    # The help pages give 630 patients, 92 days, and 156 weeks in 16 states.
    assert sets["husO104Hosp"].Germany.iloc[-1] == 630
    assert len(sets["Flu1918"]) == 1 + 92
    assert sets["measlesDE"].shape == (1 + 156, 16)


def test_another_collection_is_refused_with_those_that_there_are():
    with pytest.raises(ValueError, match="germany, short_outbreaks, british_measles, not 'flu'"):
        pinned.diseases("flu")
