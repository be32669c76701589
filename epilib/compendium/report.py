"""The executed notebooks as a small site in `root/report`, which can be zipped and mailed."""

import re
import shutil
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from jinja2 import Template

from epilib.compendium import VEGA_LITE, CompendiumError, page, rebuild, store
from epilib.compendium.claims import VERDICTS


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


_PARTS: Any = Template(_source("report.html.jinja"), autoescape=True).make_module(
    {"source": _source}
)


def build(root: Path, log: rebuild.Log = print) -> Path:
    """Write a page for each notebook, the first as index.html, and return that page's path."""
    names = rebuild.notebooks_in(root)
    files = {name: "index.html" if name == names[0] else f"{name}.html" for name in names}
    notebooks = {files[name]: root / "notebooks" / f"{name}.ipynb" for name in names}
    charts = {file: store.charts(notebook) for file, notebook in notebooks.items()}
    bundle = _vega_bundle(log) if any(charts.values()) else ""
    bodies = {file: _body(notebook, live=bool(bundle)) for file, notebook in notebooks.items()}
    titles = {file: body.h1.get_text() if body.h1 else file for file, body in bodies.items()}
    has_claims = _filter_claims(bodies["index.html"])
    has_article = (root / "report" / "article.pdf").is_file()
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=root) as folder:
        site = Path(folder)
        for file, body in bodies.items():
            _relink(body, root, site, files)
            headings = body.select("h2[id]")
            if body.h1:
                body.h1.insert_after(_html(_PARTS.contents(headings)))
            header = _PARTS.header(titles, file, headings, has_claims, has_article)
            head = _PARTS.head(bundle if charts[file] else "")
            store.write_text(site / file, page.whole_page(body, header, head))
        store.publish(site, root / "report")
    return root / "report" / "index.html"


def _vega_bundle(log: rebuild.Log) -> str:
    try:
        import vl_convert
    except ImportError:
        log("The charts will be stills. For their sliders, run: pip install vl-convert-python")
        return ""
    bundle = vl_convert.javascript_bundle(vl_version="5.21")  # type: ignore[call-arg]
    return bundle.replace("</script", r"<\/script")


def _body(notebook: Path, live: bool) -> BeautifulSoup:
    code = [cell for cell in store.read_cells(notebook) if cell["cell_type"] == "code"]
    if any(cell["source"] and not cell["execution_count"] for cell in code):
        raise CompendiumError(f"{notebook} has cells that were not run. Run the figures first.")
    body = page.render(notebook.read_text(encoding="utf-8"))
    images = [output for output in store.displays(notebook) if "image/png" in output]
    for image, output in zip(body.select(".output_png img"), images, strict=True):
        if VEGA_LITE in output:
            image.insert_after(_html(_PARTS.chart(output[VEGA_LITE], live)))
    _fold_code(body, code)
    _mark_claims(body)
    return body


def _html(text: str) -> BeautifulSoup:
    return BeautifulSoup(text, "html.parser")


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


def _fold_code(body: BeautifulSoup, cells: list[dict[str, Any]]) -> None:
    """A reader meets the results first. Cells with nothing shown between them share a fold.

    A cell tagged `hide-input` has a fold of its own, named by the comment that it starts with.
    """
    fold, code_cells = None, iter(cells)
    for block in body.find_all("div", class_="cell"):
        if not (code := block.find("div", class_="input")):
            fold = None
            continue
        cell = next(code_cells)
        tagged = "hide-input" in cell["metadata"].get("tags", [])
        comment = re.match(r"# (.+)", "".join(cell["source"])) if tagged else None
        if fold is None or comment:
            fold = body.new_tag("details", attrs={"class": "code"})
            fold.append(
                body.new_tag("summary", string=f"code: {comment[1]}" if comment else "code")
            )
            code.insert_before(fold)
        fold.append(code)
        if comment or cell["outputs"]:
            fold = None


def _mark_claims(body: BeautifulSoup) -> None:
    """Give each claim's box its verdict, and link its id in the notebook's tables to it."""
    ids = set()
    for anchor in body.select("blockquote a[id]"):
        box, verdict = anchor.find_parent("blockquote"), anchor.find_next_sibling("strong")
        if box and verdict:
            box["data-verdict"] = verdict.get_text().lower()
            ids.add(anchor["id"])
    for table in body.find_all("table"):
        cells = [cell for cell in table.find_all("td") if cell.get_text() in ids]
        for cell in cells:
            link = body.new_tag("a", href=f"#{cell.get_text()}", string=cell.get_text())
            cell.clear()
            cell.append(link)
        if cells and _mark_rows(table):
            table.wrap(body.new_tag("div", attrs={"class": "claims"}))


def _filter_claims(body: BeautifulSoup) -> bool:
    """Put one filter by verdict over the tables that link to claims. Are there any?"""
    sections, counts = [], Counter[str]()
    for output in body.select('.output_area:has(table):has(a[href*="#"])'):
        if verdicts := _mark_rows(output):
            heading = output.find_previous_sibling()
            section = output.wrap(body.new_tag("section", attrs={"class": "claims"}))
            if heading and heading.h3 and not heading.table:
                section.insert(0, heading)
            sections.append(section)
            counts.update(verdicts)
    if sections:
        sections[0].insert_before(_html(_PARTS.verdict_filter(counts)))
    return bool(sections)


def _mark_rows(table: Tag) -> list[str]:
    """Give each row its verdict and each cell its column's name, and return the verdicts."""
    columns, verdicts = [cell.get_text() for cell in table.select("th")], []
    for row in table.select("tbody tr") if "verdict" in columns else []:
        for column, cell in zip(columns, row.select("td"), strict=False):
            cell["data-column"] = column
            if column == "verdict" and cell.get_text() in VERDICTS:
                row["data-verdict"] = cell.get_text()
                verdicts.append(cell.get_text())
    return verdicts
