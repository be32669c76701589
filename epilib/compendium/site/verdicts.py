"""The page of every claim and the page of our findings, as cards that lead to their cells."""

from collections import Counter
from pathlib import Path
from typing import Any

from jinja2 import Template

from epilib.compendium import store
from epilib.compendium.claims import VERDICTS
from epilib.compendium.prose import rounded
from epilib.compendium.site.links import Site

_TEMPLATE = Path(__file__).with_name("parts.html.jinja").read_text(encoding="utf-8")
PARTS: Any = Template(_TEMPLATE, autoescape=True).make_module({"rounded": rounded})


def write_pages(site: Site) -> list[str]:
    """Write the pages that the stored results allow, and return the entries for the menu."""
    menu = []
    claims = _rows(site, store.CLAIMS)
    if claims:
        counts = Counter(claim["verdict"] for claim in claims)
        cards = site.raw_html("claims", PARTS.claims(claims, counts, VERDICTS))
        site.write("claims.md", f"# Every claim\n\n{cards}\n")
        menu.append("claims")

    findings = _rows(site, store.FINDINGS)
    if findings:
        cards = site.raw_html("findings", PARTS.findings(findings))
        site.write("findings.md", f"# Our findings\n\n{cards}\n")
        menu.append("findings")

    if (site.root / "report" / "article.pdf").is_file():
        link = "The replication study is [a PDF](article.pdf), typeset from the same results."
        site.write("article.md", f"# The article\n\n{link}\n")
        menu.append("article")
    return menu


def _rows(site: Site, table: str) -> list[dict[str, str]]:
    """The table's rows, each with the `address` of the cell that computes it."""
    path = site.root / "figures" / table
    rows = store.read_rows(path) if path.is_file() else []
    for row in rows:
        cell = f"{row.get('notebook')}.ipynb#{row['id']}"
        row["address"] = site.address(cell, "", written_in="notebooks", shown_in="") or ""
    return rows
