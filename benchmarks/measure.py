"""Time rivals in turn, so that a busy moment of the machine hits them alike."""

import subprocess
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import psutil


def side_by_side(rounds: int, *tasks: Callable[[], object]) -> np.ndarray:
    """Seconds: a row for each task, and a column for each round."""
    seconds = np.empty((len(tasks), rounds))
    for turn in range(rounds):
        for row, task in enumerate(tasks):
            began = time.perf_counter()
            task()
            seconds[row, turn] = time.perf_counter() - began
    return seconds


def ratio(top: np.ndarray, bottom: np.ndarray, unit: str = "s") -> str:
    low, middle, high = np.quantile(top / bottom, [0, 0.5, 1])
    times = f"{np.median(top):.3g} {unit} over {np.median(bottom):.3g} {unit}"
    return f"{middle:.2f} ({low:.2f} to {high:.2f}), {times}"


def peak_megabytes(command: list[str]) -> float:
    """The most memory that any one process of the command holds, sampled 100 times a second."""
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL) as parent:
        while parent.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [parent, *parent.children(recursive=True)]
                peak = max(peak, *(process.memory_info().rss for process in family))
            time.sleep(0.01)
    if parent.returncode:
        raise subprocess.CalledProcessError(parent.returncode, command)
    return peak / 1e6
