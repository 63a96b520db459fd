"""The site's JupyterLite, from a static host under a sub-path, with every other host refused."""

import csv
import json
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pytest
from openpyxl import Workbook
from playwright.sync_api import expect

from lecturekit.classroom._publishing.solutions import gives_away
from scripts.site_parts import lite as lite_build
from scripts.site_parts import pyodide
from tests.browser.lab import PANEL
from tests.browser.lite import MINUTE, Host, Lite
from tests.browser.slides import SLIDE
from tests.browser.test_workbench import (
    answer_and_see_the_plan,
    downloaded_servers,
    shows,
    upload,
    write_log,
)
from tests.pyodide import pyodide_folder

ROOT = Path(__file__).resolve().parents[2]
LECTUREKIT = Path(sys.executable).with_name("lecturekit")
HOMEWORK = "homework/hw1_point_processes.ipynb"
PATIENT = {"timeout": 3 * MINUTE}


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    """Built in the students' repository, which lacks most of the manual."""
    folder, published = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("published")
    options = ["--sliders", "--lite", "--pyodide", pyodide_folder()]
    publish = [LECTUREKIT, "publish", published, "https://github.com/OWNER/COURSE"]
    subprocess.run(publish, cwd=ROOT, check=True)
    build = [sys.executable, "scripts/build_site.py", folder, *options]
    subprocess.run(build, cwd=published, check=True)
    return folder


@pytest.fixture
def host(site):
    with Host(site) as host:
        yield host
    assert host.outside == []


@pytest.fixture
def lite(host, browser):
    lite = host.new_student(browser)
    yield lite
    lite.page.context.close()


@pytest.fixture
def without_python(host):
    """For a test of the page alone, which Python's start would only slow down."""
    host.lost.append("pyodide.js")


def index_of(lite, cell_id):
    return [cell["id"] for cell in lite.cells()].index(cell_id)


def source_of(lite, cell_id):
    return lite.cells()[index_of(lite, cell_id)]["source"]


def write_in(lite, cell_id, text):
    cell = lite.go_to(index_of(lite, cell_id))
    cell.locator(".cm-content").click()
    lite.page.keyboard.press("Control+a")
    lite.page.keyboard.insert_text(text)


def wait_until_saved(lite, text):
    stored = "jupyterapp.serviceManager.contents.get(path, {content: true})"
    for _ in range(300):
        if text in json.dumps(lite.page.evaluate(f"path => {stored}", lite.title)):
            return
        lite.page.wait_for_timeout(200)
    pytest.fail(f"{text} was not saved")


def moves_the_picture(place):
    picture = place.locator("img.widget-image").first
    before = picture.get_attribute("src")
    place.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before, **PATIENT)


def test_from_the_front_page_to_a_moved_slider_the_slides_and_another_lecture(lite, host):
    page = lite.page
    page.goto(f"{host.address}/")
    page.get_by_role("link", name="Start with lecture 00").click()
    page.wait_for_load_state()
    host.sent.clear()
    notebook = lite.press_run()
    expect(lite.status).to_contain_text("Loading Python")
    lite.run_all()
    assert lite.errors() == []
    expect(lite.status).to_contain_text("Python is ready", **PATIENT)
    assert 40 < host.megabytes < 60
    notebook.get_by_role("button", name="Make your prediction").first.click()
    moves_the_picture(notebook)

    lite.present()
    expect(page.locator(SLIDE)).to_contain_text("00 ·")
    widget = next(i for i, cell in enumerate(lite.cells()) if "lk.explore(" in cell["source"])
    page.keyboard.press("Escape")
    lite.go_to(widget)
    lite.menu("Run", "Present from Selected Cell")
    moves_the_picture(page.locator(SLIDE))
    page.keyboard.press("Escape")

    host.lost.append("python.zip")  # Its Python need not start.
    notebook.locator("a[href$='#Least-squares']").first.click()
    page.wait_for_url("**?path=12_forecast_to_shifts.ipynb")
    expect(notebook.get_by_role("heading", name="Least squares").first).to_be_in_viewport(**PATIENT)


