"""Serve a built site as a static host does, and drive its JupyterLite as a student would."""

import contextlib
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tests.browser.lab import NOTEBOOK, PANEL, Lab

SUB_PATH = "/our-class/term-1"
MINUTE = 60_000
CHROMIUMS_OWN = "content-autofill.googleapis.com:"
# With no graphics card, a spinner takes much of a core.
NO_SPINNING = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("*, ::before { animation-duration: 0s !important }");
    document.adoptedStyleSheets.push(sheet);
}"""


class Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        self.directory = str(self.server.site)
        is_ours = path.startswith(f"{SUB_PATH}/")
        is_lost = any(name in path for name in self.server.lost)
        name = path.removeprefix(SUB_PATH) if is_ours and not is_lost else "/nowhere"
        return super().translate_path(name)

    def copyfile(self, source, target):
        self.server.sent.append(Path(source.name))
        with contextlib.suppress(ConnectionError):
            super().copyfile(source, target)

    def parse_request(self):
        if not super().parse_request():
            return False
        if self.path.startswith("/"):
            return True
        if not self.path.startswith(CHROMIUMS_OWN):
            self.server.outside.append(self.path)
        self.send_error(403)
        return False

    def log_message(self, *_):
        pass


class Host(ThreadingHTTPServer):
    """The site under a sub-path. It is also the browser's proxy, and refuses every other host."""

    request_queue_size = 64

    def __init__(self, site):
        super().__init__(("127.0.0.1", 0), Handler)
        self.site, self.sent, self.outside, self.lost = site, [], [], []
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.address = self.origin + SUB_PATH
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @property
    def megabytes(self):
        return sum(path.stat().st_size for path in self.sent) / 1e6

    def new_student(self, browser):
        """A browser that has never seen the site."""
        proxy = {"server": self.origin, "bypass": "127.0.0.1"}
        context = browser.new_context(viewport={"width": 1366, "height": 768}, proxy=proxy)
        context.set_default_timeout(5 * MINUTE)
        # The student leaves a page even if the browser warns of unsaved changes.
        context.on("dialog", lambda dialog: dialog.accept())
        context.add_init_script(NO_SPINNING)
        return Lite(context.new_page(), self.address, None, self.site)


class Lite(Lab):
    @property
    def status(self):
        return self.page.locator("#lk-python")

    def open(self, name):
        """By the button on the notebook's page."""
        self.page.goto(f"{self.address}/notebooks/{name.replace('.ipynb', '.html')}")
        return self.press_run()

    def press_run(self):
        self.page.get_by_role("link", name="Run in your browser").click()
        return self.wait_until_open()

    def wait_until_open(self):
        self.page.wait_for_selector("#lk-download:enabled")
        return self.page.locator(NOTEBOOK)

    def reload(self):
        self.page.reload()
        return self.wait_until_open()

    def wait_for_python(self):
        self.page.wait_for_selector("#lk-python:is([data-state=idle], [data-state=failed])")
        assert self.status.get_attribute("data-state") == "idle", self.status.inner_text()

    def run_all(self):
        self.menu("Run", "Run All Cells")
        self.wait_until_run()

    def wait_until_run(self):
        running = f"[...{PANEL}.model.cells].some(cell => cell.executionState === 'running')"
        self.page.wait_for_function(running)
        self.page.wait_for_function(f"!{running}", polling=500, timeout=30 * MINUTE)

    def cells(self):
        return self.page.evaluate(f"{PANEL}.model.toJSON().cells")

    def errors(self):
        outputs = [out for cell in self.cells() for out in cell.get("outputs", [])]
        return [f"{out['ename']}: {out['evalue']}" for out in outputs if "ename" in out]

    def go_to(self, index):
        # After the slides close, the page holds their cell in view until the reader scrolls.
        self.page.locator(f"{NOTEBOOK} .jp-Notebook").dispatch_event("wheel")
        self.page.evaluate(f"{PANEL}.content.activeCellIndex = {index}")
        self.page.evaluate(f"{PANEL}.content.scrollToItem({index}, 'start')")
        return self.page.locator(f"{NOTEBOOK} .jp-Cell.jp-mod-active")
