"""Run the manual's examples, page by page and in order, in an empty folder.

- A `python` block is run. If it has `>>>`, its output is checked as a doctest.
- In a `console` block, each line that starts with `$ epilib` is run, and must print the lines
  below it. There, `...` matches anything.
- A block after the line `<!-- file: cases.csv -->` is first written to that file.
- A block after the line `<!-- not run -->` is left alone.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^(?:<!-- ([^\n]*?) -->\n+)?```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(mark, language, text) for mark, language, text in found if mark != "not run"]


PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if any(language in ("python", "console") for _, language, _ in blocks(page))
]


def run_python(text, names, page):
    if ">>>" not in text:
        exec(text, names)
        return
    example = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
    faults = []
    doctest.DocTestRunner(optionflags=FLAGS).run(example, out=faults.append, clear_globs=False)
    assert not faults, "".join(faults)
    names.update(example.globs)


def run_console(text):
    for step in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        if not command.startswith("epilib "):
            continue
        done = subprocess.run(
            [sys.executable, "-m", *shlex.split(command, comments=True)],
            env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        printed = done.stdout.replace(os.sep, "/")
        assert not done.returncode or "epilib:" in shown, f"{command}\n{printed}"
        matches = not shown.strip() or doctest.OutputChecker().check_output(shown, printed, FLAGS)
        assert matches, f"{command}\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_print_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for mark, language, text in blocks(page):
        if mark.startswith("file: "):
            file = Path(mark.removeprefix("file: "))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, "utf-8")
        elif language == "python":
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                run_python(text, names, page)
        elif language == "console":
            run_console(text)


def test_a_wrong_example_is_caught():
    with pytest.raises(AssertionError):
        run_python(">>> 1 + 1\n3\n", {}, ROOT / "README.md")
    with pytest.raises(AssertionError):
        run_console("$ epilib --version\nepilib 0.0.0\n")