def test_from_an_assignment_to_a_download_with_full_marks(lite, host, tmp_path):
    master = ROOT / "instructor/masters" / Path(HOMEWORK).name
    if not master.exists():
        pytest.skip("this copy has no masters")
    cells = [cell for cell in nbformat.read(master, 4).cells if cell.cell_type == "code"]
    answers = {cell.id: cell.source for cell in cells if cell.id.endswith("-answer")}
    answers["hw1-student-id"] = 'STUDENT_ID = "ab1234"'
    host.lost.append("pyodide.js")  # Python is not needed until after the reload.
    lite.open(HOMEWORK)
    expect(lite.page.locator("#lk-bar")).to_contain_text("saved in this browser only")
    for cell_id, source in answers.items():
        write_in(lite, cell_id, re.sub(r".*### (BEGIN|END) SOLUTION\n?", "", source))
    host.lost.clear()
    lite.reload()
    lite.run_all()
    assert lite.errors() == []
    with lite.page.expect_download() as download:
        lite.page.get_by_role("button", name="Download to keep or hand in").click()
    assert download.value.suggested_filename == master.name
    handed_in = tmp_path / "class/ab1234" / master.name
    download.value.save_as(handed_in)
    nbformat.validate(nbformat.read(handed_in, 4))

    command = [LECTUREKIT, "grade", master, tmp_path / "class"]
    subprocess.run([*command, "--timeout", "300"], check=True)
    with (tmp_path / "class-graded/marks.csv").open(encoding="utf-8-sig") as file:
        (marks,) = csv.DictReader(file)
    tests = [cell.metadata.nbgrader for cell in cells if cell.metadata.nbgrader.get("grade")]
    full = {test.grade_id.split("-")[1]: test.points for test in tests}
    assert len(full) == len(answers) - 1
    assert {question: float(marks[question]) for question in full} == full


def test_the_workbench_reads_a_csv_and_explains_excel_with_pyodide_from_its_own_address(
    browser, tmp_path
):
    folder = pyodide_folder()
    lite_build.add(ROOT, tmp_path, None)
    assert not list(tmp_path.rglob("*.wasm*"))
    workbook = Workbook()
    workbook.active.append(["time"])
    workbook.save(tmp_path / "calls.xlsx")

    def answer(route):
        file = folder / route.request.url.removeprefix(pyodide.ADDRESS)
        route.fulfill(path=file, headers={"Access-Control-Allow-Origin": "*"})

    with Host(tmp_path) as host:
        lite = host.new_student(browser)
        lite.page.context.route(f"{pyodide.ADDRESS}*", answer)
        lite.page.goto(f"{host.address}/{lite_build.address(HOMEWORK)}")
        notebook = lite.wait_until_open()
        code = 'import lecturekit as lk\nlk.workbench(weekdays=["Sat"], opening=(18, 24))'
        write_in(lite, "hw1-student-id", code)
        lite.wait_for_python()
        lite.page.keyboard.press("Control+Enter")
        panel = notebook.locator(".lk-workbench")
        shows(panel, "Results for")

        upload(panel, tmp_path / "calls.xlsx")
        shows(panel, "save the sheet as CSV")
        log = write_log(tmp_path / "calls.csv")
        upload(panel, log)
        answer_and_see_the_plan(panel, log)
        # 40 calls an hour of 5 minutes each keep 3.3 servers busy.
        assert 4 <= max(downloaded_servers(panel, log.name)) <= 9
        lite.page.context.close()
    assert host.outside == []


