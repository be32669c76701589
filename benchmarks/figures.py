"""All the notebooks on two cores, beside papermill on as many that only import and draw a line."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import nbformat

from benchmarks.measure import peak_megabytes, ratio, side_by_side
from epilib.__main__ import HOME
from epilib.compendium.rebuild import notebooks_in

FLOOR = "import pandas, scipy, matplotlib.pyplot as plt\nplt.plot([0, 1]);"


def run() -> Iterator[str]:
    two_cores = os.environ | {"LOKY_MAX_CPU_COUNT": "2", "JUPYTER_PREFER_ENV_PATH": "1"}
    call = partial(subprocess.run, check=True, capture_output=True, env=two_cores)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "floor.ipynb")
        nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(FLOOR)]), source)
        papermill = [
            sys.executable,
            "-m",
            "papermill",
            "-k",
            "python3",
            "-l",
            "python",
            str(source),
        ]
        figures = [sys.executable, "-m", "epilib", "figures", "--out", folder]

        def floor() -> None:
            with ThreadPoolExecutor(2) as pool:
                list(
                    pool.map(
                        call, ([*papermill, f"{source}.{n}.ipynb"] for n in notebooks_in(HOME))
                    )
                )

        memory = peak_megabytes(figures)
        ours, least = side_by_side(3, lambda: call(figures), floor)
    yield f"time over the floor's: {ratio(ours, least)}"
    yield f"largest process: {memory:.0f} MB"
