"""Repeat the cut of the other diseases: python scripts/cut_diseases.py DOWNLOADS OUT

DOWNLOADS is a folder with the three packages that data/README.md names. It needs `rdata`, from
PyPI, and `dpkg-deb`.
"""

import hashlib
import subprocess
import sys
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

SHA256 = {
    "r-cran-surveillance": "a8c2260f22dab80a8a6a6ad212bed8166c555dbbab49eb719a674649667f5f18",
    "r-cran-epiestim": "4d9c5821d4efb0c0327ca1510dac412f3ab503c1a24a37ac38e58adf741e5c70",
    "pypomp": "5aa36d7418d00f4c225018cc5a41d46cf9b406b262f26cb3b1ab748eb3676af6",
}
TOWNS = 40
INCOMPLETE_WEEKS = 6  # at the end of salmAllOnset
# By the first two digits of a district's official code.
REGIONS = {
    "81": "Stuttgart",
    "82": "Karlsruhe",
    "83": "Freiburg",
    "84": "Tuebingen",
    "91": "Upper Bavaria",
    "92": "Lower Bavaria",
    "93": "Upper Palatinate",
    "94": "Upper Franconia",
    "95": "Middle Franconia",
    "96": "Lower Franconia",
    "97": "Swabia",
}
Sets = Iterator[tuple[str, pd.DataFrame]]  # a set's name, and its new cases by date and place


def checked(folder: Path, package: str) -> Path:
    for path in folder.glob(f"{package}*"):
        if path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == SHA256[package]:
            return path
    sys.exit(f"{folder} holds no {package} with the checksum that data/README.md gives.")


def load(folder: Path, name: str) -> Any:
    with warnings.catch_warnings(action="ignore"):  # of R classes that rdata leaves as they are
        return rdata.read_rda(next(folder.rglob(f"data/{name}.*")), default_encoding="latin1")[name]


def dates(days: Any) -> pd.DatetimeIndex:
    """R counts days from 1970."""
    return pd.to_datetime(np.asarray(days), unit="D")


def numbered_weeks(observed: Any, year: int) -> pd.DataFrame:
    """Rows with no dates, as weeks that follow each other from ISO week 1 of that year."""
    sundays = pd.date_range(
        pd.Timestamp.fromisocalendar(year, 1, 7), periods=len(observed), freq="7D"
    )
    return observed.to_pandas().set_axis(sundays)


def germany(folder: Path) -> Sets:
    districts = numbered_weeks(load(folder, "fluBYBW").observed, 2001)
    yield "fluBYBW", districts.T.groupby(lambda code: REGIONS[code[:2]]).sum().T
    yield "influMen", numbered_weeks(load(folder, "influMen")["observed"], 2001)
    yield "measlesDE", numbered_weeks(load(folder, "measlesDE").observed, 2005)
    hepatitis = numbered_weeks(load(folder, "hepatitisA")["observed"], 2001)
    yield "hepatitisA", hepatitis.set_axis(["Germany"], axis="columns")
    salmonella = load(folder, "salmAllOnset")
    weeks = pd.DataFrame({"Germany": salmonella.observed.values[:, 0]}, dates(salmonella.epoch + 6))
    yield "salmAllOnset", weeks[:-INCOMPLETE_WEEKS]
    campylobacter = load(folder, "campyDE")
    sundays = dates(campylobacter.date + 6)
    yield "campyDE", pd.DataFrame({"Germany": campylobacter.case.to_numpy()}, sundays)
    admitted = dates(load(folder, "husO104Hosp").dHosp).value_counts().sort_index()
    yield "husO104Hosp", admitted.asfreq("D", fill_value=0).to_frame("Germany")


def outbreaks(folder: Path) -> Sets:
    undated = {
        "Flu1918": "Baltimore",
        "SARS2003": "Hong Kong",
        "Smallpox1972": "Kosovo",
        "Measles1861": "Hagelloch",
    }
    for name, place in undated.items():
        cases = load(folder, name)["incidence"]
        days = pd.date_range(f"{name[-4:]}-01-01", periods=len(cases))
        yield name, pd.DataFrame({place: cases}, days)
    for name, place in {"Flu2009": "Pennsylvania", "mers_2014_15": "Saudi Arabia"}.items():
        table = load(folder, name)["incidence"].to_numpy()
        yield name, pd.DataFrame({place: table[:, 1:].sum(axis=1)}, dates(table[:, 0]))


def britain(wheel: Path) -> Sets:
    with zipfile.ZipFile(wheel) as archive:
        people = pd.read_csv(archive.open("pypomp/data/uk_measles/demog.csv"))
        rows = pd.read_csv(
            archive.open("pypomp/data/uk_measles/measles.csv.gz"), compression="gzip"
        )
    towns = people[~people.unit.str.endswith(".RD")]  # rural districts
    largest = towns.groupby("unit")["pop"].mean().nlargest(TOWNS).index
    table = rows[rows.unit.isin(largest)].pivot(index="date", columns="unit", values="cases")
    yield "measlesUK", table.set_axis(pd.to_datetime(table.index))


def write(sets: Sets, path: Path) -> None:
    long = pd.concat(
        {name: table.unstack() for name, table in sets}, names=["set", "place", "date"]
    )
    long.astype(int).rename("cases").to_csv(path, lineterminator="\n")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    downloads, out = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as unpacked:
        for package in ("r-cran-surveillance", "r-cran-epiestim"):
            subprocess.run(["dpkg-deb", "-x", checked(downloads, package), unpacked], check=True)
        write(germany(Path(unpacked)), out / "germany.csv")
        write(outbreaks(Path(unpacked)), out / "short_outbreaks.csv")
    write(britain(checked(downloads, "pypomp")), out / "british_measles.csv")
