"""A page for each of the library's source files, with an anchor at each function and class."""

import ast
import inspect
from importlib import import_module
from itertools import groupby
from pathlib import Path

from epilib.compendium.site.links import PACKAGE, Site, definitions

_FENCE = "`" * 6  # longer than any run of backticks in the source
# The core comes first, in the order in which a referee would read it.
_PACKAGES = ["models", "inference", "datasets", "plots", "compendium"]


def write_pages(site: Site) -> list[str]:
    """Write the pages and their index, and return the entries for the menu."""
    files = sorted((path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py")), key=_order)
    index = ["# The library's source", "The papers' equations are in `epilib/models`."]
    for folder, in_folder in groupby(files, key=lambda file: file.parent):
        index.append(f"## `{Path('epilib', folder).as_posix()}`")
        entries = []
        for file in in_folder:
            source = (PACKAGE / file).read_text(encoding="utf-8")
            page = file.with_suffix("").as_posix()
            site.write(f"source/{page}.md", _page(file, source))
            summary = (ast.get_docstring(ast.parse(source)) or "").partition("\n")[0]
            entries.append(f"- [`{file.name}`]({page}.html): {summary}")
        index.append("\n".join(entries))
    site.write("source/index.md", "\n\n".join(index) + "\n")
    return ["docs/api", "source/index"]


def address_of_source(module: str, name: str) -> str:
    """The address of the definition of `module.name`, or of the class that holds it."""
    defined = getattr(import_module(module), name.split(".")[0])
    file = Path(inspect.getfile(inspect.unwrap(defined))).resolve().relative_to(PACKAGE)
    return f"source/{file.with_suffix('.html').as_posix()}#{defined.__name__}"


def _order(file: Path) -> tuple[int, Path, str]:
    package = file.parts[0]
    rank = _PACKAGES.index(package) if package in _PACKAGES else len(_PACKAGES)
    return rank, file.parent, file.name


def _page(file: Path, source: str) -> str:
    """The file in pieces, each starting at a definition, with its lines numbered throughout."""
    lines = source.splitlines()
    names = {1: ""}  # by the number of the line at which a piece starts
    for node in definitions(source):
        names[min(part.lineno for part in [node, *node.decorator_list])] = node.name
    ends = [*list(names)[1:], len(lines) + 1]

    parts = ["---\norphan: true\nnosearch: true\n---", f"# `epilib/{file.as_posix()}`"]
    for (start, name), end in zip(names.items(), ends, strict=True):
        if name:
            parts.append(f'<div id="{name}" class="definition"></div>')
        code = "\n".join(lines[start - 1 : end - 1]).rstrip()
        parts.append(f"{_FENCE}{{code-block}} python\n:lineno-start: {start}\n\n{code}\n{_FENCE}")
    return "\n\n".join(parts) + "\n"
