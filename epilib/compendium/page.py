"""One executed notebook as an HTML page that needs no network and no script."""

import html
import re
from functools import cache
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from bs4.element import PreformattedString
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_TEX = re.compile(r"\$\$(.+?)\$\$|\$([^$\n]+?)\$", re.DOTALL)
_LONG_CELL = 60  # characters; a table's cell with more gets a wider column


def render(notebook: str, code: bool = True) -> BeautifulSoup:
    """The body of the page. Without `code`, cells tagged `notebook-only` are left out too."""
    document = nbformat.reads(notebook, as_version=4)
    if not code:
        kept = (c for c in document.cells if "notebook-only" not in c.metadata.get("tags", []))
        document.cells = list(kept)
    outputs = [output for cell in document.cells for output in cell.get("outputs", [])]
    alts = [o.data.get("text/plain", "") for o in outputs if "image/png" in o.get("data", {})]
    body = BeautifulSoup(_exporter(code).from_notebook_node(document)[0], "html.parser")
    for image, alt in zip(body.select(".output_png img"), alts, strict=True):
        image["alt"] = alt
    for anchor in body.select("a.anchor-link"):
        anchor.decompose()
    for table in body.select("table"):
        table.wrap(body.new_tag("div", attrs={"class": "scroll"}))
    for cell in body.select("td"):
        if len(cell.get_text()) > _LONG_CELL:
            cell["class"] = "long"
    for text in body.find_all(string=_TEX):
        if not text.find_parent(["code", "pre", "style"]):
            text.replace_with(BeautifulSoup(_with_mathml(str(text)), "html.parser"))
    for slot in body.find_all("div", class_="source"):
        coloured = highlight(slot.get_text(), PythonLexer(), HtmlFormatter())
        slot.replace_with(PreformattedString(coloured))
    return body


@cache
def _exporter(code: bool) -> HTMLExporter:
    """It leaves the code plain, to be coloured last: parsing its spans would take half the time."""
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=not code,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
        exclude_anchor_links=False,
        filters={"highlight_code": _plain_source},
    )
    exporter.log.disabled = True  # it warns of the alt texts that `render` sets
    return exporter


def _plain_source(source: str, **_: object) -> str:
    return f'<div class="source"><pre>{html.escape(source)}</pre></div>'


def whole_page(body: BeautifulSoup, navigation: str = "", head: str = "") -> str:
    """A page that stands alone, with its style sheet inside it."""
    heading = body.find("h1")
    title = html.escape(heading.get_text() if heading else "Notebook")
    css = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    css += HtmlFormatter(style="friendly", nobackground=True).get_style_defs(".highlight")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{title}</title><style>{css}</style>{head}</head>\n'
        f"<body>{navigation}<main>{body}</main></body></html>\n"
    )


def _with_mathml(text: str) -> str:
    parts = []
    position = 0
    for match in _TEX.finditer(text):
        parts.append(html.escape(text[position : match.start()]))
        mathml = convert(match[1] or match[2], display="block" if match[1] else "inline")
        parts.append(f'<span class="scroll">{mathml}</span>' if match[1] else mathml)
        position = match.end()
    return "".join(parts) + html.escape(text[position:])
