"""Where each file of the project is on the site, so that a link works both there and on GitHub."""

import ast
import posixpath
import shutil
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import epilib

PACKAGE = Path(epilib.__file__).resolve().parent
# A wheel carries the manual inside the package; a checkout keeps it beside the package.
HOME = PACKAGE if (PACKAGE / "docs").is_dir() else PACKAGE.parent
DATA_PAGE = "data/README.md"


@dataclass(frozen=True)
class Site:
    """A site being built from the `notebooks` in `root`.

    Sphinx reads `sources`. Files that need no change go straight into `output`.
    """

    root: Path
    notebooks: list[str]
    sources: Path
    output: Path

    def page_of_notebook(self, name: str) -> str:
        return "index" if name == self.notebooks[0] else name

    def write(self, name: str, text: str) -> None:
        """Write one of Sphinx's sources."""
        path = self.sources / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")

    def raw_html(self, name: str, html: str) -> str:
        """Save a piece of HTML, and return the Markdown that includes it in a top-level page."""
        self.write(f"{name}.part", html)
        return f"```{{raw}} html\n:file: {name}.part\n```"

    def address(self, link: str, text: str, written_in: str, shown_in: str) -> str | None:
        """The site's address for a link, or None if the site lacks its target.

        `written_in` is the project's folder that the link is relative to, and `shown_in` the
        site's. A link to a source file leads to the definition that its `text` names, if any.
        """
        url = urlsplit(link)
        if url.scheme or url.netloc or not url.path:
            return link
        path = posixpath.normpath(posixpath.join(written_in, unquote(url.path)))
        target = self._place_of(path)
        if target is None:
            return None
        fragment = url.fragment
        if target.startswith("source/") and path.endswith(".py") and not fragment:
            name = text.strip("`()").split(".")[-1]
            fragment = name if name in _names_in(PACKAGE.parent / path) else ""
        relative = quote(posixpath.relpath(f"/{target}", f"/{shown_in}"))
        return f"{relative}#{fragment}" if fragment else relative

    def _place_of(self, path: str) -> str | None:
        folder, _, rest = path.partition("/")
        stem, suffix = posixpath.splitext(rest)
        if folder == "notebooks" and suffix == ".ipynb" and stem in self.notebooks:
            return f"{self.page_of_notebook(stem)}.html"
        is_manual = (folder == "docs" and suffix == ".md") or path == DATA_PAGE
        if is_manual and (HOME / path).is_file():
            return f"{folder}/{stem}.html"
        if folder == "epilib" and suffix == ".py" and (PACKAGE / rest).is_file():
            return f"source/{stem}.html"
        if folder == "epilib" and (PACKAGE / rest).is_dir():
            return "source/index.html"
        if folder == "figures" and (self.root / path).is_file():
            (self.output / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.root / path, self.output / path)
            return path
        return None


def definitions(source: str) -> list[ast.FunctionDef | ast.ClassDef]:
    """The functions and classes at the top level of a module."""
    return [
        node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef | ast.ClassDef)
    ]


def _names_in(file: Path) -> list[str]:
    return [node.name for node in definitions(file.read_text(encoding="utf-8"))]
