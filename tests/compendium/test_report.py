"""The report of the committed notebooks, as files and in a real browser."""

import base64
import json
import os
import shutil
from collections import Counter
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup

from epilib.compendium import CompendiumError, report, store

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))
WITH_CHARTS = [path for path in NOTEBOOKS if store.charts(path)]
INSPECT = r"""(() => {
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style").forEach(node => node.remove());
  const article = document.querySelector("article");
  const edge = article.getBoundingClientRect().right + 1;
  const cards = [...document.querySelectorAll(".card, .card p, .claims tbody :is(tr, td)")];
  const maths = [...document.querySelectorAll("math")];
  return {
    tex: prose.textContent.match(/\$|\\[a-zA-Z]+/g),
    broken: [...document.images].filter(i => !i.naturalWidth || i.alt.length < 20).length,
    images: document.images.length,
    maths: maths.length,
    unseen: maths.filter(m => !m.getBoundingClientRect().height).length,
    width: document.documentElement.scrollWidth,
    clipped: [...cards, ...document.images].filter(box =>
      box.getBoundingClientRect().right > edge || box.scrollWidth > box.clientWidth + 1).length,
    font: parseFloat(getComputedStyle(article).fontSize),
  };
})()"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Built in one place and read in another, as after mailing."""
    root = tmp_path_factory.mktemp("built")
    for part in ("notebooks", "figures"):
        shutil.copytree(ROOT / part, root / part, ignore=shutil.ignore_patterns("scratch"))
    warnings = []
    first_page = report.build(root, warnings.append)
    assert warnings == []
    moved = shutil.move(first_page.parent, tmp_path_factory.mktemp("my mail"))
    shutil.rmtree(root)
    return Path(moved)


def read(page):
    return BeautifulSoup(page.read_text("utf-8"), "html.parser")


def test_every_link_and_anchor_works_after_the_folder_is_moved(site):
    pages = {path.resolve(): read(path) for path in site.rglob("*.html")}
    ids = {path: {unquote(n["id"]) for n in page.select("[id]")} for path, page in pages.items()}
    broken = []
    for path, page in pages.items():
        for link in (urlsplit(a["href"]) for a in page.select("a[href]")):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            has_anchor = not link.fragment or unquote(link.fragment) in ids.get(target, ())
            if not link.scheme and not (target.is_file() and has_anchor):
                broken.append((path.name, link.geturl()))
    assert broken == []


def test_a_trail_leads_from_each_claim_to_its_cell_and_on_to_the_source(site):
    claims = store.read_claims(ROOT / "figures")
    links = [a["href"] for a in read(site / "claims.html").select(".card a")]
    assert links == [f"{claim['notebook']}.html#{claim['id']}" for claim in claims]
    for name in "03_delay_model", "05_multi_exponent":
        page = read(site / f"{name}.html")
        assert page.select('article a[href^="source/models/smoother.html"]')
        assert page.select('article a[href^="docs/glossary.html#"]')
    assert "def smooth(" in read(site / "source/models/smoother.html").get_text()
    assert read(site / "docs/api.html").find(id="epilib.fit").select('a[href*="source/"]')


