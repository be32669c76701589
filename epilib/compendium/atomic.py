"""Change several files together, so that a failure or a Ctrl-C leaves all old or all new."""

import itertools
import os
import shutil
import signal
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from epilib.compendium import CompendiumError

# What each file is to become: a text, a staged file that moves there, or None to be removed.
Changes = Mapping[Path, str | Path | None]
Log = Callable[[str], None]


class WriteError(CompendiumError, OSError):
    """A file could not be written. The message says what state the others are in."""


def change_together(
    changes: Changes, *, set_aside: Mapping[Path, str] | None = None, log: Log = print
) -> None:
    """Make every change, or none. All that needs disk space is done before the first change.

    Parameters
    ----------
    changes
        For each file, its new text, a staged file that moves there, or None to remove it.
    set_aside
        Those of the files whose present contents must not be lost, each with the reason, such
        as "was changed by hand". `cases.csv` is kept as `cases.set-aside-1.csv`.
    log
        Is given one line for each file that was set aside.

    Raises
    ------
    WriteError
        If a file cannot be written. The changes that were made by then are undone.
    """
    set_aside = set_aside or {}
    copies: dict[Path, Path] = {}  # of each earlier file, to undo its change
    changed: list[Path] = []
    new_folders = {folder for path in changes for folder in path.parents if not folder.exists()}
    with uninterrupted():
        try:
            for path, new in changes.items():
                if new is not None:
                    path.parent.mkdir(parents=True, exist_ok=True)
                if isinstance(new, str):
                    _hidden(path, "draft").write_text(new, encoding="utf-8", newline="\n")
                if os.path.lexists(path):
                    for_good = path in set_aside
                    copies[path] = _free_name(path) if for_good else _hidden(path, "earlier")
                    shutil.copy2(path, copies[path], follow_symlinks=False)
            for path, new in changes.items():
                _change(path, new)
                changed.append(path)
            kept = {path: copies.pop(path) for path in set_aside if path in copies}
        except OSError as error:
            state = _undo(changed, copies)
            raise WriteError(
                f"{path} could not be written: {error.strerror or error}. {state} "
                "Free some space, or close the program that has it open, and run again."
            ) from error
        finally:
            drafts = [_hidden(path, "draft") for path in changes]
            _tidy_up([*copies.values(), *drafts], new_folders)
        for path, copy in kept.items():
            log(f"Note: {path} {set_aside[path]}, so it was moved aside to {copy.name}.")


def write_text(path: Path, text: str) -> None:
    """Replace a file in one step, so that it is never left half written.

    Parameters
    ----------
    path
        The file. Its folder is made if need be.
    text
        Is written as UTF-8, with the same line ends on every system.
    """
    change_together({path: text})


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C, termination and a closed terminal until the block ends."""
    caught: list[int] = []
    earlier_handlers = {}
    if threading.current_thread() is threading.main_thread():  # no other thread gets signals
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                number = getattr(signal, name)
                earlier_handlers[number] = signal.signal(number, lambda got, _: caught.append(got))
    try:
        yield
    finally:
        for number, handler in earlier_handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def _change(path: Path, new: str | Path | None) -> None:
    if new is None:
        path.unlink(missing_ok=True)
    elif isinstance(new, str):
        _hidden(path, "draft").replace(path)
    else:
        new.replace(path)


def _undo(changed: list[Path], copies: dict[Path, Path]) -> str:
    """Put the earlier files back, and say how that went. A copy that cannot go back stays."""
    stuck = []
    for path in reversed(changed):
        copy = copies.pop(path, None)
        try:
            if copy:
                copy.replace(path)
            else:
                path.unlink(missing_ok=True)
        except OSError:
            whereabouts = f"; it was {copy}" if copy else ""
            stuck.append(f"{path} is left from this run{whereabouts}.")
    return " ".join(stuck) or "The files are as they were before."


def _tidy_up(spare_files: Collection[Path], new_folders: Collection[Path]) -> None:
    for spare in spare_files:
        with suppress(OSError):
            spare.unlink()
    for folder in sorted(new_folders, reverse=True):
        with suppress(OSError):  # one that holds a file stays
            folder.rmdir()


def _hidden(path: Path, kind: str) -> Path:
    return path.with_name(f".{path.name}.{kind}")


def _free_name(path: Path) -> Path:
    """A name beside the file that nothing has. It keeps the ending, so that the file opens."""
    names = (path.with_stem(f"{path.stem}.set-aside-{number}") for number in itertools.count(1))
    return next(name for name in names if not os.path.lexists(name))
