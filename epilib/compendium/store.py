"""The files on disk: check the inputs, and publish a run's outputs whole or not at all.

Every command that writes keeps one rule: it deletes or replaces only what the same command wrote
there earlier. Any other file that is in the way is moved aside, and the run says so.
"""

import csv
import hashlib
import io
import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from epilib.compendium import VEGA_LITE, CompendiumError, manifests
from epilib.compendium.atomic import (
    Changes,
    Log,
    WriteError,
    change_together,
    uninterrupted,
    write_text,
)
from epilib.compendium.locks import exclusive, staging
from epilib.compendium.manifests import MANIFEST, Entries, Maker, read_manifest

__all__ = [
    "CLAIMS",
    "FINDINGS",
    "MANIFEST",
    "Changes",
    "WriteError",
    "change_together",
    "charts",
    "check_data",
    "displays",
    "enrol",
    "exclusive",
    "files_in",
    "gather_claims",
    "joined_claims",
    "joined_tables",
    "publish",
    "read_cells",
    "read_claims",
    "read_manifest",
    "read_rows",
    "retire",
    "sources",
    "staging",
    "tables_of_others",
    "uninterrupted",
    "write_text",
]

CLAIMS = "claims.csv"
FINDINGS = "findings.csv"

_JOINED_HEADER = b"id,notebook,"  # how our tables of claims and of findings begin
_CHECKSUM = "sha256"


def check_data(folder: Path) -> None:
    """Check the pinned data against their checksums.

    Parameters
    ----------
    folder
        Holds the data and `SHA256SUMS`.

    Raises
    ------
    CompendiumError
        Naming every file that is missing or altered.
    """
    remedy = "Restore it with `git checkout -- data`, or install the package again."
    sums = folder / "SHA256SUMS"
    if not sums.is_file():
        raise CompendiumError(f"{sums} is missing. {remedy}")
    faults = []
    for line in filter(str.strip, sums.read_text(encoding="utf-8").splitlines()):
        checksum, _, name = line.partition(" ")
        path = folder / name.lstrip(" *")
        if not path.is_file():
            faults.append(f"{path} is missing.")
        elif _checksum(path) != checksum:
            faults.append(f"{path} is altered: its checksum is not the one in SHA256SUMS.")
    if faults:
        raise CompendiumError(" ".join([*faults, remedy]))


def read_cells(notebook: Path) -> list[dict[str, Any]]:
    """Return the cells of the notebook at this path, as its JSON has them."""
    try:
        return json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    except (ValueError, KeyError, TypeError) as error:
        raise CompendiumError(f"{notebook} is not a notebook. Restore or delete it.") from error


def sources(notebook: Path) -> list[str]:
    """Return the text of each cell of the notebook at this path."""
    return ["".join(cell["source"]) for cell in read_cells(notebook)]


def title_of(notebook: Path) -> str:
    """Return the notebook's first line, which is its heading."""
    return sources(notebook)[0].partition("\n")[0].removeprefix("# ")


def displays(notebook: Path) -> list[dict[str, Any]]:
    """Return what the notebook at this path shows, each thing by its media types."""
    outputs = [output for cell in read_cells(notebook) for output in cell.get("outputs", [])]
    return [output["data"] for output in outputs if "data" in output]


def charts(notebook: Path) -> list[dict[str, Any]]:
    """Return the Vega-Lite charts that the notebook at this path shows."""
    return [shown[VEGA_LITE] for shown in displays(notebook) if VEGA_LITE in shown]


