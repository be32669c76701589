"""Publishing is whole or nothing, whichever write fails."""

import errno
import itertools
import os
import shutil
from pathlib import Path

import pytest

from epilib.compendium import CompendiumError, store

WRITES = [(Path, "write_text"), (Path, "mkdir"), (Path, "replace"), (Path, "unlink")]
WRITES += [(shutil, "copy2")]


def fail_writes(patch, fails):
    """Make each write for which `fails(its name, its path)` holds meet a full disk."""

    def guarded(write, name):
        def call(path, *arguments, **options):
            target = Path(arguments[0]) if name in ("replace", "copy2") else path
            if fails(name, target):
                if name in ("write_text", "copy2"):
                    target.write_bytes(b"half")
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return write(path, *arguments, **options)

        return call

    for owner, name in WRITES:
        patch.setattr(owner, name, guarded(getattr(owner, name), name))


def change_every_result(toy):
    """One file changes, one goes, and one comes in a new folder; so do the claims and notebook."""
    toy.edit("notebooks/01_decay.ipynb", "rate = 0.5", "rate = 1.5")
    old, new = '(out / \\"decay.png', '(out / \\"new\\").mkdir(); (out / \\"new/fall.png'
    toy.edit("notebooks/01_decay.ipynb", old, new)
    toy.write("failed/mine.txt", "mine")


def visible(toy):
    return {name: data for name, data in toy.contents().items() if "/." not in name}


def test_whichever_write_fails_a_notebook_and_its_figures_are_all_old_or_all_new(
    quick_toy, tmp_path, monkeypatch
):
    change_every_result(quick_toy)
    (quick_toy.root / "notebooks" / "00_overview.ipynb").unlink()
    shutil.rmtree(quick_toy.figures / "00_overview")
    store.retire(quick_toy.figures, ["01_decay"])
    before, finished = quick_toy.contents(), quick_toy.copy(tmp_path / "finished")
    finished.run()
    undone = 0
    for nth in itertools.count():
        toy, writes = quick_toy.copy(tmp_path / str(nth)), itertools.count()
        with monkeypatch.context() as patch:
            fail_writes(patch, lambda *_, nth=nth, writes=writes: next(writes) == nth)
            try:
                toy.run()
            except (CompendiumError, OSError):
                undone += toy.contents() == before
                failed = {"failed/01_decay.ipynb": None}  # the toy's own writes fail too
                assert toy.contents() | failed in (before | failed, finished.contents() | failed)
            else:
                assert visible(toy) == finished.contents()
        if next(writes) <= nth:
            break
    assert undone > 25


def test_a_file_that_is_open_elsewhere_is_named_and_nothing_changes(quick_toy, monkeypatch):
    change_every_result(quick_toy)
    before = quick_toy.contents()
    fail_writes(monkeypatch, lambda _, path: path == quick_toy.figures / "claims.csv")
    with pytest.raises(CompendiumError, match="claims.csv could not be written.*as they were"):
        quick_toy.run()
    assert quick_toy.contents() == before


def test_a_file_that_cannot_be_put_back_is_kept_and_named(tmp_path, monkeypatch):
    first, second = tmp_path / "a", tmp_path / "b"
    first.write_text("old")
    moves = itertools.count()
    fail_writes(monkeypatch, lambda name, _: name == "replace" and next(moves) > 0)
    with pytest.raises(OSError, match=r"a is left from this run; it was .*\.a\.earlier"):
        store.change_together({first: "new", second: "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "a": "new",
        ".a.earlier": "old",
    }


def test_a_folder_in_the_place_of_a_result_stops_the_publishing_and_is_kept(quick_toy):
    (quick_toy.figures / "01_decay/decay.png").unlink()
    quick_toy.write("figures/01_decay/decay.png/mine.txt", "mine")
    quick_toy.pin("2000")
    before = quick_toy.contents()
    with pytest.raises(CompendiumError, match="decay.png could not be written"):
        quick_toy.run()
    assert quick_toy.contents() == before


@pytest.mark.parametrize("text", ["", "id,notebook\na,b,c\n"])
def test_a_damaged_table_of_claims_is_named(tmp_path, text):
    (tmp_path / "01_a").mkdir()
    (tmp_path / "01_a" / "claims.csv").write_text(text)
    with pytest.raises(CompendiumError, match="01_a.claims.csv is damaged"):
        store.gather_claims(tmp_path, ["01_a"])
