"""The report of the committed notebooks, as files and in a real browser."""

import base64
import json
import os
import shutil
import subprocess
import time
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import websocket
from bs4 import BeautifulSoup

from epilib.compendium import CompendiumError, report

ROOT = Path(__file__).parents[2]
NAMES = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-port=0"
)
INSPECT = r"""(() => {
  const prose = document.body.cloneNode(true);
  prose.querySelectorAll("pre, code").forEach(node => node.remove());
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


class Browser:
    """Just enough of the DevTools protocol to load a page and ask about it."""

    def __init__(self, port, path):
        address = f"ws://127.0.0.1:{port}{path}"
        self.socket = websocket.create_connection(
            address, timeout=120, suppress_origin=True, http_no_proxy=["127.0.0.1"]
        )
        self.events, self.session = [], {}
        target = self.ask("Target.createTarget", url="about:blank")
        self.session = self.ask("Target.attachToTarget", flatten=True, **target)
        self.ask("Page.enable")
        self.ask("Network.enable")

    def ask(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params} | self.session))
        while "id" not in (message := json.loads(self.socket.recv())):
            self.events.append(message)
        return message["result"]

    def value(self, script):
        return self.ask("Runtime.evaluate", expression=script, returnByValue=True)["result"][
            "value"
        ]

    def open(self, page, width):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
        self.ask("Emulation.setDeviceMetricsOverride", **size)
        self.events.clear()
        self.ask("Page.navigate", url=page.as_uri())
        while self.value("document.readyState + location.href") != "complete" + page.as_uri():
            time.sleep(0.05)

    def seen(self, event):
        return [message["params"] for message in self.events if message["method"] == event]


@pytest.fixture
def browser(tmp_path):
    command = [CHROMIUM, *FLAGS.split(), f"--user-data-dir={tmp_path}"]
    command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            address = tmp_path / "DevToolsActivePort"
            while not address.exists() or len(address.read_text().split()) < 2:
                assert process.poll() is None, "Chromium did not start"
                time.sleep(0.05)
            browser = Browser(*address.read_text().split())
            yield browser
            browser.socket.close()
        finally:
            process.terminate()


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


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed, so no browser read the report")
def test_every_page_is_whole_offline_and_fits_a_phone(site, browser):
    maths = 0
    for page in sorted(site.glob("*.html")):
        browser.open(page, width=375)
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


def test_a_notebook_that_was_not_run_is_refused(tmp_path):
    notebook = json.loads((ROOT / "notebooks" / "00_overview.ipynb").read_text("utf-8"))
    next(c for c in notebook["cells"] if c["cell_type"] == "code")["execution_count"] = None
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "00_overview.ipynb").write_text(json.dumps(notebook))
    with pytest.raises(CompendiumError, match="00_overview.ipynb has cells that were not run"):
        report.build(tmp_path)
    assert not (tmp_path / "report").exists()
