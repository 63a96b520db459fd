import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.lab import Lab

USER_SETTINGS = "config/lab/user-settings"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("no chromium on PATH; on Debian, apt-get install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    page.set_default_timeout(120_000)
    yield page
    page.close()


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    """`lecturekit start` in an empty folder, with Jupyter's default settings."""
    home, token = tmp_path_factory.mktemp("lab"), secrets.token_hex(16)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [Path(sys.executable).with_name("lecturekit"), "start", home / "course"]
    command += ["--no-browser", "--allow-root", "--expose-app-in-browser", "--ip=127.0.0.1"]
    command += [f"--port={port}", "--LabApp.extension_manager=readonly"]
    private = {"JUPYTER_CONFIG_DIR": str(home / "config"), "JUPYTER_DATA_DIR": str(home / "data")}
    environment = {**os.environ, **private, "JUPYTER_TOKEN": token}
    environment.pop("TQDM_DISABLE", None)
    with (home / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0 or process.poll() is not None:
                    break
            time.sleep(0.2)
        assert process.poll() is None, (home / "log").read_text()
        yield f"http://127.0.0.1:{port}", token, home
    finally:
        process.terminate()
        process.wait(60)


@pytest.fixture
def lab(page, server):
    address, token, home = server
    # jupyterlab-deck saves whether it is presenting, which would carry over from the last test.
    shutil.rmtree(home / USER_SETTINGS / "@deathbeds", ignore_errors=True)
    yield Lab(page, address, token, home / "course")
    page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
