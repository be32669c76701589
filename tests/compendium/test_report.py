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
WITH_CHARTS = [path for path in sorted(ROOT.glob("notebooks/*.ipynb")) if store.charts(path)]
INSPECT = r"""(() => {
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code, script, style").forEach(node => node.remove());
  const maths = [...document.querySelectorAll("math")];
  return {
    tex: prose.textContent.match(/\$|\\[a-zA-Z]+/g),
    broken: [...document.images].filter(i => !i.naturalWidth || i.alt.length < 20).length,
    images: document.images.length,
    maths: maths.length,
    unseen: maths.filter(m => !m.getBoundingClientRect().height).length,
    width: document.documentElement.scrollWidth,
    font: parseFloat(getComputedStyle(document.querySelector("main p")).fontSize),
  };
})()"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Built in one place and read in another, as after mailing."""
    root = tmp_path_factory.mktemp("built")
    for part in ("notebooks", "figures"):
        shutil.copytree(ROOT / part, root / part, ignore=shutil.ignore_patterns("scratch"))
    moved = shutil.move(report.build(root).parent, tmp_path_factory.mktemp("my mail"))
    shutil.rmtree(root)
    return Path(moved)


def test_every_link_and_anchor_works_after_the_folder_is_moved(site):
    pages = {
        p.name: BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in site.glob("*.html")
    }
    ids = {name: {unquote(n["id"]) for n in page.select("[id]")} for name, page in pages.items()}
    assert len(pages) == len(list(ROOT.glob("notebooks/*.ipynb")))
    for name, page in pages.items():
        links = [urlsplit(link["href"]) for link in page.select("a[href]")]
        assert set(pages) <= {link.path for link in links}
        for link in (link for link in links if not link.scheme):
            assert (site / (link.path or name)).is_file(), (name, link)
            assert not link.fragment or unquote(link.fragment) in ids[link.path or name]
    assert len(pages["index.html"].select('a[href*=".html#"]')) >= 63


def test_every_page_is_whole_offline_and_fits_a_phone(site, browser):
    maths = 0
    for page in sorted(site.glob("*.html")):
        browser.open(page, width=375)
        browser.wait_for("!document.querySelector(':not(.live) > script.chart')")
        browser.value("document.querySelectorAll('details').forEach(fold => fold.open = true)")
        found = browser.value(INSPECT)
        asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
        assert [url for url in asked if not url.startswith("data:")] == [page.as_uri()]
        assert not browser.seen("Network.loadingFailed")
        assert found["images"] and found["font"] >= 16 and found["width"] <= 375, page.name
        assert (found["tex"], found["broken"], found["unseen"]) == (None, 0, 0), page.name
        maths += found["maths"]
        if folder := os.environ.get("SCREENSHOTS"):
            shot = browser.ask("Page.captureScreenshot")["data"]
            Path(folder, f"{page.stem}.png").write_bytes(base64.b64decode(shot))
    assert maths > 100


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
    page = BeautifulSoup((site / "01_sir_belarus.html").read_text("utf-8"), "html.parser")
    assert page.select_one("#pages [aria-current]").text == page.h1.text == page.title.text
    assert [a.text for a in page.select("main .contents a")] == [h.text for h in page.select("h2")]


def test_the_claims_filter_by_verdict_even_without_scripts(site, browser):
    verdicts = Counter(claim["verdict"] for claim in store.read_claims(ROOT / "figures"))
    shown = "[...document.querySelectorAll('.claims tbody tr')].filter(r => r.checkVisibility())"
    browser.open(site / "index.html", width=1200, scripts=False)
    for verdict, count in [*verdicts.items(), ("all", verdicts.total())]:
        browser.value(f"document.querySelector('[value=\"{verdict}\"]').click()")
        found = browser.value(
            shown + ".map(r => r.querySelector('[data-column=verdict]').innerText)"
        )
        assert len(found) == count and set(found) == ({verdict} & set(verdicts) or set(verdicts))


def test_code_is_folded_until_it_is_asked_for(site, browser):
    shown = "[...document.querySelectorAll('div.input')].filter(c => c.checkVisibility()).length"
    cells = store.read_cells(ROOT / "notebooks" / "01_sir_belarus.ipynb")
    browser.open(site / "01_sir_belarus.html", width=1200)
    assert browser.value(shown) == 0
    labels = browser.value("[...document.querySelectorAll('.code summary')].map(s => s.innerText)")
    hidden = [
        cell["source"][0] for cell in cells if "hide-input" in cell["metadata"].get("tags", [])
    ]
    comments = [f"code: {line[2:].strip()}" for line in hidden if line.startswith("# ")]
    assert [label for label in labels if label != "code"] == comments
    browser.value("document.querySelector('#all-code').click()")
    assert browser.value(shown) == sum(cell["cell_type"] == "code" for cell in cells)


def test_the_article_is_linked_only_if_it_is_there_and_is_never_removed(tmp_path):
    root = shutil.copytree(Path(__file__).with_name("version_1"), tmp_path / "out")
    assert "article.pdf" not in report.build(root).read_text("utf-8")
    (root / "report" / "article.pdf").write_text("an article")
    for _ in range(2):
        assert 'href="article.pdf"' in report.build(root).read_text("utf-8")
    assert (root / "report" / "article.pdf").read_text() == "an article"


def test_a_notebook_that_was_not_run_is_refused(tmp_path):
    notebook = json.loads((ROOT / "notebooks" / "00_overview.ipynb").read_text("utf-8"))
    next(c for c in notebook["cells"] if c["cell_type"] == "code")["execution_count"] = None
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "00_overview.ipynb").write_text(json.dumps(notebook))
    with pytest.raises(CompendiumError, match="00_overview.ipynb has cells that were not run"):
        report.build(tmp_path)
    assert not (tmp_path / "report").exists()
