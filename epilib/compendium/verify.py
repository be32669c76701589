"""Rerun a compendium in a temporary folder, and compare the results with the committed ones."""

import json
import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

from epilib.compendium import CompendiumError, compare, history, rebuild, store

_IMAGES = (".png", ".svg", ".jpg")


def verify(
    root: Path, data: Path, shipped: Mapping[str, Path] | None = None, log: rebuild.Log = print
) -> None:
    """Raise if anything differs. `shipped` maps a file under figures/ to a copy kept elsewhere."""
    names = rebuild.notebooks_in(root)
    with tempfile.TemporaryDirectory(prefix="epilib-verify-") as folder:
        old = Path(folder, "committed")
        new = Path(folder, "rerun")
        log(f"Rerunning the notebooks on disk, to compare with {_committed(root, old)}.")
        log(f"Images are not compared; the numbers that they plot are. {compare.TOLERANCES}")
        _rerun(root, new, data, log)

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
    total = sum(map(len, faults.values()))
    if total:
        raise CompendiumError(
            f"Not verified: {total} difference{'s' if total > 1 else ''}. "
            "If that is intended, or if another version of epilib made these results, "
            "run the figures and commit."
        )
    log("Verified: the committed results come from this code and these data.")


def _rerun(root: Path, target: Path, data: Path, log: rebuild.Log) -> None:
    """Run root's notebooks in the target folder. Nothing that is said may name that folder."""
    for part in ("notebooks", "data"):
        if (root / part).is_dir():
            shutil.copytree(root / part, target / part, ignore=shutil.ignore_patterns("scratch"))
    try:
        rebuild.run(target, data, log=lambda line: None, progress=log)
    except rebuild.NotebooksFailedError as error:
        raise CompendiumError("\n".join(error.faults)) from error


def _committed(root: Path, target: Path) -> str:
    """Copy the results to compare with into target, and say what they are."""
    commit = history.commit_of_results(root)
    if commit:
        listed = history.git(root, "ls-tree", "--name-only", "HEAD", "notebooks", "figures")
        archive = history.git(
            root, "archive", "--format=zip", "-0", "HEAD", *listed.decode().split()
        )
        zipfile.ZipFile(BytesIO(archive)).extractall(target)
        edited = history.has_changes(root, "figures")
        return f"git's HEAD ({commit})" + (", not the changed figures/ on disk" if edited else "")
    for part in ("notebooks", "figures"):
        if (root / part).is_dir():
            shutil.copytree(root / part, target / part)
    return "the files on disk, since git has no commit of them"


def _files(root: Path) -> set[str]:
    """The results. PDFs are untracked, and hidden files are the system's or an editor's."""
    figures = [f"figures/{name}" for name in store.files_in(root / "figures")]
    notebooks = [f"notebooks/{p.name}" for p in root.glob("notebooks/[0-9][0-9]_*.ipynb")]
    return {name for name in figures + notebooks if not name.endswith(".pdf") and "/." not in name}


def _group(file: str) -> str:
    """The notebook that a file belongs to, or else the file's own name."""
    return file.split("/")[1].removesuffix(".ipynb")


def _compare_tables(old: Path, new: Path) -> list[str]:
    entry = store.read_manifest(new.parent).get(new.name, {})
    return compare.compare_tables(old, new, entry.get("decimals"), entry.get("drawn", ()))


def _differences(old_root: Path, new_root: Path, file: str) -> list[str]:
    old = old_root / file
    new = new_root / file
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
    difference = compare.compare_text(_text(old), _text(new))
    return [difference] if difference else []


def _text(path: Path) -> str:
    if path.name == store.MANIFEST:  # its entries, without the maker's mark that a release's lacks
        return json.dumps(store.read_manifest(path.parent), indent=1, ensure_ascii=False)
    return path.read_text(encoding="utf-8", errors="replace")
