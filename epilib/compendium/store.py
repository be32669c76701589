"""The files on disk: check the inputs, and publish a notebook's outputs whole or not at all."""

import csv
import hashlib
import io
import json
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from epilib.compendium import VEGA_LITE, CompendiumError

MANIFEST = "manifest.json"  # what a run made in a folder, and so may remove
CLAIMS = "claims.csv"
FINDINGS = "findings.csv"

# What each file is to become: a text, a staged file that moves there, or None to be removed.
Changes = Mapping[Path, str | Path | None]


class WriteError(CompendiumError, OSError):
    """A file could not be written. The message says what state the others are in."""


def check_data(folder: Path) -> None:
    """Stop, by name, at every file of SHA256SUMS that is missing or altered."""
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
        elif hashlib.sha256(path.read_bytes()).hexdigest() != checksum:
            faults.append(f"{path} is altered: its checksum is not the one in SHA256SUMS.")
    if faults:
        raise CompendiumError(" ".join([*faults, remedy]))


def read_manifest(folder: Path) -> dict[str, dict[str, Any]]:
    """What a run made in this folder. An entry that points outside it is ignored."""
    path = folder / MANIFEST
    try:
        entries = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
        if not all(isinstance(entry, dict) for entry in entries.values()):
            raise ValueError("it is another program's file of that name")
        inside = folder.resolve()
        return {k: v for k, v in entries.items() if inside in (inside / k).resolve().parents}
    except (ValueError, AttributeError) as error:
        raise CompendiumError(
            f"{path} is damaged, or is not ours. Restore it from git, or move it away."
        ) from error


def read_cells(notebook: Path) -> list[dict[str, Any]]:
    try:
        return json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    except (ValueError, KeyError, TypeError) as error:
        raise CompendiumError(f"{notebook} is not a notebook. Restore or delete it.") from error


def sources(notebook: Path) -> list[str]:
    return ["".join(cell["source"]) for cell in read_cells(notebook)]


def displays(notebook: Path) -> list[dict[str, Any]]:
    """What the notebook shows, each thing by its media types."""
    outputs = [output for cell in read_cells(notebook) for output in cell.get("outputs", [])]
    return [output["data"] for output in outputs if "data" in output]


def charts(notebook: Path) -> list[dict[str, Any]]:
    return [shown[VEGA_LITE] for shown in displays(notebook) if VEGA_LITE in shown]


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def publish(staged: Path, folder: Path, also: Changes | None = None) -> int:
    """Move the staged files into the folder, and remove those that only an earlier run made.

    All of that happens, together with the changes in `also`, or none of it does.
    """
    described, earlier = read_manifest(staged), read_manifest(folder)
    made = {name: described.get(name, {}) for name in files_in(staged) if name != MANIFEST}
    gone = {folder / name: None for name in sorted(earlier.keys() - made.keys())}
    moved = {folder / name: staged / name for name in made}
    change_together({**gone, **moved, folder / MANIFEST: _manifest(made), **(also or {})})
    return len(made)


def change_together(changes: Changes) -> None:
    """Make every change, or none. All that needs disk space is done before the first."""
    kept: dict[Path, Path] = {}  # a copy of each earlier file
    changed: list[Path] = []
    folders = {folder for path in changes for folder in path.parents if not folder.exists()}
    with uninterrupted():
        try:
            for path, new in changes.items():
                if new is not None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                if isinstance(new, str):
                    _beside(path, "draft").write_text(new, encoding="utf-8", newline="\n")
                if path.exists() or path.is_symlink():
                    kept[path] = _beside(path, "earlier")
                    shutil.copy2(path, kept[path], follow_symlinks=False)
            for path, new in changes.items():
                if new is None:
                    path.unlink(missing_ok=True)
                else:
                    (_beside(path, "draft") if isinstance(new, str) else new).replace(path)
                changed.append(path)
        except OSError as error:
            raise WriteError(
                f"{path} could not be written: {error.strerror or error}. {_undo(changed, kept)} "
                "Free some space, or close the program that has it open, and run again."
            ) from error
        finally:
            for spare in [*kept.values(), *(_beside(path, "draft") for path in changes)]:
                with suppress(OSError):
                    spare.unlink()
            for folder in sorted(folders, reverse=True):
                with suppress(OSError):  # one that now holds a file stays
                    folder.rmdir()


