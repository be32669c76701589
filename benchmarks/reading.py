"""read_cases and read_regions on made-up files of 100 MB, beside pandas.read_csv."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import peak_megabytes, ratio, side_by_side
from epilib import read_cases, read_regions

DAYS = pd.date_range("2020-01-01", periods=1200).strftime("%Y-%m-%d")


def wide(k: int, new: np.ndarray) -> pd.DataFrame:
    """Shaped like Our World in Data's file: 67 columns, many of them empty."""
    columns = {"iso_code": f"C{k}", "continent": "Europe", "location": f"Place {k}", "date": DAYS}
    columns |= {"total_cases": new.cumsum() * 1.0, "new_cases": new * 1.0}
    others = {f"rate_{j}": (new * (j + 1) / 7).round(3) if j % 2 else np.nan for j in range(61)}
    return pd.DataFrame(columns | others)


def narrow(k: int, new: np.ndarray) -> pd.DataFrame:
    """Shaped like the New York Times' file of counties: 6 columns, and millions of rows."""
    columns = {"date": DAYS, "county": f"Place {k}", "state": f"State {k // 50}", "fips": 1000 + k}
    return pd.DataFrame(columns | {"cases": new.cumsum(), "deaths": new.cumsum() // 80})


def sideways(k: int, new: np.ndarray) -> pd.DataFrame:
    """Shaped like Johns Hopkins' file of counties: a column a date, and 50 counties to a state."""
    totals = pd.DataFrame([np.roll(new, j).cumsum() for j in range(50)], columns=DAYS)
    names = {"county": [f"Place {50 * k + j}" for j in range(50)], "state": f"State {k}"}
    return pd.concat([pd.DataFrame(names), totals], axis=1)


def write(path: Path, shape: Callable[[int, np.ndarray], pd.DataFrame]) -> None:
    random, k = np.random.default_rng(0), 0
    with open(path, "w", encoding="utf-8", newline="") as file:
        while file.tell() < 100e6:
            shape(k, random.poisson(300, len(DAYS))).to_csv(file, index=False, header=not k)
            k += 1


def serially(path: Path) -> None:
    """Given a path, pandas parses on several threads; given an open file, on one."""
    with open(path, "rb") as file:
        pd.read_csv(file)


def run() -> Iterator[str]:
    alone = "import sys, epilib; epilib.read_regions(sys.argv[1], region_column=sys.argv[2])"
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        for shape, places in [(wide, "location"), (narrow, "county"), (sideways, "county")]:
            write(path, shape)
            memory = peak_megabytes([sys.executable, "-c", alone, str(path), places])
            one, every, theirs, one_thread = side_by_side(
                5,
                partial(read_cases, path, "Place 7"),
                partial(read_regions, path, region_column=places),
                partial(pd.read_csv, path),
                partial(serially, path),
            )
            name = f"{shape.__name__} file"
            yield f"{name}, time over pandas': {ratio(one, theirs)}; target 2 or less"
            yield f"{name}, time over pandas' on one thread: {ratio(one, one_thread)}"
            yield f"{name}, every region over one: {ratio(every, one)}; target 3 or less"
            yield f"{name}, memory for every region: {memory:.0f} MB; target under 1,000"
