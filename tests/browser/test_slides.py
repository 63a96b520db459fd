"""Every lecture as a page before it is run, and as the slides that Present makes of it."""

from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect

from tests.browser.lab import FAULTS, PANEL, write_notebook
from tests.browser.slides import MEASURE, SLIDE, faults_at_both_sizes, place, turn_through
from tests.notebooks.rules import is_slide, pictures

LECTURES = sorted(Path(__file__).resolve().parents[2].glob("notebooks/*.ipynb"))
AS_SLIDE = {"slideshow": {"slide_type": "slide"}}


def wait_for_maths(page):
    """Typesetting runs in the background; maths that never renders is reported as a fault."""
    for _ in range(100):
        if "$" not in "".join(page.locator(".jp-RenderedMarkdown").all_text_contents()):
            break
        page.wait_for_timeout(200)


@pytest.mark.parametrize("path", LECTURES, ids=lambda path: path.stem)
def test_reads_well_before_running_and_every_slide_keeps_the_rules(path, lab, page):
    notebook, cells = lab.open(path.name), nbformat.read(path, 4).cells
    lab.wait_until_drawn()
    shown = notebook.locator(".jp-RenderedImage img[alt]:visible")
    expect(shown).to_have_count(sum(map(pictures, cells)), timeout=60_000)
    wait_for_maths(page)
    assert notebook.evaluate(FAULTS) == []

    lab.present()
    assert place(page) == (1, sum(map(is_slide, cells)))
    assert faults_at_both_sizes(page) == []


def test_run_all_then_present_opens_slide_1_and_a_clicker_turns_past_a_live_slider(lab, page):
    notebook = lab.open("09_museum.ipynb")
    lab.menu("Run", "Run All Cells")
    lab.wait_until_run()
    lab.present()
    slide = page.locator(SLIDE)
    assert place(page)[0] == 1 and slide.evaluate(MEASURE) == []

    for _ in turn_through(page, "PageDown"):
        if slide.locator(".noUi-handle").count():
            break
    number, picture = place(page)[0], slide.locator("img.widget-image")
    before = picture.screenshot()
    address, handle = picture.get_attribute("src"), slide.locator(".noUi-handle").first
    at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.press("ArrowLeft" if at_top else "ArrowRight")
    expect(picture).not_to_have_attribute("src", address, timeout=60_000)
    assert picture.screenshot() != before and place(page)[0] == number
    page.keyboard.press("PageDown")
    assert place(page)[0] == number + 1

    for _ in turn_through(page, "PageDown"):
        if slide.locator("details[open]").count():
            break
    number = place(page)[0]
    page.keyboard.press("Escape")
    expect(page.locator(".jp-Deck")).to_have_count(0)
    assert notebook.locator("details[open]").count() == 0
    lab.menu("Run", "Present from Selected Cell")
    assert place(page)[0] == number


@pytest.mark.parametrize("mode", ["contentVisibility", "full"])
def test_present_on_a_lecture_just_opened_leaves_no_slide_blank(mode, lab, page):
    """The two modes are the defaults of newer and older JupyterLabs."""
    lab.open("09_museum.ipynb")
    settings = f"{PANEL}.content.notebookConfig"
    page.evaluate(f"{settings} = {{...{settings}, windowingMode: {mode!r}}}")
    lab.present()
    lab.wait_until_drawn()
    assert faults_at_both_sizes(page) == []


def test_a_cell_that_fails_is_shown_instead_of_empty_slides(lab, page):
    title, later = (
        new_markdown_cell("# A", metadata=AS_SLIDE),
        new_code_cell("1", metadata=AS_SLIDE),
    )
    write_notebook(lab.folder / "fails.ipynb", title, new_code_cell("1 / 0"), later)
    notebook = lab.open("fails.ipynb")
    notebook.get_by_text("Present", exact=True).click()
    expect(notebook.get_by_text("ZeroDivisionError").first).to_be_visible(timeout=60_000)
    expect(page.locator(".jp-Deck")).to_have_count(0)
    assert page.evaluate(f"{PANEL}.content.activeCellIndex") == 1


def test_planted_faults_are_found(lab, page):
    texts = ["## A\n\n<sub><sub>x</sub></sub>", "No heading", "## A\n" + "- x\n" * 20]
    cells = [new_markdown_cell(text) for text in [*texts, "#### A\n" + "a " * 70]]
    tall = "# A\nimport matplotlib.pyplot as plt\nplt.subplots(figsize=(2, 4));"
    cells.append(new_code_cell(tall, metadata={"alt": "Axes"}))
    for cell in cells:
        cell.metadata.update(AS_SLIDE)
    write_notebook(lab.folder / "faulty.ipynb", *cells)
    lab.open("faulty.ipynb")
    lab.present()
    found = [page.locator(SLIDE).evaluate(MEASURE) for _ in turn_through(page, "PageDown")]
    kinds = [{fault.partition(":")[0] for fault in faults} for faults in found]
    assert kinds == [{"small"}, {"no heading"}, {"overflows"}, {"wordy"}, {"narrow"}]
