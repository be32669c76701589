"""The list of what a command wrote in a folder, which is all that its next run may replace.

A manifest is a JSON object with one entry for each file. The entry for "." names its maker:

    {".": {"made by": "epilib forecast"}, "fan.png": {"title": "...", "sha256": "..."}}

Version 0.1 wrote no maker. Its manifests are known by their shape and by the files they list.
"""

import json
import os
import re
from pathlib import Path
from typing import Any, Literal

from epilib.compendium import CompendiumError

MANIFEST = "manifest.json"

Maker = Literal["figures", "forecast", "report", "article"]
Entries = dict[str, dict[str, Any]]

_MARK = "."  # no file has this name, and version 0.1 skips it

# What version 0.1 wrote.
_UNMARKED_DETAILS = {"title", "decimals", "drawn"}
NOTEBOOK_FOLDER = re.compile(r"\d\d_[^/]*")
_FIGURES_FILE = re.compile(r"\d\d_[^/]*/[^/]+\.(csv|png|pdf|json)")
_REPORT_FILE = re.compile(r"index\.html|\d\d_[^/]*\.html|figures/.+")
_FORECAST_FILE = re.compile(
    r"forecast\.(html|csv|ipynb)|own_past\.csv"
    r"|(fan|reports|methods|reproduction_number|seasons)\.(csv|png|pdf)"
    r"|\d{4}-\d\d-\d\d-[\w+]+-[\w+]+\.csv"
)


def read_manifest(folder: Path) -> Entries:
    """Read what a folder's `manifest.json` lists, whoever made it.

    Parameters
    ----------
    folder
        Such as `figures/03_delay_model`.

    Returns
    -------
    dict
        For each file, its title and other details. It is empty if there is no manifest. An entry
        that points outside the folder is left out.

    Raises
    ------
    CompendiumError
        If the file does not have the shape of a manifest.
    """
    path = folder / MANIFEST
    if not path.exists():
        return {}
    content = _content(path)
    if not _is_a_list_of_entries(content):
        raise _damaged(path)
    return _inside(folder, content)


def own_entries(path: Path, maker: Maker) -> Entries | None:
    """Read a manifest, if this command made it.

    Parameters
    ----------
    path
        The manifest.
    maker
        The command that asks.

    Returns
    -------
    dict or None
        The entries, which are none if there is no such file. None means that the file is
        another command's, or another program's.
    """
    if not os.path.lexists(path):
        return {}
    content = _content(path)
    if content is None and maker == "figures":  # these are in git, where a merge can break them
        raise _damaged(path)
    if not _is_a_list_of_entries(content):
        return None
    if _MARK in content:
        is_ours = content[_MARK] == _mark(maker)
    else:
        is_ours = _unmarked_maker(content) == maker
    return _inside(path.parent, content) if is_ours else None


def path_for(folder: Path, maker: Maker) -> Path:
    """Choose the file in which a command lists what it wrote.

    That is `manifest.json`, or `manifest.MAKER.json` where the plain name is taken. The article
    leaves the plain name to the report, whose folder it shares. The figures always take it,
    since notebooks read it.

    Parameters
    ----------
    folder
        Where the command writes.
    maker
        The command.

    Returns
    -------
    Path
        The manifest, which need not exist yet.
    """
    plain = folder / MANIFEST
    named = folder / f"manifest.{maker}.json"
    if maker == "figures":
        return plain
    if maker == "article" or named.exists() or own_entries(plain, maker) is None:
        return named
    return plain


def as_text(entries: Entries, maker: Maker) -> str:
    """Write the entries as a manifest that names its maker.

    Examples
    --------
    >>> json.loads(as_text({"fan.png": {}}, "forecast"))
    {'.': {'made by': 'epilib forecast'}, 'fan.png': {}}
    """
    return json.dumps({_MARK: _mark(maker), **entries}, indent=1, ensure_ascii=False) + "\n"


def is_name_of_an_output(name: str) -> bool:
    """Say whether a command of version 0.1 staged files of this name.

    Examples
    --------
    >>> is_name_of_an_output("fan.png"), is_name_of_an_output("thesis.tex")
    (True, False)
    """
    patterns = (_FIGURES_FILE, _REPORT_FILE, _FORECAST_FILE)
    return name in (MANIFEST, "article.pdf") or any(each.fullmatch(name) for each in patterns)


def _mark(maker: Maker) -> dict[str, str]:
    return {"made by": f"epilib {maker}"}


def _unmarked_maker(entries: Entries) -> Maker | None:
    """The command of version 0.1 that wrote such a manifest, if any did."""
    details = {detail for entry in entries.values() for detail in entry}
    if not details <= _UNMARKED_DETAILS:
        return None
    # Notebook 07's folder in figures/ has the files of a forecast, but for the page.
    if {"forecast.html", "forecast.csv"} <= entries.keys():
        return "forecast" if all(map(_FORECAST_FILE.fullmatch, entries)) else None
    if "index.html" in entries:
        return "report" if not details and all(map(_REPORT_FILE.fullmatch, entries)) else None
    lists_folders = not details and all(map(NOTEBOOK_FOLDER.fullmatch, entries))
    lists_results = all(Path(name).suffix for name in entries)
    return "figures" if lists_folders or lists_results else None


def _content(path: Path) -> Any:
    """What the file holds, or None if it is not JSON."""
    try:
        return json.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
    except (ValueError, RecursionError):
        return None


def _is_a_list_of_entries(content: Any) -> bool:
    return isinstance(content, dict) and all(isinstance(each, dict) for each in content.values())


def _inside(folder: Path, entries: Entries) -> Entries:
    root = folder.resolve()
    return {
        name: entry for name, entry in entries.items() if root in (root / name).resolve().parents
    }


def _damaged(path: Path) -> CompendiumError:
    return CompendiumError(
        f"{path} is damaged, or is not ours. Restore it from git, or move it away."
    )
