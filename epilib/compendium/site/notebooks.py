"""A page for each executed notebook."""

import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag

from epilib.compendium import VEGA_LITE, CompendiumError, page, store
from epilib.compendium.claims import VERDICTS
from epilib.compendium.rebuild import Log
from epilib.compendium.site.links import Site
from epilib.compendium.site.verdicts import PARTS

_VEGA_LITE_VERSION = "5.21"
_LESSON = "Part 1"  # the heading under which a notebook's code is part of its text
_NOTE_COLUMNS = ("note", "rule and note")


def write_pages(site: Site, log: Log) -> None:
    """Write each notebook as Sphinx's headings, with its own HTML between them."""
    paths = {name: site.root / "notebooks" / f"{name}.ipynb" for name in site.notebooks}
    with_charts = [name for name, path in paths.items() if store.charts(path)]
    bundle = _vega_bundle(log) if with_charts else ""
    for name, path in paths.items():
        body = _body(path, live=bool(bundle))
        _relink(body, site)
        parts = _sections(body, site, name)
        if bundle and name in with_charts:  # a page opened as a file cannot import a module
            parts.append(site.raw_html("vega", f'<script type="module">{bundle}</script>'))
        site.write(f"{site.page_of_notebook(name)}.md", "\n\n".join(parts) + "\n")


def _vega_bundle(log: Log) -> str:
    try:
        import vl_convert
    except ImportError:
        log("The charts will be stills. For their sliders, run: pip install vl-convert-python")
        return ""
    bundle = vl_convert.javascript_bundle(vl_version=_VEGA_LITE_VERSION)  # type: ignore[call-arg]
    return bundle.replace("</script", r"<\/script")


def _body(notebook: Path, live: bool) -> BeautifulSoup:
    code = [cell for cell in store.read_cells(notebook) if cell["cell_type"] == "code"]
    if any(cell["source"] and not cell["execution_count"] for cell in code):
        raise CompendiumError(f"{notebook} has cells that were not run. Run the figures first.")
    body = page.render(notebook.read_text(encoding="utf-8"))
    images = [output for output in store.displays(notebook) if "image/png" in output]
    for image, output in zip(body.select(".output_png img"), images, strict=True):
        if VEGA_LITE in output:
            chart = PARTS.chart(output[VEGA_LITE], live)
            image.insert_after(BeautifulSoup(chart, "html.parser"))
    _fold_code(body, code)
    claim_ids = _mark_claims(body)
    for table in body.find_all("table"):
        _link_ids(body, table, claim_ids)
        _make_cards(body, table)
    return body


def _relink(body: BeautifulSoup, site: Site) -> None:
    for link in body.select("a[href]"):
        address = site.address(str(link["href"]), link.get_text(), "notebooks", shown_in="")
        if address is None:
            link.unwrap()
        else:
            link["href"] = address


def _sections(body: BeautifulSoup, site: Site, name: str) -> list[str]:
    """The page in Markdown. Sphinx gets the headings, from which it makes the contents."""
    for cell in body.select("div.text_cell"):
        for wrapper in cell.select("div.inner_cell, div.text_cell_render"):
            wrapper.unwrap()
        cell.unwrap()

    parts: list[str] = []
    pending: list[str] = []
    level = 0

    def close_section() -> None:
        html = "".join(pending).strip()
        if html:
            parts.append(
                site.raw_html(f"{name}-{len(parts)}", f'<div class="notebook">{html}</div>')
            )
        pending.clear()

    for element in body.contents:
        if isinstance(element, Tag) and element.name in ("h1", "h2", "h3"):
            close_section()
            title = re.sub(r"([\\`*_\[\]<>#])", r"\\\1", element.get_text())
            level = min(int(element.name[1]), level + 1)  # Sphinx lets no level be skipped
            parts.append(f"{'#' * level} {title}")
            pending.append(str(body.new_tag("span", id=str(element.get("id", "")))))
        else:
            pending.append(element.decode() if isinstance(element, Tag) else str(element))
    close_section()
    has_title = parts and parts[0].startswith("# ")
    return parts if has_title else [f"# {name}", *parts]


def _fold_code(body: BeautifulSoup, cells: list[dict[str, Any]]) -> None:
    """Outside the lesson, a reader meets the results first, and the code is folded.

    Cells with nothing shown between them share a fold. A cell tagged `hide-input` has a fold of
    its own, named by the comment that it starts with.
    """
    fold = None
    in_lesson = False
    code_cells = iter(cells)
    for block in body.find_all("div", class_="cell"):
        code = block.find("div", class_="input")
        if not code:
            fold = None
            for heading in block.find_all("h2"):
                in_lesson = heading.get_text().startswith(_LESSON)
            continue
        cell = next(code_cells)
        hidden = "hide-input" in cell["metadata"].get("tags", [])
        if in_lesson and not hidden:
            fold = None
            continue
        comment = re.match(r"# (.+)", "".join(cell["source"])) if hidden else None
        if fold is None or comment:
            label = f"code: {comment[1]}" if comment else "code"
            fold = body.new_tag("details", attrs={"class": "code"})
            fold.append(body.new_tag("summary", string=label))
            code.insert_before(fold)
        fold.append(code)
        if comment or cell["outputs"]:
            fold = None


def _mark_claims(body: BeautifulSoup) -> set[str]:
    """Give each claim's box its verdict, and return the claims' ids."""
    ids = set()
    for anchor in body.select("blockquote a[id]"):
        box = anchor.find_parent("blockquote")
        verdict = anchor.find_next_sibling("strong")
        if box and verdict:
            box["data-verdict"] = verdict.get_text().lower()
            ids.add(str(anchor["id"]))
    return ids


def _link_ids(body: BeautifulSoup, table: Tag, ids: set[str]) -> None:
    for cell in table.find_all("td"):
        text = cell.get_text()
        if text in ids:
            cell.clear()
            cell.append(body.new_tag("a", href=f"#{text}", string=text))


def _make_cards(body: BeautifulSoup, table: Tag) -> None:
    """Mark a table of verdicts, so that the style sheet shows each row as a card."""
    columns = [heading.get_text() for heading in table.select("th")]
    if "verdict" not in columns[1:]:
        return
    for row in table.select("tbody tr"):
        for column, cell in zip(columns, row.select("td"), strict=False):
            cell["data-column"] = column
            if column == "verdict" and cell.get_text() in VERDICTS:
                row["data-verdict"] = cell.get_text()
            if column in _NOTE_COLUMNS:
                fold = body.new_tag("details")
                fold.extend([body.new_tag("summary", string=column), *cell.contents])
                cell.append(fold)
    if table.select("[data-verdict]"):
        table["class"] = "claims"
