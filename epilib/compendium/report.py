"""The notebooks, the manual and the library's source as a site that works offline.

Sphinx lays the site out. The modules in `site` write its sources.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from epilib.compendium import CompendiumError, rebuild, store
from epilib.compendium.processes import environment_for_this_epilib
from epilib.compendium.site import library, manual, notebooks, verdicts
from epilib.compendium.site.links import Site

_SETTINGS = Path(__file__).with_name("site")  # holds Sphinx's conf.py
_SPHINX_LEFTOVERS = (".buildinfo", "objects.inv")


def build(root: Path, log: rebuild.Log = print) -> Path:
    """Write the site into `root/report`, which can then be zipped and mailed.

    Parameters
    ----------
    root : Path
        A checkout, or a folder made by `epilib figures --out`.
    log : callable
        Receives each line of what the user should know.

    Returns
    -------
    Path
        The site's first page.
    """
    with tempfile.TemporaryDirectory(prefix="epilib-site-") as work, store.staging(root) as staged:
        site = Site(root, rebuild.notebooks_in(root), sources=Path(work, "sources"), output=staged)
        notebooks.write_pages(site, log)
        menu = {
            "Notebooks": [site.page_of_notebook(name) for name in site.notebooks[1:]],
            "Results": verdicts.write_pages(site),
            "Manual": manual.write_pages(site),
            "Library": library.write_pages(site),
        }
        _add_menu(site, menu)
        _run_sphinx(site, Path(work), log)
        store.publish(staged, root / "report", maker="report", log=log)
    return root / "report" / "index.html"


def _add_menu(site: Site, menu: dict[str, list[str]]) -> None:
    with open(site.sources / "index.md", "a", encoding="utf-8") as first_page:
        first_page.write("\n```{toctree}\n:hidden:\n\nOverview <self>\n```\n")
        for caption, pages in menu.items():
            if pages:
                entries = "\n".join(pages)
                first_page.write(
                    f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"
                )


def _run_sphinx(site: Site, work: Path, log: rebuild.Log) -> None:
    """Sphinx changes global state, so it runs in a process of its own."""
    pages = work / "pages"
    command = [sys.executable, "-m", "sphinx", "-q", "--no-color", "-c", str(_SETTINGS)]
    command += ["-d", str(work / "cache"), str(site.sources), str(pages)]
    done = subprocess.run(
        command,
        cwd=work,
        env=environment_for_this_epilib(),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if done.returncode:
        raise CompendiumError(f"Sphinx could not build the site:\n{done.stderr.strip()}")
    if done.stderr.strip():
        log(done.stderr.strip())
    leftovers = shutil.ignore_patterns(*_SPHINX_LEFTOVERS)
    shutil.copytree(pages, site.output, ignore=leftovers, dirs_exist_ok=True)
