"""Let several runs share a folder: each stages its files apart, and they publish in turn.

The locks are the operating system's, which frees them when a process dies, however it dies. So a
staging folder whose lock is free belongs to a run that was killed.
"""

import errno
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from epilib.compendium import manifests

_LOCK = ".epilib-lock"
_SECONDS_BETWEEN_TRIES = 0.05
_STAGING = re.compile(r"\.staging-epilib-[0-9a-f]{8}")
# Version 0.1 named its staging folders through `tempfile`, and took no lock. None of its runs
# goes this long without writing a file.
_UNLOCKED_STAGING = re.compile(r"\.staging-[a-z0-9_]{8}")
_SECONDS_UNTIL_ABANDONED = 3600


@contextmanager
def staging(parent: Path) -> Iterator[Path]:
    """Give an empty folder in which to make files, and remove it when the block ends.

    The staging folders that killed runs left in `parent` are cleared first. The folder is a
    plain one: `tempfile` makes folders that only their owner may read, and on Windows a file
    keeps that restriction when it moves out.

    Parameters
    ----------
    parent
        Where to stage. It must be on the disk that the files will move to, and is made if need be.

    Yields
    ------
    Path
        The folder, as an absolute path.
    """
    folder = parent.resolve() / f".staging-epilib-{secrets.token_hex(4)}"
    with _existing(parent), ExitStack() as cleanup:
        with exclusive(parent):  # so that no other run sees the new folder before it is locked
            for other in parent.glob(".staging-*"):
                if _is_abandoned(other):
                    shutil.rmtree(other, ignore_errors=True)
            cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
            os.makedirs(folder / "files")
            lock = cleanup.enter_context(open(folder / _LOCK, "ab"))
            _try_to_lock(lock, if_unsupported=True)
        yield folder / "files"


@contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Wait until no other run is changing the folder, and keep the others out during the block.

    Parameters
    ----------
    folder
        Is made if need be. The block must not ask for the same folder again.
    """
    path = folder / _LOCK
    with _existing(folder):
        lock = _wait_for(path)
        try:
            yield
        finally:
            if sys.platform == "win32":  # which removes no open file
                lock.close()
            with suppress(OSError):
                os.unlink(path)
            lock.close()


@contextmanager
def _existing(folder: Path) -> Iterator[None]:
    """Make the folder for the block, and take it away again if the block leaves it empty."""
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    os.makedirs(folder, exist_ok=True)
    try:
        yield
    finally:
        for each in missing:
            with suppress(OSError):
                each.rmdir()


def _wait_for(path: Path) -> BinaryIO:
    """The lock file, open and locked. Each holder removes it, so it is opened anew each time."""
    while True:
        os.makedirs(path.parent, exist_ok=True)
        with ExitStack() as unless_locked:
            lock = unless_locked.enter_context(open(path, "ab"))
            if _try_to_lock(lock, if_unsupported=True) and _is_still_at(path, lock):
                unless_locked.pop_all()
                return lock
        time.sleep(_SECONDS_BETWEEN_TRIES)


def _is_still_at(path: Path, file: BinaryIO) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), os.stat(path))
    except FileNotFoundError:
        return False


def _try_to_lock(file: BinaryIO, if_unsupported: bool) -> bool:
    """Whether the lock was taken. Some network disks have no locks, and give `if_unsupported`."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        held_by_another = error.errno in (errno.EAGAIN, errno.EACCES)
        return if_unsupported and not held_by_another
    return True


def _is_abandoned(folder: Path) -> bool:
    """Whether this is a staging folder of ours whose run is dead. In doubt, it is not."""
    if folder.is_symlink() or not folder.is_dir():
        return False
    with suppress(OSError):
        if _STAGING.fullmatch(folder.name):
            with open(folder / _LOCK, "ab") as lock:
                return _try_to_lock(lock, if_unsupported=False)
        if _UNLOCKED_STAGING.fullmatch(folder.name):
            return _is_stale_and_ours(folder)
    return False


def _is_stale_and_ours(folder: Path) -> bool:
    paths = list(folder.rglob("*"))
    last_change = max(path.stat().st_mtime for path in [folder, *paths])
    names = [path.relative_to(folder).as_posix() for path in paths if not path.is_dir()]
    is_stale = time.time() - last_change > _SECONDS_UNTIL_ABANDONED
    return is_stale and all(map(manifests.is_name_of_an_output, names))
