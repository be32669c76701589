"""`--all-regions` on made-up files: 53 states beside one page, and 3,000 counties."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import peak_megabytes, ratio, side_by_side


def write(path: Path, regions: int, dates: pd.DatetimeIndex, usual: float) -> None:
    """Yearly seasons under negative-binomial noise, at levels that spread widely about `usual`."""
    random = np.random.default_rng(0)
    years = (dates - dates[0]).days.to_numpy() / 365.25 + random.normal(0, 0.05, (regions, 1))
    means = random.lognormal(np.log(usual), 1.5, (regions, 1)) * np.exp(np.cos(2 * np.pi * years))
    rows = pd.MultiIndex.from_product([[f"Place {k}" for k in range(regions)], dates])
    counts = pd.Series(random.negative_binomial(20, 20 / (20 + means)).ravel(), rows)
    counts.rename("new cases").rename_axis(["region", "date"]).to_csv(path)


def run() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        file, out = Path(folder, "cases.csv"), Path(folder, "out")
        command = [sys.executable, "-m", "epilib", "forecast", str(file), f"--out={out}"]
        quietly = partial(subprocess.run, check=True, capture_output=True)
        write(file, 53, pd.date_range("2022-01-01", periods=210, freq="7D"), usual=100)
        every, one = side_by_side(
            3,
            partial(quietly, [*command, "--all-regions"]),
            partial(quietly, [*command, "--region=Place 7"]),
        )
        yield f"53 regions, 4 years of weeks, over one page: {ratio(every, one)}"

        write(file, 3000, pd.date_range("2023-01-01", periods=730), usual=3)
        began = time.perf_counter()
        memory = peak_megabytes([*command, "--all-regions"])
        seconds, page = time.perf_counter() - began, (out / "forecast.html").stat().st_size
        yield f"3,000 regions of 730 days ({file.stat().st_size / 1e6:.0f} MB): {seconds:.0f} s"
        yield f"  memory: {memory:.0f} MB"
        yield f"  the page: {page / 1e6:.1f} MB"