def files_in(folder: Path) -> list[str]:
    """Return the files under a folder, as sorted relative paths with forward slashes."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def publish(
    staged: Path,
    folder: Path,
    also: Changes | None = None,
    *,
    maker: Maker = "figures",
    log: Log = print,
    set_aside: Mapping[Path, str] | None = None,
    reason_to_keep: Callable[[Path, Path | None], str | None] | None = None,
) -> int:
    """Move the staged files into a folder, and remove those that only an earlier run made.

    All of that happens, together with the changes in `also`, or none of it does. A file that
    this command did not write, or that was changed since, is never lost: it stays where it is,
    or is moved aside if a new file needs its name.

    Parameters
    ----------
    staged
        The new files, in a folder from `staging`. Its manifest, if any, describes them.
    folder
        Where they go.
    also
        Further changes, outside the folder.
    maker
        The command that is writing: "figures", "forecast", "report" or "article".
    log
        Is given one line for each file that was in the way.
    set_aside
        The files in `also` that must be moved aside, each with the reason.
    reason_to_keep
        Is asked about each earlier file of this command, with the staged file that would replace
        it, or with None if it would be removed. If it gives a reason, the file is kept.

    Returns
    -------
    int
        The number of files that were moved in.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as name, staging(Path(name)) as staged:
    ...     out = Path(name, "out")
    ...     write_text(out / "forecast.csv", "the user's own")
    ...     write_text(staged / "forecast.csv", "ours")
    ...     count = publish(staged, out, maker="forecast", log=lambda line: None)
    ...     print(files_in(out))
    ['forecast.csv', 'forecast.set-aside-1.csv', 'manifest.json']
    """
    made = _describe(staged, maker)
    with exclusive(folder):
        manifest = manifests.path_for(folder, maker)
        in_the_way = dict(set_aside or {})
        earlier = _own_entries(manifest, maker, in_the_way)
        changes: dict[Path, str | Path | None] = {}
        listed = dict(made)

        for name in sorted(earlier.keys() - made.keys()):
            path = folder / name
            if not _is_as_written(path, earlier[name]):
                continue
            if reason_to_keep and reason_to_keep(path, None):
                listed[name] = earlier[name]
            else:
                changes[path] = None

        for name in made:
            path = folder / name
            changes[path] = staged / name
            if not os.path.lexists(path) or _is_same(path, staged / name):
                continue
            if not _is_listed(name, earlier):
                in_the_way[path] = _not_written_by(maker)
            elif not _is_as_written(path, earlier.get(name, {})):
                in_the_way[path] = f"was changed after `epilib {maker}` wrote it"
            elif reason_to_keep and (reason := reason_to_keep(path, staged / name)):
                in_the_way[path] = reason

        yields_its_name = maker != "article" and manifest.name != MANIFEST and not manifest.exists()
        changes[manifest] = manifests.as_text(listed, maker)
        change_together({**changes, **(also or {})}, set_aside=in_the_way, log=log)
    if yields_its_name:
        log(
            f"Note: {folder / MANIFEST} {_not_written_by(maker)}, and is left as it is. "
            f"This command lists its files in {manifest.name}."
        )
    return len(made)


def _describe(staged: Path, maker: Maker) -> Entries:
    """An entry for each staged file.

    The figures get no checksums: their manifests are committed, and an image's bytes differ
    from one machine to the next.
    """
    described = read_manifest(staged)
    made = {name: described.get(name, {}) for name in files_in(staged) if name != MANIFEST}
    if maker != "figures":
        for name, entry in made.items():
            entry[_CHECKSUM] = _checksum(staged / name)
    return made


def _own_entries(manifest: Path, maker: Maker, in_the_way: dict[Path, str]) -> Entries:
    """What the command wrote earlier. Another's manifest lists nothing, and is in the way."""
    entries = manifests.own_entries(manifest, maker)
    if entries is None:
        in_the_way[manifest] = _not_written_by(maker)
    return entries or {}


def _not_written_by(maker: Maker) -> str:
    return f"was not written by `epilib {maker}`"


def _is_listed(name: str, entries: Entries) -> bool:
    """A notebook that is run by hand lists each figure's PNG, but not the PDF beside it."""
    image = entries.get(name.removesuffix(".pdf") + ".png", {})
    return name in entries or (name.endswith(".pdf") and "title" in image)


def _is_as_written(path: Path, entry: dict[str, Any]) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    return _CHECKSUM not in entry or entry[_CHECKSUM] == _checksum(path)


def _is_same(path: Path, new: Path) -> bool:
    return _is_as_written(path, {_CHECKSUM: _checksum(new)})


