"""A toy compendium, run either by real kernels or, for speed, in this process."""

import contextlib
import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import epilib
from epilib.compendium import rebuild, verify
from epilib.compendium.processes import Outcome

DECAY = [
    """import math
from pathlib import Path
out = Path(output_dir)
start = float(Path("../data/start.txt").read_text())""",
    """rows = [f"{day},{start * math.exp(-rate * day):.8g}\\n" for day in range(3)]
(out / "decay.csv").write_text("day,people\\n" + "".join(rows))
(out / "decay.png").write_text("an image")
print("Days:", end=" ", flush=True)
print(len(rows))""",
    """verdict = "reproduced" if rate < 1 else "not reproduced"
(out / "claims.csv").write_text(f"id,notebook,share,verdict\\nslow,01_decay,0.9,{verdict}\\n")
print(verdict)""",
]
OVERVIEW = 'print(open("../figures/claims.csv").read().count("\\n") - 1, "claims")'


class Toy:
    """Notebook 01 makes a table, an image and a claim from a data file; 00 counts the claims."""

    def __init__(self, root):
        self.root, self.data, self.figures, self.log = root, root / "data", root / "figures", []

    def create(self):
        self.pin("1000")
        self.notebook("00_overview", OVERVIEW)
        self.notebook("01_decay", *DECAY)
        return self

    def copy(self, folder):
        return Toy(shutil.copytree(self.root, folder / "a copy"))

    def pin(self, start):
        self.write("data/start.txt", start)
        self.write("data/SHA256SUMS", f"{hashlib.sha256(start.encode()).hexdigest()}  start.txt\n")

    def notebook(self, name, *sources):
        blank = {"cell_type": "code", "execution_count": None, "outputs": []}
        cells = [
            blank | {"id": f"cell-{i}", "metadata": {}, "source": source}
            for i, source in enumerate(['rate = 0.5\noutput_dir = "scratch"', *sources])
        ]
        cells[0]["metadata"] = {"tags": ["parameters"]}
        kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
        head = {"nbformat": 4, "nbformat_minor": 5, "metadata": {"kernelspec": kernel}}
        self.write(f"notebooks/{name}.ipynb", json.dumps(head | {"cells": cells}))

    def write(self, file, text):
        (self.root / file).parent.mkdir(parents=True, exist_ok=True)
        (self.root / file).write_bytes(text.encode())

    def read(self, file):
        return (self.root / file).read_text(encoding="utf-8")

    def edit(self, file, old, new):
        assert old in self.read(file)
        self.write(file, self.read(file).replace(old, new))

    def contents(self):
        """Every file's bytes, and every folder."""
        paths = {path.relative_to(self.root).as_posix(): path for path in self.root.rglob("*")}
        return {name: path.is_file() and path.read_bytes() for name, path in paths.items()}

    def run(self, only=None):
        rebuild.run(self.root, self.data, only, self.log.append)

    def verify(self, shipped=None):
        self.log.clear()
        verify.verify(self.root, self.data, shipped, self.log.append)

    def command(self, *arguments):
        """Start `epilib` in the toy, with Ctrl-C heard even if it is ignored around the tests."""
        program = (
            "import runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
            "runpy.run_module('epilib', run_name='__main__')"
        )
        return subprocess.Popen(
            [sys.executable, "-c", program, *arguments],
            cwd=self.root,
            env=os.environ | {"PYTHONPATH": str(Path(epilib.__file__).parents[1])},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )


def execute_here(jobs, at_once, started):
    """What `execute` does, with no kernel: run the cells in turn, and keep what they print."""
    for job in jobs:
        started(job)
        notebook, names, error = json.loads(job.source), {}, None
        try:
            for cell in notebook["cells"]:
                with contextlib.chdir(job.cwd), contextlib.redirect_stdout(io.StringIO()) as out:
                    exec("".join(cell["source"]), names)
                names |= job.parameters
                cell["outputs"] = [{"name": "stdout", "text": [out.getvalue()]}]
        except Exception as cause:
            error = f"a cell: {cause}"
        yield Outcome(job, json.dumps(notebook), error, 0)


@pytest.fixture
def blank_toy(tmp_path):
    """A toy that has not been run."""
    return Toy(tmp_path / "my toy").create()


@pytest.fixture
def quick_toy(blank_toy, monkeypatch):
    """A toy that has been run, and runs, without kernels."""
    monkeypatch.setattr(rebuild, "execute", execute_here)
    blank_toy.run()
    blank_toy.log.clear()
    return blank_toy


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """One run by real kernels, in a folder with a space and an accent. Do not change it."""
    toy = Toy(tmp_path_factory.mktemp("toy") / "Zoë's toy").create()
    toy.run()
    return toy


@pytest.fixture
def real_toy(first_run, tmp_path):
    """A copy of that run, which also runs by real kernels."""
    return first_run.copy(tmp_path)
