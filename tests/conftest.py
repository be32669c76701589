"""What all tests share: seeded property tests, and a real browser."""

import json
import os
import shutil
import subprocess
import time

import pytest
import websocket
from hypothesis import HealthCheck, settings

NAMES = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-port=0"
)

# Property tests draw the same few examples on every run, however slow the machine is.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


class Browser:
    """Just enough of the DevTools protocol to load a page, offline, and ask about it."""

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
        link = {"latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
        self.ask("Network.emulateNetworkConditions", offline=True, **link)

    def ask(self, method, **params):
        self.socket.send(json.dumps({"id": 1, "method": method, "params": params} | self.session))
        while "id" not in (message := json.loads(self.socket.recv())):
            self.events.append(message)
        return message["result"]

    def value(self, script):
        answer = self.ask("Runtime.evaluate", expression=script, returnByValue=True)
        assert "exceptionDetails" not in answer, answer["exceptionDetails"]
        return answer["result"].get("value")

    def wait_for(self, script):
        deadline = time.monotonic() + 120
        while not self.value(f"Boolean({script})"):
            assert time.monotonic() < deadline, f"this never came true: {script}"
            time.sleep(0.05)

    def open(self, page, width, scripts=True):
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 600}
        self.ask("Emulation.setDeviceMetricsOverride", **size)
        self.ask("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.events.clear()
        self.ask("Page.navigate", url=page.as_uri())
        while self.value("document.readyState + location.href") != "complete" + page.as_uri():
            time.sleep(0.05)

    def seen(self, event):
        return [message["params"] for message in self.events if message["method"] == event]


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    if not CHROMIUM:
        pytest.skip("Chromium is not installed, so no browser read the pages")
    tmp_path = tmp_path_factory.mktemp("chromium")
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