@pytest.mark.parametrize("width", [390, 1280, 1920])
def test_every_page_is_whole_offline_and_nothing_overflows(site, browser, width):
    maths = 0
    pages = [*site.glob("*.html"), *site.glob("d*/*.html"), site / "source/models/smoother.html"]
    for page in sorted(set(pages) - {site / "search.html"}):
        browser.open(page, width)
        browser.wait_for("!document.querySelector(':not(.live) > script.chart')")
        browser.value("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        found = browser.value(INSPECT)
        asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
        assert [url for url in asked if not url.startswith(("data:", site.as_uri()))] == []
        assert not browser.seen("Network.loadingFailed"), page.name
        assert found["font"] >= 16 and found["width"] <= width, page.name
        faults = {name: found[name] for name in ("tex", "broken", "unseen", "clipped")}
        assert not any(faults.values()), (page.name, faults)
        maths += found["maths"]
        if folder := os.environ.get("SCREENSHOTS"):
            shot = browser.ask("Page.captureScreenshot")["data"]
            Path(folder, f"{page.stem}-{width}.png").write_bytes(base64.b64decode(shot))
    assert maths > 50


@pytest.mark.parametrize("notebook", WITH_CHARTS, ids=lambda path: path.stem)
def test_each_slider_of_a_notebooks_chart_changes_the_drawing(site, browser, notebook):
    pytest.importorskip("vl_convert")
    drawing = "[...document.querySelectorAll('.mark-line path')].map(p => p.outerHTML).join()"
    browser.open(site / f"{notebook.stem}.html", width=1200)
    browser.wait_for("document.querySelector('.live input')")
    for number in range(browser.value("document.querySelectorAll('figure input').length")):
        browser.value(f"""
            var slider = document.querySelectorAll('figure input')[{number}];
            var before = {drawing}, start = slider.value;
            start == slider.max ? slider.stepDown() : slider.stepUp();
            slider.dispatchEvent(new Event('input'));
        """)
        browser.wait_for(f"{drawing} != before")
        browser.value("slider.value = start; slider.dispatchEvent(new Event('input'))")
        browser.wait_for(f"{drawing} == before")


def test_the_menu_gives_titles_and_each_page_its_contents(site):
    page = read(site / "01_sir_belarus.html")
    assert page.select_one(".sidebar-tree a.current").text == page.h1.text.rstrip("¶")
    contents = [link.text for link in page.select(".toc-tree ul ul a")]
    assert contents == [
        heading.text.rstrip("¶") for heading in page.select("section > :is(h2, h3)")
    ]


def test_the_claims_filter_by_verdict_even_without_scripts(site, browser):
    verdicts = Counter(claim["verdict"] for claim in store.read_claims(ROOT / "figures"))
    shown = "[...document.querySelectorAll('.card')].filter(card => card.checkVisibility())"
    browser.open(site / "claims.html", width=1200, scripts=False)
    for verdict, count in [*verdicts.items(), ("all", verdicts.total())]:
        browser.value(f"document.querySelector('[value=\"{verdict}\"]').click()")
        found = browser.value(shown + ".map(card => card.querySelector('strong').innerText)")
        assert len(found) == count and set(found) == ({verdict} & set(verdicts) or set(verdicts))


def test_the_lessons_code_is_shown_and_the_rest_is_folded_until_it_is_asked_for(site, browser):
    shown = "[...document.querySelectorAll('div.input')].filter(c => c.checkVisibility()).length"
    cells = store.read_cells(ROOT / "notebooks" / "03_delay_model.ipynb")
    code_cells = sum(cell["cell_type"] == "code" for cell in cells)
    browser.open(site / "03_delay_model.html", width=1200)
    assert 10 < browser.value(shown) < code_cells
    browser.value("document.querySelector('#all-code').click()")
    assert browser.value(shown) == code_cells


def test_the_article_is_linked_only_if_it_is_there_and_is_never_removed(site, tmp_path):
    assert not (site / "article.html").exists()
    root = shutil.copytree(Path(__file__).with_name("version_1"), tmp_path / "out")
    store.write_text(root / "report" / "article.pdf", "an article")
    assert 'href="article.html"' in report.build(root).read_text("utf-8")
    assert 'href="article.pdf"' in (root / "report" / "article.html").read_text("utf-8")
    assert (root / "report" / "article.pdf").read_text() == "an article"


def test_a_notebook_that_was_not_run_is_refused(tmp_path):
    notebook = json.loads((ROOT / "notebooks" / "00_overview.ipynb").read_text("utf-8"))
    next(c for c in notebook["cells"] if c["cell_type"] == "code")["execution_count"] = None
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "00_overview.ipynb").write_text(json.dumps(notebook))
    with pytest.raises(CompendiumError, match="00_overview.ipynb has cells that were not run"):
        report.build(tmp_path)
    assert not (tmp_path / "report").exists()
