"""The script that builds .venv, the lock, and environment.yml. Nothing here installs anything."""

import importlib.util
import re
import runpy
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "scripts" / "environment.py"
PLATFORMS = runpy.run_path(str(ROOT / "scripts" / "platforms.py"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
LOCK = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()


@pytest.fixture
def script(tmp_path, monkeypatch):
    """The script in a checkout of its own. Its commands are noted in `commands`, and not run."""
    (tmp_path / "my checkout").mkdir()
    monkeypatch.chdir(tmp_path / "my checkout")
    for file in ("requirements.lock", "pyproject.toml"):
        Path(file).write_text("")
    spec = importlib.util.spec_from_file_location("environment", SCRIPT)
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)

    def call(command):
        script.commands.append(command)
        if "--clear" in command:
            script.STAMP.unlink(missing_ok=True)
            script.PYTHON.parent.mkdir(parents=True, exist_ok=True)
            script.PYTHON.touch()
        if script.pips_log and "pip" in command:
            script.LOG.write_text(script.pips_log)
            return 1
        return 0

    def find_spec(name):
        return None if name in script.absent else spec

    script.commands, script.pips_log, script.absent = [], "", []
    script.subprocess = SimpleNamespace(call=call)
    script.importlib = SimpleNamespace(util=SimpleNamespace(find_spec=find_spec))
    return script


@pytest.mark.parametrize("arguments", [[], ["--active"]])
def test_an_old_python_gets_one_plain_line(tmp_path, arguments):
    pretend = (
        "import runpy, sys; sys.version_info, sys.version = (3, 10, 4), '3.10.4 (main)'; "
        "runpy.run_path(sys.argv[1], run_name='__main__')"
    )
    command = [sys.executable, "-S", "-c", pretend, SCRIPT, *arguments]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    [line] = result.stderr.splitlines()
    assert line.startswith("Python 3.11 or later is needed, and this is 3.10.4.")
    assert result.returncode == 1
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("module", ["venv", "ensurepip"])
def test_a_missing_venv_module_gets_its_remedy(script, module):
    script.absent = [module]
    with pytest.raises(SystemExit, match="lacks the venv module.*apt install python3-venv"):
        script.build()
    assert script.commands == []


def test_a_build_installs_the_lock_and_the_project_and_nothing_else(script):
    script.build()
    create, lock, project = script.commands
    assert create[:3] == [sys.executable, "-m", "venv"]
    assert (lock[0], lock[-2:]) == (str(script.PYTHON), ["-r", "requirements.lock"])
    assert (project[0], project[-2:]) == (str(script.PYTHON), ["-e", "."])
    assert "--no-deps" in lock and {"--no-deps", "--no-build-isolation"} <= set(project)


def test_an_environment_that_is_up_to_date_is_used_in_silence(script, capsys):
    script.build()
    assert "Building .venv" in capsys.readouterr().out
    script.commands.clear()
    script.build()
    assert (script.commands, capsys.readouterr().out) == ([], "")


@pytest.mark.parametrize("file", ["requirements.lock", "pyproject.toml"])
def test_a_changed_recipe_is_built_again(script, file):
    script.build()
    Path(file).write_text("# changed")
    script.build()
    assert len(script.commands) == 6


def test_a_moved_checkout_is_built_again(script, tmp_path, monkeypatch):
    script.build()
    monkeypatch.chdir(tmp_path)
    monkeypatch.chdir(Path("my checkout").rename("moved"))
    script.build()
    assert len(script.commands) == 6


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        ("Retrying (Retry(total=0))\nERROR: No such a==1 (from versions: none)", "the network"),
        ("Retrying (Retry(total=4))\nERROR: No such a==1 (from versions: 0.9)", "no such version"),
        ("ERROR: Failed building wheel for a", "no wheel for this platform"),
        ("ERROR: OSError: [Errno 28] No space left on device", "disk is full"),
        ("ERROR: Something new", "whole log"),
    ],
)
def test_a_build_that_fails_gives_pips_cause_and_is_tried_again(script, log, cause):
    script.pips_log = log
    with pytest.raises(SystemExit, match=cause) as failure:
        script.build()
    assert log.splitlines()[-1] in str(failure.value)
    assert ("network" in str(failure.value)) == (cause == "the network")
    script.pips_log = ""
    script.build()
    assert len(script.commands) == 2 + 3


def test_an_active_environment_is_only_checked_and_what_it_lacks_is_named(script):
    script.check_active()
    script.absent = ["papermill", "sympy"]
    with pytest.raises(SystemExit, match="lacks papermill, sympy.*-r requirements.lock"):
        script.check_active()
    assert script.commands == []


def test_conda_takes_every_version_from_the_lock():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, *rest = conda["dependencies"]
    assert rest == ["pip", {"pip": ["-r requirements.lock", "-e ."]}]
    needed = Requirement("python" + PROJECT["project"]["requires-python"])
    assert python.removeprefix("python=") in needed.specifier


def test_the_lock_holds_only_names_versions_and_markers():
    plain = re.compile(r"[a-z0-9-]+==[\w.]+( ; [\w .'*<>=!()]+)?")
    assert LOCK
    assert [line for line in LOCK if not plain.fullmatch(line)] == []


def locked(**machine):
    """The (name, version) pairs that pip would install on such a machine; by default, this one."""
    pins = [pin for pin in map(Requirement, LOCK) if not pin.marker or pin.marker.evaluate(machine)]
    return [(pin.name, str(pin.specifier).removeprefix("==")) for pin in pins]


def unmet(requirements, versions, **machine):
    found = ((r, versions.get(canonicalize_name(r.name))) for r in map(Requirement, requirements))
    needed = (
        (r, v) for r, v in found if not r.marker or r.marker.evaluate({"extra": "", **machine})
    )
    return [str(r) for r, v in needed if v is None or not r.specifier.contains(v, prereleases=True)]


@pytest.mark.parametrize("python", ["3.11.0", "3.12.3", "3.14.0"])
@pytest.mark.parametrize("platform", PLATFORMS["PLATFORMS"])
def test_the_lock_gives_each_dependency_one_version_that_the_project_allows(python, platform):
    machine = PLATFORMS["markers"](platform, python)
    pins = locked(**machine)
    project, extras = PROJECT["project"], PROJECT["project"]["optional-dependencies"]
    needs = [need for extra in ("lab", "dev", "report", "article") for need in extras[extra]]
    needs += project["dependencies"]
    assert len(dict(pins)) == len(pins)
    assert unmet(needs + PROJECT["build-system"]["requires"], dict(pins), **machine) == []


def test_the_lock_holds_what_its_own_packages_need():
    """It is installed with --no-deps, so pip would not notice a gap."""
    versions = dict(locked())
    ours = [
        package
        for package in metadata.distributions()
        if versions.get(canonicalize_name(package.name)) == package.version
    ]
    if not ours:
        pytest.skip("this environment was not built from the lock")
    assert unmet([need for package in ours for need in package.requires or []], versions) == []