def _checksum(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def enrol(figures: Path, notebooks: list[str], *, log: Log = print) -> None:
    """Record the folders that runs fill, to tell them later from a user's copy of one.

    Parameters
    ----------
    figures
        The folder that holds one folder for each notebook.
    notebooks
        Their names, such as "03_delay_model".
    log
        Is told if another program's manifest had to be moved aside.
    """
    with exclusive(figures):
        in_the_way: dict[Path, str] = {}
        enrolled = _enrolled(figures, in_the_way)
        names = sorted({*enrolled, *notebooks})
        change_together(_list_of_folders(figures, names), set_aside=in_the_way, log=log)


def retire(figures: Path, notebooks: list[str], *, log: Log = print) -> None:
    """Remove what notebooks other than these once made, and nothing else.

    Parameters
    ----------
    figures, notebooks, log
        As for `enrol`.
    """
    with exclusive(figures):
        in_the_way: dict[Path, str] = {}
        enrolled = _enrolled(figures, in_the_way)
        folders = [figures / name for name in enrolled - set(notebooks)]
        gone: dict[Path, None] = {}
        for folder in filter(Path.is_dir, folders):
            made = manifests.own_entries(folder / MANIFEST, "figures")
            if made is not None:
                gone |= {folder / name: None for name in [*made, MANIFEST]}
        changes = {**gone, **_list_of_folders(figures, notebooks)}
        change_together(changes, set_aside=in_the_way, log=log)
        for folder in folders:
            with suppress(OSError):  # the user's own files keep the folder
                folder.rmdir()


def _enrolled(figures: Path, in_the_way: dict[Path, str]) -> set[str]:
    """The folders that runs have filled. A manifest that lists anything else is in the way."""
    names = set(_own_entries(figures / MANIFEST, "figures", in_the_way))
    if all(map(manifests.NOTEBOOK_FOLDER.fullmatch, names)):
        return names
    in_the_way[figures / MANIFEST] = _not_written_by("figures")
    return set()


def _list_of_folders(figures: Path, names: list[str]) -> Changes:
    return {figures / MANIFEST: manifests.as_text({name: {} for name in names}, "figures")}


def gather_claims(figures: Path, notebooks: list[str], *, log: Log = print) -> None:
    """Join the notebooks' tables of claims, and those of findings, in `figures`.

    Parameters
    ----------
    figures, notebooks, log
        As for `enrol`.
    """
    with exclusive(figures):
        changes = joined_tables(figures, [figures / name for name in notebooks])
        change_together(changes, set_aside=tables_of_others(changes), log=log)


def joined_tables(figures: Path, folders: list[Path]) -> Changes:
    """Return the changes that join the folders' claims, and their findings, in `figures`."""
    claims = joined_claims(figures / CLAIMS, folders)
    findings = joined_claims(figures / FINDINGS, folders)
    return {**claims, **findings}


def tables_of_others(paths: Iterable[Path]) -> dict[Path, str]:
    """Return those of the joined tables' paths that hold someone else's file, with that reason."""
    return {
        path: _not_written_by("figures")
        for path in paths
        if os.path.lexists(path) and not _is_a_joined_table(path)
    }


def _is_a_joined_table(path: Path) -> bool:
    return path.is_file() and path.read_bytes().startswith(_JOINED_HEADER)


def joined_claims(target: Path, folders: Iterable[Path]) -> Changes:
    """Join the tables that have the target's name in each folder.

    Parameters
    ----------
    target
        The joined table, such as `figures/claims.csv`.
    folders
        Where the parts are. A column that a part lacks is empty for its rows.

    Returns
    -------
    dict
        The change for `change_together`. With no rows to join, it removes our earlier table.
    """
    paths = [folder / target.name for folder in folders]
    rows = [row for path in paths if path.exists() for row in read_rows(path)]
    if not rows:
        return {target: None} if _is_a_joined_table(target) else {}
    columns = dict.fromkeys(column for row in rows for column in row)
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return {target: text.getvalue()}


def read_claims(folder: Path) -> list[dict[str, str]]:
    """Return the rows of the folder's `claims.csv`, as text."""
    return read_rows(folder / CLAIMS)


def read_rows(path: Path) -> list[dict[str, str]]:
    """Return the rows of the table of claims or findings at this path, as text."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            header, *rows = filter(None, csv.reader(file))
        return [dict(zip(header, row, strict=True)) for row in rows]
    except (ValueError, csv.Error) as error:
        raise CompendiumError(f"{path} is damaged. Restore it from git, or delete it.") from error
