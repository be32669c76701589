"""Every name that a release had still works. `names.txt` lists them, with their arguments."""

import inspect
import re
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

import epilib
from epilib._moved import MOVED

ROOT = Path(__file__).parents[2]
RELEASED = Path(__file__).with_name("names.txt").read_text("utf-8").splitlines()


def fault_of(line):
    """What a program that uses this line's name would meet, or None."""
    module, name, arguments = re.fullmatch(r"(.+):([\w.]+)(?:\((.*)\))?", line).groups()
    try:
        found = reduce(getattr, name.split("."), import_module(module))
    except (ImportError, AttributeError) as error:
        return str(error)
    if arguments is None:
        return None
    positional, _, keywords = (re.findall(r"\w+", part) for part in arguments.partition("*"))
    signature = inspect.signature(found)
    if list(signature.parameters)[: len(positional)] != positional:
        return f"its arguments are now {signature}"
    try:
        signature.bind(*positional, **dict.fromkeys(keywords))
    except TypeError as error:
        return str(error)
    return None


def test_every_released_name_is_there_and_takes_its_arguments():
    assert {line: fault for line in RELEASED if (fault := fault_of(line))} == {}


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_renamed_module_still_imports_under_its_old_name(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


def test_both_forms_of_import_find_an_old_name():
    from epilib.forecasting.hub import MODELS

    from epilib.compendium import runner

    assert callable(runner.run) and "default" in MODELS


def test_the_project_uses_no_old_module_name():
    patterns = []
    for old in MOVED:
        package, name = map(re.escape, old.rsplit(".", 1))
        patterns += [rf"{package}\.{name}\b", rf"from {package} import [\w, ]*\b{name}\b"]
    folders = ["epilib/**/[a-z]*.py", "scripts/*.py", "benchmarks/*.py", "notebooks/*.ipynb"]
    paths = [path for folder in [*folders, "docs/*.md"] for path in ROOT.glob(folder)]
    used = {path.name: re.findall("|".join(patterns), path.read_text("utf-8")) for path in paths}
    assert {name: found for name, found in used.items() if found} == {}


def test_the_old_colours_serve_the_notebooks_of_both_releases():
    from epilib.compendium.style import COLOUR, METHOD_COLOURS

    assert len(list(COLOUR)) == 7
    for method, colour in METHOD_COLOURS.items():
        assert method in COLOUR
        assert COLOUR[method] == COLOUR.get(method) == colour


def test_dir_shows_the_public_functions():
    assert {"forecast", "read_cases", "__version__"} <= set(dir(epilib))
