"""Ask git about a folder, which may be in no repository, on a machine that may lack git."""

import shutil
import subprocess
from pathlib import Path


def git(root: Path, *arguments: str) -> bytes:
    """What git prints when it is run in root, or nothing if it cannot answer."""
    if not shutil.which("git"):
        return b""
    return subprocess.run(["git", *arguments], cwd=root, capture_output=True).stdout


def commit_of_results(root: Path) -> str:
    """The short name of git's HEAD if that commit holds root's notebooks, and otherwise ""."""
    if not git(root, "ls-tree", "HEAD", "notebooks/"):
        return ""
    return git(root, "rev-parse", "--short", "HEAD").decode().strip()


def has_changes(root: Path, *paths: str) -> bool:
    """Whether these paths, or the whole checkout, differ from git's HEAD."""
    return bool(git(root, "--no-optional-locks", "status", "--porcelain", *paths))
