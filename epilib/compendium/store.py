"""The files on disk: check the inputs, and publish a notebook's outputs whole or not at all."""

import hashlib
import json
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from epilib.compendium import CompendiumError

MANIFEST = "manifest.json"  # what a run made in a folder, and so may remove
CLAIMS = "claims.csv"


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


def files_in(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def publish(staged: Path, folder: Path) -> int:
    """Move the staged files into the folder, and remove those that only an earlier run made."""
    described, earlier = read_manifest(staged), read_manifest(folder)
    made = {name: described.get(name, {}) for name in files_in(staged) if name != MANIFEST}
    folder.mkdir(parents=True, exist_ok=True)
    for name in made:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (staged / name).replace(folder / name)
    for name in earlier.keys() - made.keys():
        (folder / name).unlink(missing_ok=True)
    _write_manifest(folder, made)
    return len(made)


def enrol(figures: Path, notebooks: list[str]) -> None:
    """Record the folders that runs fill, to tell them later from a user's copy of one."""
    figures.mkdir(exist_ok=True)
    _write_manifest(figures, {name: {} for name in sorted({*read_manifest(figures), *notebooks})})


def retire(figures: Path, notebooks: list[str]) -> None:
    """Remove what notebooks other than these once made, and nothing else."""
    for folder in (figures / name for name in read_manifest(figures).keys() - notebooks):
        if folder.is_dir():
            for name in [*read_manifest(folder), MANIFEST]:
                (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # the user's own files keep the folder
                folder.rmdir()
    _write_manifest(figures, {name: {} for name in notebooks})


def _write_manifest(folder: Path, entries: dict[str, dict[str, Any]]) -> None:
    write_text(folder / MANIFEST, json.dumps(entries, indent=1, ensure_ascii=False) + "\n")


def gather_claims(figures: Path, notebooks: list[str]) -> None:
    """Join the notebooks' claim tables, which share one header line."""
    paths = [figures / name / CLAIMS for name in notebooks]
    tables = [path.read_text(encoding="utf-8").partition("\n") for path in paths if path.exists()]
    gathered = figures / CLAIMS
    if tables:
        write_text(gathered, tables[0][0] + "\n" + "".join(rows for *_, rows in tables))
    elif gathered.exists() and gathered.read_bytes().startswith(b"id,notebook,"):
        gathered.unlink()


def write_text(path: Path, text: str) -> None:
    """Replace the file in one step, so that it is never left half written."""
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, encoding="utf-8", newline="\n")
    draft.replace(path)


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
