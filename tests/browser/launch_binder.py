"""Start Binder's server, and use it as a student would. .ci/binder runs this.

The arguments are a published folder, and then the words that run a command inside the image.
"""

import contextlib
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import unquote

import nbformat
from playwright.sync_api import expect, sync_playwright

from tests.browser.lab import PANEL, Lab
from tests.browser.slides import MEASURE, PATIENT, SLIDE, drag_slider, turn_through

FIRST = "notebooks/00_start_here.ipynb"
# Its first slider can move to the right. The workspace opens lecture 00 whatever the link says.
LINKED = "notebooks/04_constructing_nhpp.ipynb"
BASE_URL = "/user/owner-repository/"
# Where Binder listens on every address, we listen on the loopback alone.
FOR_THE_TEST = ["--ip=127.0.0.1", "--no-browser", "--allow-root"]
FOR_THE_TEST += ["--LabApp.expose_app_in_browser=True", "--ServerApp.port_retries=0"]


def repo2docker_command(token):
    return ["jupyter", "notebook", "--ServerApp.default_url=/lab", f"--ServerApp.token={token}"]


def binderhub_command(token):
    """BinderHub's spawner gives each setting under its old name and its new one."""
    settings = [f"base_url={BASE_URL}", f"token={token}", "trust_xheaders=True"]
    applications = ["NotebookApp", "ServerApp"]
    return ["jupyter-lab", *(f"--{name}.{one}" for name in applications for one in settings)]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def serving(command):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.NamedTemporaryFile() as log:
        command = [*command, *FOR_THE_TEST, f"--port={port}"]
        server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 300
            while not is_listening(port):
                assert server.poll() is None and time.monotonic() < deadline, "no server started"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
            said = Path(log.name).read_text()
            assert "lecturekit.classroom.uploads | extension was successfully loaded" in said
            assert not re.search("extension failed|error (adding|linking) extension", said)
        except BaseException:
            print(Path(log.name).read_text(), file=sys.stderr)
            raise
        finally:
            server.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                server.wait(20)
            server.kill()


def linked_path(public):
    """Where the Binder link in the students' README sends the browser once the server is up."""
    row = rf"\({LINKED}\).*?https://mybinder\.org/\S+\?urlpath=([^)&]+)"
    return unquote(re.search(row, (public / "README.md").read_text("utf-8"))[1])


def printed(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return "".join("".join(one["text"]) for one in outputs if one.get("name") == "stdout")


def has_slider(slide):
    # Measuring waits until the slide is drawn.
    slide.evaluate(MEASURE)
    return slide.locator(".noUi-handle").count() > 0


def run_the_linked_lecture(lab):
    page = lab.page
    lab.visit(f"/{linked_path(lab.folder)}?")
    expect(page).to_have_title(re.compile(Path(LINKED).name[:10]), **PATIENT)
    page.wait_for_function(f"{PANEL}.sessionContext.session?.kernel?.status === 'idle'")
    assert lab.title == LINKED
    lab.command("notebook:clear-all-cell-outputs")
    # Present runs every cell. The role leaves out the button of the lecture in the tab behind.
    page.get_by_role("toolbar").get_by_text("Present", exact=True).click()
    page.wait_for_selector(".lk-stage:not(.lk-running)")
    stored = printed(nbformat.read(lab.folder / LINKED, 4).cells)
    assert stored and printed(page.evaluate(f"{PANEL}.model.toJSON().cells")) == stored
    expect(page.get_by_text("Jupyter news")).to_have_count(0)
    assert any(has_slider(page.locator(SLIDE)) for _ in turn_through(page))
    drag_slider(page)


def main(public, inside):
    chromium = shutil.which("chromium") or shutil.which("google-chrome")
    if chromium is None:
        sys.exit("There is no chromium on PATH; on Debian, apt-get install chromium")
    token = secrets.token_hex(16)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def new_page():
            page = browser.new_page(viewport={"width": 1920, "height": 1080})
            page.set_default_timeout(PATIENT["timeout"])
            return page

        with serving([*inside, *repo2docker_command(token)]) as address, new_page() as page:
            lab = Lab(page, address, token, public)
            lab.visit("/lab?")
            assert lab.title == FIRST
        print(f"Under repo2docker's command, JupyterLab opens at {FIRST}")

        with serving([*inside, *binderhub_command(token)]) as address, new_page() as page:
            run_the_linked_lecture(Lab(page, address + BASE_URL.rstrip("/"), token, public))
        print(f"The link opens {LINKED}, which prints its stored output, and a slider redraws")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
