"""Build .venv from the lock unless it is up to date. With --active, check this Python instead.

This file must start on any Python 3, so that an old one gets a plain message.
"""

import hashlib
import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

VENV = Path(".venv")
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "built-from"
LOG = VENV / "pip.log"

# What pip may have met, and what to do about it. The first that its log shows is the cause.
CAUSES = {
    r"No space left": "The disk is full. Free some space, and run make again.",
    r"Failed to build|Failed building|subprocess-exited|metadata-generation-failed": (
        "A package has no wheel for this platform and Python, and could not be built. "
        "docs/running.md lists those that have them all."
    ),
    r"from versions: \d": (
        "The index was reached, but has no such version for this platform and Python. "
        "docs/running.md lists those that the lock serves."
    ),
    r"Retrying \(|Connection\w*Error|ProxyError|SSLError|Timeout\w*:|timed out": (
        "The index could not be reached. Check the network, and run make again."
    ),
}


def fingerprint() -> str:
    """Of what the environment is built from, and where: a moved one does not work."""
    recipe = Path("requirements.lock").read_bytes() + Path("pyproject.toml").read_bytes()
    return hashlib.sha256(recipe + os.fsencode(os.getcwd())).hexdigest()


def require_version() -> None:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036
        sys.exit(
            "Python 3.11 or later is needed, and this is " + sys.version.split()[0] + ". "
            "Install a newer one and name it, as in: make figures PYTHON=python3.12"
        )


def missing(*modules: str) -> str:
    return ", ".join(name for name in modules if importlib.util.find_spec(name) is None)


def check_active() -> None:
    require_version()
    absent = missing(
        "papermill", "nbconvert", "scipy", "pandas", "matplotlib", "sympy", "babel", "epiweeks"
    )
    if absent:
        sys.exit(
            "The active environment lacks " + absent + ". "
            "Run: python -m pip install -r requirements.lock -e ."
        )


def pips_cause() -> str:
    """pip's own errors, and the remedy if we know it."""
    if not LOG.exists():
        return "The cause is above."
    log = LOG.read_text(encoding="utf-8", errors="replace")
    errors = [line[:200] for line in re.findall(r"ERROR: .*", log)[-2:]]
    remedies = [remedy for sign, remedy in CAUSES.items() if re.search(sign, log)]
    return "\n".join([*errors, *remedies[:1], "pip's whole log is " + str(LOG) + "."])


def build() -> None:
    if PYTHON.exists() and STAMP.exists() and STAMP.read_text() == fingerprint():
        return
    require_version()
    if missing("venv", "ensurepip"):
        sys.exit(
            "This Python lacks the venv module, or the ensurepip that it needs. "
            "On Debian or Ubuntu, run: sudo apt install python3-venv"
        )
    print("Building .venv from requirements.lock. This needs the network, once.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    pip += ["--log", str(LOG)]
    for command in (
        [sys.executable, "-m", "venv", "--clear", str(VENV)],
        [*pip, "--no-deps", "-r", "requirements.lock"],
        [*pip, "--no-deps", "--no-build-isolation", "-e", "."],
    ):
        if subprocess.call(command):
            sys.exit("Building .venv failed. " + pips_cause())
    LOG.unlink(missing_ok=True)
    STAMP.write_text(fingerprint())


if __name__ == "__main__":
    if "--active" in sys.argv:
        check_active()
    else:
        build()