@pytest.mark.usefixtures("without_python")
def test_work_outlives_a_sudden_reload_a_new_edition_and_a_fresh_copy(lite, site):
    page, news = lite.page, lite.page.locator("#lk-news")
    lite.open(HOMEWORK)
    write_in(lite, "hw1-student-id", "saved = 1")
    wait_until_saved(lite, "saved = 1")
    # However slow the machine, this change has not been saved when the page goes.
    page.evaluate(f"() => {{ {PANEL}.context.save = () => new Promise(() => null) }}")
    page.keyboard.type("23")
    lite.reload()
    assert source_of(lite, "hw1-student-id") == "saved = 123"
    wait_until_saved(lite, "saved = 123")
    expect(news).to_be_hidden()

    served = site / "lite/files" / HOMEWORK
    first = served.read_bytes()
    served.write_bytes(first.replace(b"Before you start", b"Second edition"))
    try:
        lite.reload()
        expect(news).to_contain_text("newer edition", **PATIENT)
        assert source_of(lite, "hw1-student-id") == "saved = 123"
        page.get_by_role("button", name="Get a fresh copy").click()
        expect(news).to_contain_text("hw1_point_processes-mine-1.ipynb", **PATIENT)
        lite.wait_until_open()
        assert "Second edition" in source_of(lite, "hw1-rules")
        assert source_of(lite, "hw1-student-id").startswith('STUDENT_ID = ""')
    finally:
        served.write_bytes(first)
    page.locator(".jp-DirListing-item", has_text="-mine-1").dblclick()
    page.wait_for_url("**-mine-1.ipynb")
    lite.wait_until_open()
    assert source_of(lite, "hw1-student-id") == "saved = 123"


@pytest.mark.usefixtures("without_python")
def test_a_second_tab_overwrites_nothing(lite):
    lite.open(HOMEWORK)
    other = Lite(lite.page.context.new_page(), lite.address, None, lite.folder)
    other.open(HOMEWORK)
    write_in(other, "hw1-student-id", "second = 2")
    wait_until_saved(other, "second = 2")
    write_in(lite, "hw1-student-id", "first = 1")
    expect(lite.page.locator(".jp-Dialog")).to_contain_text("changed on disk", **PATIENT)
    lite.reload()
    expect(lite.page.locator("#lk-news")).to_contain_text("-mine-1.ipynb", **PATIENT)
    assert source_of(lite, "hw1-student-id") == "second = 2"
    lite.page.locator(".jp-DirListing-item", has_text="-mine-1").dblclick()
    lite.page.wait_for_url("**-mine-1.ipynb")
    lite.wait_until_open()
    assert source_of(lite, "hw1-student-id") == "first = 1"


@pytest.mark.parametrize(
    ("lost", "words"),
    [("pyodide.asm.wasm", "Python failed.*pyodide.asm.wasm"), ("bundle.js", "could not be loaded")],
)
def test_a_failure_to_load_is_said(lite, host, lost, words):
    host.lost.append(lost)
    lite.page.goto(f"{host.address}/{lite_build.address(HOMEWORK)}")
    expect(lite.status).to_contain_text(re.compile(words), **PATIENT)


def test_from_a_folder_the_button_explains_itself(site, page):
    page.goto((site / "notebooks/09_museum.html").as_uri())
    page.get_by_role("link", name="Run in your browser").click()
    expect(page.locator("#lk-python")).to_contain_text("python -m http.server", **PATIENT)


def test_every_notebook_has_its_button_and_no_solution_is_shipped(site):
    notebooks = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/homework/*.ipynb")])
    assert len(list(site.glob("lite/files/**/*.ipynb"))) == len(notebooks)
    for path in notebooks:
        name = path.relative_to(ROOT / "notebooks")
        page = site / "notebooks" / name.with_suffix(".html")
        (address,) = re.findall(r'class="lk-run" href="([^"]+)"', page.read_text("utf-8"))
        app, _, opened = address.partition("?path=")
        assert (page.parent / app).is_file()
        shipped = site / "lite/files" / opened
        assert nbformat.read(shipped, 4) == nbformat.read(path, 4)
        assert not gives_away(opened, shipped.read_bytes())
    with zipfile.ZipFile(site / "lite/python.zip") as archive:
        assert not [name for name in archive.namelist() if name.endswith((".ipynb", ".so"))]