def _undo(changed: list[Path], kept: dict[Path, Path]) -> str:
    """Put the earlier files back, and say how that went. A copy that cannot go back stays."""
    stuck = []
    for path in reversed(changed):
        copy = kept.pop(path, None)
        try:
            if copy:
                copy.replace(path)
            else:
                path.unlink(missing_ok=True)
        except OSError:
            stuck.append(f"{path} is left from this run" + (f"; it was {copy}." if copy else "."))
    return " ".join(stuck) or "The files are as they were before."


def _beside(path: Path, kind: str) -> Path:
    return path.with_name(f".{path.name}.{kind}")


def write_text(path: Path, text: str) -> None:
    """Replace the file in one step, so that it is never left half written."""
    change_together({path: text})


def enrol(figures: Path, notebooks: list[str]) -> None:
    """Record the folders that runs fill, to tell them later from a user's copy of one."""
    names = sorted({*read_manifest(figures), *notebooks})
    write_text(figures / MANIFEST, _manifest({name: {} for name in names}))


def retire(figures: Path, notebooks: list[str]) -> None:
    """Remove what notebooks other than these once made, and nothing else."""
    folders = [figures / name for name in read_manifest(figures).keys() - notebooks]
    folders = [folder for folder in folders if folder.is_dir()]
    gone = {
        folder / name: None for folder in folders for name in [*read_manifest(folder), MANIFEST]
    }
    change_together({**gone, figures / MANIFEST: _manifest({name: {} for name in notebooks})})
    for folder in folders:
        with suppress(OSError):  # the user's own files keep the folder
            folder.rmdir()


def _manifest(entries: dict[str, dict[str, Any]]) -> str:
    return json.dumps(entries, indent=1, ensure_ascii=False) + "\n"


def gather_claims(figures: Path, notebooks: list[str]) -> None:
    """Join the notebooks' tables of claims, and those of findings, in `figures`."""
    change_together(joined_tables(figures, [figures / name for name in notebooks]))


def joined_tables(figures: Path, folders: list[Path]) -> Changes:
    """The changes that write `claims.csv` and `findings.csv` in `figures`, from the folders'."""
    claims = joined_claims(figures / CLAIMS, folders)
    findings = joined_claims(figures / FINDINGS, folders)
    return {**claims, **findings}


def joined_claims(target: Path, folders: Iterable[Path]) -> Changes:
    """The change that joins the folders' tables of the target's name.

    A column that a table lacks is empty for its rows.
    """
    paths = [folder / target.name for folder in folders]
    tables = [read_rows(path) for path in paths if path.exists()]
    claims = [claim for table in tables for claim in table]
    if not claims:
        ours = target.exists() and target.read_bytes().startswith(b"id,notebook,")
        return {target: None} if ours else {}
    text = io.StringIO()
    columns = dict.fromkeys(column for claim in claims for column in claim)
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(claims)
    return {target: text.getvalue()}


def read_claims(folder: Path) -> list[dict[str, str]]:
    return read_rows(folder / CLAIMS)


def read_rows(path: Path) -> list[dict[str, str]]:
    """The rows of a table of claims or findings, as text."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            header, *rows = filter(None, csv.reader(file))
        return [dict(zip(header, row, strict=True)) for row in rows]
    except (ValueError, csv.Error) as error:
        raise CompendiumError(f"{path} is damaged. Restore it from git, or delete it.") from error


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C, termination and a closed terminal until the block ends."""
    caught: list[int] = []
    main = threading.current_thread() is threading.main_thread()
    names = ("SIGINT", "SIGTERM", "SIGHUP") if main else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    handlers = {n: signal.signal(n, lambda number, _: caught.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
