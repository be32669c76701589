"""read_cases and read_regions on large made-up files, beside pandas.read_csv."""

import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import peak_megabytes, ratio, side_by_side
from epilib import read_cases, read_regions
from epilib.cases import CaseFileWarning

DAYS = pd.date_range("2020-01-01", periods=1200).strftime("%Y-%m-%d")
FILE_BYTES = 100e6
PATIENTS = (50_000, 500_000, 5_000_000)
ROWS_AT_ONCE = 50_000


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
    random = np.random.default_rng(0)
    k = 0
    with open(path, "w", encoding="utf-8", newline="") as file:
        while file.tell() < FILE_BYTES:
            shape(k, random.poisson(300, len(DAYS))).to_csv(file, index=False, header=not k)
            k += 1


def write_line_list(path: Path, patients: int) -> None:
    """One row for each patient, with an id, a day of onset, a sex, an age and a district."""
    random = np.random.default_rng(0)
    with open(path, "w", encoding="utf-8", newline="") as file:
        for first in range(0, patients, ROWS_AT_ONCE):
            columns = {
                "case_id": [f"P{number:08}" for number in range(first, first + ROWS_AT_ONCE)],
                "date_of_onset": random.choice(DAYS, ROWS_AT_ONCE),
                "sex": random.choice(["F", "M"], ROWS_AT_ONCE),
                "age": random.integers(100, size=ROWS_AT_ONCE),
                "district": random.choice([f"District {k}" for k in range(40)], ROWS_AT_ONCE),
            }
            pd.DataFrame(columns).to_csv(file, index=False, header=not first)


def cpu_seconds(task: Callable[[], object]) -> float:
    began = time.process_time()
    task()
    return time.process_time() - began


def serially(path: Path) -> None:
    """Given a path, pandas parses on several threads; given an open file, on one."""
    with open(path, "rb") as file:
        pd.read_csv(file)


def count_patients(path: Path, patients: int) -> None:
    with warnings.catch_warnings(action="ignore", category=CaseFileWarning):
        assert read_cases(path).iloc[-1] == patients


def line_lists(path: Path, rounds: int = 3) -> Iterator[str]:
    for patients in PATIENTS:
        write_line_list(path, patients)
        tasks = [partial(count_patients, path, patients), partial(serially, path)]
        ours, theirs = np.array([list(map(cpu_seconds, tasks)) for _ in range(rounds)]).T
        yield f"line list of {patients:,} rows, CPU time over pandas': {ratio(ours, theirs)}"


def tables_of_counts(path: Path) -> Iterator[str]:
    alone = "import sys, epilib; epilib.read_regions(sys.argv[1], region_column=sys.argv[2])"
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
        yield f"{name}, time over pandas': {ratio(one, theirs)}"
        yield f"{name}, time over pandas' on one thread: {ratio(one, one_thread)}"
        yield f"{name}, every region over one: {ratio(every, one)}"
        yield f"{name}, memory for every region: {memory:.0f} MB"


def run() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cases.csv")
        yield from tables_of_counts(path)
        yield from line_lists(path)
