"""The manual's pages and the API reference, with their links pointed at the site."""

import inspect
import pkgutil
import posixpath
import re

from epilib.compendium.site.links import DATA_PAGE, HOME, Site

_API_PAGE = "docs/api.md"
# These lead the menu, and the other pages follow in alphabetical order.
_FIRST_PAGES = ["glossary", "papers", "running", "models", "intervals", "referees"]
_CODE_OR_LINK = re.compile(
    r"^```.*?^```|(?<!!)\[(?P<text>[^\]\n]+)\]\((?P<link>[^)\s]+)\)", re.DOTALL | re.MULTILINE
)
_PUBLIC_NAME = re.compile(r"^\| \[`(epilib[\w.]+)`\]", re.MULTILINE)  # in a row of the API page


def write_pages(site: Site) -> list[str]:
    """Write the pages, and return the entries for the menu."""
    names = sorted(path.stem for path in (HOME / "docs").glob("*.md"))
    in_order = dict.fromkeys([*(name for name in _FIRST_PAGES if name in names), *names])
    pages = [*(f"docs/{name}.md" for name in in_order), DATA_PAGE]
    for page in pages:
        text = (HOME / page).read_text(encoding="utf-8")
        reference = _reference(text) if page == _API_PAGE else ""
        site.write(page, _relinked(site, text, posixpath.dirname(page)) + reference)
    return [page.removesuffix(".md") for page in pages if page != _API_PAGE]


def _relinked(site: Site, markdown: str, folder: str) -> str:
    def relink(match: re.Match[str]) -> str:
        if match["link"] is None:  # a block of code
            return match[0]
        address = site.address(match["link"], match["text"], written_in=folder, shown_in=folder)
        return match["text"] if address is None else f"[{match['text']}]({address})"

    return _CODE_OR_LINK.sub(relink, markdown)


def _reference(api_page: str) -> str:
    """The docstring of each function and class that the API page lists."""
    directives = []
    for name in _PUBLIC_NAME.findall(api_page):
        if inspect.isclass(pkgutil.resolve_name(name)):
            directives.append(f".. autoclass:: {name}\n   :members:\n")
        else:
            directives.append(f".. autofunction:: {name}\n")
    return "\n## In full\n\n```{eval-rst}\n" + "\n".join(directives) + "```\n"
