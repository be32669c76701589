"""The core reproduces the papers, and never imports the outbreak tools."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CORE = {"models", "inference", "datasets", "plots", "compendium"}
TOOLS = {"forecasting", "cases", "outbreak"}


def packages_imported_by(pattern):
    paths = list(ROOT.glob(pattern))
    assert paths
    text = "".join(path.read_text("utf-8") for path in paths)
    return set(re.findall(r"(?:from|import) epilib(?:\.| import )(\w+)", text)) & (CORE | TOOLS)


@pytest.mark.parametrize(
    ("files", "allowed"),
    [
        ("epilib/models/*.py", {"models"}),
        ("epilib/datasets/*.py", {"datasets"}),
        ("epilib/inference/*.py", {"inference", "models", "datasets", "plots"}),
        ("epilib/plots/*.py", CORE),
        ("epilib/compendium/*.py", {"compendium", "plots"}),
        ("epilib/cases/*.py", {"cases"}),
        ("epilib/forecasting/**/*.py", {"forecasting", "inference", "models", "datasets"}),
        ("notebooks/0[0-5]_*.ipynb", CORE),
    ],
)
def test_imports_go_one_way(files, allowed):
    assert packages_imported_by(files) <= allowed


def test_importing_the_whole_core_loads_none_of_the_outbreak_tools():
    paths = [path for package in CORE for path in ROOT.glob(f"epilib/{package}/[a-z]*.py")]
    imports = "".join(f"import epilib.{path.parent.name}.{path.stem}\n" for path in paths)
    program = f"{imports}import sys\nprint(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert "epilib.datasets.pinned" in loaded
    assert not {f"epilib.{package}" for package in TOOLS} & set(loaded)
