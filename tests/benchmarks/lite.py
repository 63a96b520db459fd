"""Run lectures in a site built with --lite: python -m tests.benchmarks.lite SITE [NN ...]

Each lecture opens by its button, in a Chromium that has never seen the site and can reach no other
host, so build with --pyodide. Prints errors and the lines that differ from the stored output, then
a table. The first load is what the host sent between the click and the end of the run.
"""

import argparse
import difflib
import functools
import gzip
import shutil
import sys
import time
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

from tests.browser.lite import Host

MOST_MEGABYTES = 60
HEADING = """
| Lecture | Until ready (s) | Run All (s) | First load (MB) | Gzipped (MB) | Errors | Differences |
|---|--:|--:|--:|--:|--:|--:|"""


def lines_of(cell):
    """What a cell shows. A picture counts, but not its pixels; a progress bar does not."""
    text = ""
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        plain = "".join(data.get("text/plain", ""))
        if "%|" in plain + "".join(output.get("text", "")):
            continue
        if "image/png" in data:
            text += "[a picture]\n"
        else:
            text += "".join(output.get("text", f"{plain}\n"))
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def differences(stored, found):
    for index, cells in enumerate(zip(stored, found, strict=True)):
        changes = [line for line in difflib.ndiff(*map(lines_of, cells)) if line[0] in "-+"]
        if changes:
            yield "\n  ".join([f"cell {index}:", *changes])


@functools.cache
def gzipped_size(path):
    return len(gzip.compress(path.read_bytes(), 6))


def run(browser, site, path):
    """Prints the lecture's faults. Returns its row, and whether it met every goal."""
    with Host(site) as host:
        lite = host.new_student(browser)
        lite.page.goto(f"{host.address}/notebooks/{path.stem}.html")
        host.sent.clear()
        clicked = time.monotonic()
        lite.press_run()
        lite.wait_for_python()
        ready = time.monotonic()
        lite.run_all()
        times = f"{ready - clicked:.0f} | {time.monotonic() - ready:.0f}"
        errors = lite.errors() + [f"a request to {address}" for address in host.outside]
        changed = list(differences(nbformat.read(path, 4).cells, lite.cells()))
        lite.page.context.close()
    for fault in errors + changed:
        print(f"{path.stem}, {fault}", flush=True)
    raw, gzipped = host.megabytes, sum(map(gzipped_size, host.sent)) / 1e6
    row = f"| {path.stem} | {times} | {raw:.1f} | {gzipped:.1f} | {len(errors)} | {len(changed)} |"
    return row, raw < MOST_MEGABYTES and not errors and not changed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    parser.add_argument("numbers", nargs="*", default=[""], metavar="NN")
    given = parser.parse_args()
    if not (given.site / "lite/pyodide").is_dir():
        parser.error(f"{given.site} was not built with --lite --pyodide FOLDER")
    lectures = sorted(given.site.glob("lite/files/*.ipynb"))
    for number in given.numbers:
        if not any(path.name.startswith(number) for path in lectures):
            parser.error(f"there is no lecture {number}")
    chosen = [path for path in lectures if path.name.startswith(tuple(given.numbers))]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        rows, met = zip(*(run(browser, given.site, path) for path in chosen), strict=True)
    print(HEADING, *rows, sep="\n")
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
