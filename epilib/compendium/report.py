"""The executed notebooks as a small site in `root/report`, which can be zipped and mailed."""

import html
import shutil
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from epilib.compendium import CompendiumError, page, rebuild, store


def build(root: Path) -> Path:
    """Write a page for each notebook, the first as index.html, and return that page's path."""
    names = rebuild.notebooks_in(root)
    pages = {name: "index.html" if name == names[0] else f"{name}.html" for name in names}
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=root) as folder:
        site = Path(folder)
        for name in names:
            path = root / "notebooks" / f"{name}.ipynb"
            code = [cell for cell in store.read_cells(path) if cell["cell_type"] == "code"]
            if any(cell["source"] and not cell["execution_count"] for cell in code):
                raise CompendiumError(f"{path} has cells that were not run. Run the figures first.")
            body = page.render(path.read_text(encoding="utf-8"))
            _relink(body, root, site, pages)
            _fold_code(body)
            _add_contents(body)
            store.write_text(site / pages[name], page.whole_page(body, _navigation(pages, name)))
        with store.uninterrupted():
            store.publish(site, root / "report")
    return root / "report" / "index.html"


def _navigation(pages: dict[str, str], current: str) -> str:
    links = (
        f'<a href="{html.escape(file)}"{" aria-current=page" * (name == current)}>'
        f"{html.escape(name.replace('_', ' '))}</a>"
        for name, file in pages.items()
    )
    return f"<nav>{''.join(links)}</nav>"


def _relink(body: BeautifulSoup, root: Path, site: Path, pages: dict[str, str]) -> None:
    """Point links to notebooks at their pages, and bring linked figures and tables along."""
    figures = (root / "figures").resolve()
    for link in body.select("a[href]"):
        url = urlsplit(str(link["href"]))
        if url.scheme or not url.path:
            continue
        target = (root / "notebooks" / unquote(url.path)).resolve()
        if target.suffix == ".ipynb" and target.stem in pages:
            link["href"] = pages[target.stem] + (f"#{url.fragment}" if url.fragment else "")
        elif target.is_file() and figures in target.parents:
            copy = Path("figures", target.relative_to(figures))
            (site / copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(target, site / copy)
            link["href"] = copy.as_posix()
        else:
            link.unwrap()  # not part of the site


def _fold_code(body: BeautifulSoup) -> None:
    """A referee reads the results first: each cell's code opens with a click."""
    for code in body.select("div.input"):
        summary = body.new_tag("summary", string="code")
        code.wrap(body.new_tag("details")).insert(0, summary)


def _add_contents(body: BeautifulSoup) -> None:
    contents = body.new_tag("nav", attrs={"class": "contents"})
    for heading in body.select("h2[id]"):
        contents.append(body.new_tag("a", href=f"#{heading['id']}", string=heading.get_text()))
    if title := body.find("h1"):
        title.insert_after(contents)
