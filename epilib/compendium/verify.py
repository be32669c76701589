"""Rerun a compendium in a temporary folder, and compare the results with the committed ones."""

import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

from epilib.compendium import CompendiumError, compare, rebuild, store

_IMAGES = (".png", ".svg", ".jpg")


def verify(
    root: Path, data: Path, shipped: Mapping[str, Path] | None = None, log: rebuild.Log = print
) -> None:
    """Raise if anything differs. `shipped` maps a file under figures/ to a copy kept elsewhere."""
    names = rebuild.notebooks_in(root)
    with tempfile.TemporaryDirectory(prefix="epilib-verify-") as folder:
        old, new = Path(folder, "committed"), Path(folder, "rerun")
        log(f"Rerunning the notebooks on disk, to compare with {_committed(root, old)}.")
        log(f"Images are not compared; the numbers that they plot are. {compare.TOLERANCES}")
        for part in ("notebooks", "data"):
            if (root / part).is_dir():
                shutil.copytree(root / part, new / part, ignore=shutil.ignore_patterns("scratch"))
        try:
            rebuild.run(new, data, log=lambda line: log(line) if line.startswith("[") else None)
        except CompendiumError as error:
            gone = ("The failed copy is", "What failed is")  # these speak of the temporary folder
            lines = [line for line in str(error).splitlines() if not line.startswith(gone)]
            raise CompendiumError("\n".join(lines)) from error

        files = _files(old) | _files(new)
        groups = sorted({*names, *map(_group, files)})
        faults = {group: list[str]() for group in groups}
        for file in sorted(files):
            faults[_group(file)] += [f"{file}: {fault}" for fault in _differences(old, new, file)]
        for file, copy in (shipped or {}).items():
            fresh = new / "figures" / file
            if fresh.exists():
                found = _compare_tables(copy, fresh)
                faults[_group(f"figures/{file}")] += [f"shipped {copy.name}: {f}" for f in found]

    for group in groups:
        count = sum(_group(file) == group for file in files)
        log(f"{'DIFFERS' if faults[group] else 'same   '} {group} ({count} files)")
        for fault in faults[group]:
            log(f"        {fault}")
    if total := sum(map(len, faults.values())):
        raise CompendiumError(
            f"Not verified: {total} difference{'s' * (total > 1)}. "
            "If that is intended, or if another version of epilib made these results, "
            "run the figures and commit."
        )
    log("Verified: the committed results come from this code and these data.")


def _committed(root: Path, target: Path) -> str:
    """Copy the results to compare with into target, and say what they are."""
    if _git(root, "ls-tree", "HEAD", "notebooks/"):
        parts = _git(root, "ls-tree", "--name-only", "HEAD", "notebooks", "figures").split()
        archive = _git(root, "archive", "--format=zip", "-0", "HEAD", *map(bytes.decode, parts))
        zipfile.ZipFile(BytesIO(archive)).extractall(target)
        commit = _git(root, "rev-parse", "--short", "HEAD").decode().strip()
        edited = _git(root, "--no-optional-locks", "status", "--porcelain", "figures")
        return f"git's HEAD ({commit})" + (", not the changed figures/ on disk" if edited else "")
    for part in ("notebooks", "figures"):
        if (root / part).is_dir():
            shutil.copytree(root / part, target / part)
    return "the files on disk, since git has no commit of them"


def _git(root: Path, *arguments: str) -> bytes:
    if not shutil.which("git"):
        return b""
    return subprocess.run(["git", *arguments], cwd=root, capture_output=True).stdout


def _files(root: Path) -> set[str]:
    """The results. PDFs are untracked, and hidden files are the system's or an editor's."""
    figures = [f"figures/{name}" for name in store.files_in(root / "figures")]
    notebooks = [f"notebooks/{p.name}" for p in root.glob("notebooks/[0-9][0-9]_*.ipynb")]
    return {name for name in figures + notebooks if not name.endswith(".pdf") and "/." not in name}


def _group(file: str) -> str:
    return file.split("/")[1].removesuffix(".ipynb")


def _compare_tables(old: Path, new: Path) -> list[str]:
    entry = store.read_manifest(new.parent).get(new.name, {})
    return compare.compare_tables(old, new, entry.get("decimals"), entry.get("drawn", ()))


def _differences(old_root: Path, new_root: Path, file: str) -> list[str]:
    old, new = old_root / file, new_root / file
    if not old.exists():
        return ["is made now, but is not committed"]
    if not new.exists():
        return ["is committed, but nothing makes it now"]
    if old.suffix == ".csv":
        return _compare_tables(old, new)
    if old.suffix == ".ipynb":
        return compare.compare_notebooks(old, new)
    if old.suffix in _IMAGES:
        return []
    texts = (path.read_text(encoding="utf-8", errors="replace") for path in (old, new))
    return list(filter(None, [compare.compare_text(*texts)]))
