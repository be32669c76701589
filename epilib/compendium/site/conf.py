"""Sphinx's settings. Nothing here may load from the network, since the site works offline."""

from typing import Any

from docutils import nodes

import epilib
from epilib.compendium.site.library import address_of_source

project = "epilib"
release = epilib.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.linkcode"]

myst_all_links_external = True  # `links.Site` has already worked out every address
myst_heading_anchors = 4
suppress_warnings = ["misc.highlighting_failure"]  # a sample file may be in no known language
default_role = "literal"  # a docstring's `name` is code
highlight_language = "none"
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = "Five COVID-19 papers, checked"
html_static_path = ["static"]
html_css_files = ["report.css"]
html_js_files = ["report.js"]
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # a page that is opened as a file cannot fetch the others
html_use_index = False
html_domain_indices = False


def linkcode_resolve(domain: str, info: dict[str, str]) -> str:
    """Where the link "source" beside a function in the API reference leads."""
    return "../" + address_of_source(info["module"], info["fullname"])


def _add_githubs_anchors(app: Any, document: nodes.document) -> None:
    """Links to headings are written as GitHub spells them, which is not always as Sphinx does."""
    for section in document.findall(nodes.section):
        slug = section.get("slug")
        if slug and slug not in section["ids"]:
            section["ids"].append(slug)


def setup(app: Any) -> None:
    app.connect("doctree-read", _add_githubs_anchors)
