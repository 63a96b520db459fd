"""The built site, opened from its folder with the network blocked, as a learner reads it."""

import base64
import functools
import html
import io
import json
import os
import re
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit
from urllib.request import url2pathname

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import lecturekit as lk
from scripts.shape import code_heading, giveaways, is_folded
from tests.browser.lab import FAULTS
from tests.browser.pdfs import text_of

ROOT = Path(__file__).resolve().parents[2]
LECTURES = sorted(ROOT.glob("notebooks/*.ipynb"))
ASSIGNMENTS = sorted(ROOT.glob("notebooks/homework/*.ipynb"))
MUSEUM = ROOT / "notebooks/09_museum.ipynb"
LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}
ONE_SLIDER = ".lk-explorer:has(.lk-slider):not(:has(label ~ label))"
each_lecture = pytest.mark.parametrize("path", LECTURES, ids=lambda path: path.stem)

# What sticks out of the page or is cut off. On a phone a table, a printed line or a long formula
# may scroll in its own box; code never has to.
MISFITS = """(root, phone) => {
    const edge = root.getBoundingClientRect().right + 1, page = document.documentElement;
    const boxes = phone ? "table, .output, .highlight-text, .highlight:has(.go), .math" : ".output";
    const scrolls = e => /auto|scroll/.test(getComputedStyle(e).overflowX);
    const reachable = e => e !== root && (scrolls(e) || reachable(e.parentElement));
    const out = e => e.getBoundingClientRect().right > edge;
    const misfit = e => e.closest(boxes) && !e.closest(".lk-explorer")
        ? out(e) && !reachable(e.parentElement)
        : out(e) || (e.matches("pre") && e.scrollWidth > e.clientWidth + 1);
    const all = "p, pre, img, table, mjx-math, dt, summary, input, select, output, h1, h2, h3";
    const found = [...root.querySelectorAll(all)].filter(e => e.checkVisibility() && misfit(e));
    return [
        ...(page.scrollWidth > page.clientWidth ? ["the page scrolls sideways"] : []),
        ...found.map(e => `${e.tagName}: ${e.parentElement.textContent.trim().slice(0, 60)}`),
    ];
}"""


def build(folder, *options):
    subprocess.run([sys.executable, ROOT / "scripts/build_site.py", folder, *options], check=True)
    return folder


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if built := os.environ.get("LECTUREKIT_BUILT_SITE"):
        return Path(built).resolve()
    return build(tmp_path_factory.mktemp("site"))


@pytest.fixture
def visit(site, page):
    """Opens a page. The test fails if a script does, or if a file is missing or is not local."""
    faults = []
    page.set_viewport_size(LAPTOP)
    page.set_default_timeout(60_000)
    page.context.set_offline(True)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))
    page.on("requestfailed", lambda sent: "_frames" in sent.url or faults.append(sent.url))

    def visit(path):
        page.goto((site / (ROOT / path).relative_to(ROOT).with_suffix(".html")).as_uri())
        page.evaluate("window.MathJax?.startup?.promise.then(() => null)")
        return page.locator("article.bd-article")

    yield visit
    assert faults == []


@pytest.fixture
def hosted(site):
    """The site on a local server, since a request for a file:// address cannot be held back."""
    handler = functools.partial(SimpleHTTPRequestHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def settle(page):
    page.evaluate("""async () => {
        await document.fonts.ready;
        for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
    }""")


def unfold(article):
    article.evaluate("""root => {
        root.querySelectorAll("details").forEach(fold => fold.open = true);
        const pictures = [...root.querySelectorAll("img")];
        return Promise.allSettled(pictures.map(one => (one.loading = "eager", one.decode())));
    }""")
    settle(article.page)


def reveal(article):
    article.locator(".lk-reveal").evaluate_all("all => all.forEach(fold => fold.open = true)")
    return article


def cells_of(path):
    return nbformat.read(path, 4).cells


def stored_pictures(path):
    outputs = [(cell, out) for cell in cells_of(path) for out in cell.get("outputs", [])]
    return [
        (cell, out.data["image/png"]) for cell, out in outputs if "image/png" in out.get("data", {})
    ]


def shown(widget):
    """The file of the frame in view."""
    expect(widget.locator("img")).to_be_visible(timeout=30_000)
    return Path(url2pathname(urlsplit(widget.locator("img").evaluate("one => one.src")).path))


def distance(one, other):
    small = [Image.open(file).convert("L").resize((270, 114), Image.BOX) for file in (one, other)]
    return np.abs(np.subtract(*small, dtype=float)).mean()


def test_the_site_is_under_40_mb(site):
    assert sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) < 40e6


def test_the_reference_has_every_name_on_the_page_of_its_part(visit):
    assert visit("api").locator(".lk-names a").count() == len(lk.__all__)
    homes = {f"lecturekit.{n}": getattr(lk, n).__module__.split(".")[1] for n in lk.__all__}
    for part in set(homes.values()):
        article = visit(f"api/{part}")
        names = article.locator("section > dl > dt[id]").evaluate_all("all => all.map(e => e.id)")
        assert set(names) == {name for name in homes if homes[name] == part}
        assert "-----" not in "".join(article.locator("p").all_inner_texts())


def test_the_front_page_leads_along_the_route(visit, page):
    article = visit("index")
    numbers = [title[:2] for title in article.locator("#lectures li a").all_inner_texts()]
    assert numbers == [path.name[:2] for path in LECTURES]
    assert article.locator("#assignments li a").count() == len(
        [path for path in ASSIGNMENTS if path.name.startswith("hw")]
    )
    expect(article.locator("#exams li a")).to_contain_text(["Formula sheet", "Practice paper"])
    article.locator("#project").get_by_role("link", name="The starting notebook").click()
    page.locator("article p", has_text="The brief,").get_by_role("link").first.click()
    page.wait_for_url("**/docs/project.html")
    article = visit("index")
    article.get_by_text("Start with lecture 00").click()
    expect(page.locator("article h1")).to_contain_text("00")
    visit("notebooks/11_staffing")
    assert page.locator("a.right-next").get_attribute("href").startswith("12_")


def test_every_link_within_the_site_has_its_target(site):
    texts = {path: path.read_text("utf-8") for path in site.rglob("*.html")}
    broken = []
    for path, text in texts.items():
        article = text.partition("<article")[2].partition("</article>")[0]
        for link in re.findall(r'<a [^>]*?href="([^"]+)"', article):
            parts = urlsplit(urljoin(path.as_uri(), link))
            if parts.scheme != "file":
                continue
            target, name = Path(url2pathname(parts.path)), unquote(parts.fragment)
            if not target.exists() or (name and f'id="{html.escape(name)}"' not in texts[target]):
                broken.append((path.name, link))
    assert broken == []


def test_a_jupyterlab_anchor_opens_at_its_heading(site, page):
    page.goto((site / "notebooks/09_museum.html").as_uri() + "#Further-reading")
    expect(page.locator("h2", has_text="Further reading")).to_be_in_viewport()


def test_a_prediction_is_concealed_until_one_click(visit):
    article = visit(MUSEUM)
    results = article.locator(".lk-reveal .cell_output")
    assert results.count() == len(giveaways(cells_of(MUSEUM))) > 0
    assert article.locator(".lk-reveal :is(.cell_output, .lk-caption):visible").count() == 0
    article.get_by_text("Make your prediction").first.click()
    for result in article.locator("[data-prediction='1'] .cell_output").all():
        expect(result).to_be_visible()
    assert article.locator("[data-prediction='2'][open]").count() == 0


@each_lecture
def test_a_tables_point_is_marked(path, visit):
    outputs = [out for cell in cells_of(path) for out in cell.get("outputs", [])]
    points = sum(out.get("data", {}).get("text/html", "").count("<td>◀") for out in outputs)
    marked = visit(path).locator("tr.lk-point", has_text="◀")
    expect(marked).to_have_count(points)
    for row in marked.all():
        expect(row.locator("td").first).to_have_css("background-color", "rgba(230, 159, 0, 0.22)")


def test_a_lecture_prints_whole_with_its_folds_open(visit, page, tmp_path):
    article = visit(MUSEUM)
    page.pdf(path=tmp_path / "lecture.pdf")
    pages = text_of(tmp_path / "lecture.pdf")
    solution = article.locator("details:has(> summary:text-is('Solution')) .highlight-text").last
    assert pages[0].startswith("09 · ")
    assert len(pages) > 10 and "Further reading" in "".join(pages[-2:])
    assert "".join(solution.text_content().split()) in "".join("".join(pages).split())
    assert "How to run it" not in "".join(pages)
    assert article.locator("details[open]").count() == 0


@each_lecture
def test_a_lecture_has_its_maths_pictures_and_closed_folds(path, visit):
    article, cells = visit(path), cells_of(path)
    prose = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    assert article.locator("details[open]").count() == 0
    folds = article.locator("details:not(.lk-code, .lk-reveal)")
    assert folds.count() == prose.count("<summary>")
    folded = [cell for cell in cells if is_folded(cell)]
    assert article.locator("details.lk-code").count() == len(folded)
    captions = [code_heading(cell.source) for cell in folded if cell.outputs]
    assert article.locator(".lk-caption").all_text_contents() == captions
    assert "@title" not in article.text_content()
    statements = re.findall(r"^> \*\*(?:Theorem|Definition|Lemma|Law)", prose, re.M)
    assert article.locator("blockquote.lk-statement").count() >= len(statements)
    assert "Your answer to exercise" not in article.text_content()

    unfold(article)
    alts = article.locator(".cell_output img").evaluate_all("all => all.map(one => one.alt)")
    for alt, (cell, _) in zip(alts, stored_pictures(path), strict=True):
        assert alt == cell.metadata.get("alt", alt) and " " in alt and ".png" not in alt
    assert (article.locator("mjx-container").count() > 0) == ("$" in prose)
    assert article.evaluate(FAULTS) == []


@each_lecture
def test_every_control_moves_its_picture_by_keyboard_and_reset_returns(path, visit):
    widgets = reveal(visit(path)).locator(".lk-explorer").all()
    assert len(widgets) == path.read_text("utf-8").count("Run this cell to explore")
    for widget in widgets:
        widget.scroll_into_view_if_needed()
        first, values = shown(widget), widget.locator("output").all_inner_texts()
        files, seen = json.loads(widget.get_attribute("data-frames")), {first}
        for key, end in (("Home", 0), ("End", -1)):
            for control in widget.locator("input, select").all():
                if control.get_attribute("type") != "checkbox":
                    control.press(key)
                elif control.is_checked() != bool(end):
                    control.press("Space")
                seen.add(shown(widget))
            assert shown(widget).name == files[end]
        assert len(seen) > 1
        widget.get_by_role("button", name="Reset").click()
        expect(widget.locator("img")).to_have_attribute("src", re.compile(first.name))
        assert widget.locator("output").all_inner_texts() == values


def test_a_widget_starts_at_the_stored_picture(visit):
    widgets = reveal(visit(MUSEUM)).locator(".lk-explorer").all()
    stored = [png for cell, png in stored_pictures(MUSEUM) if "lk.explore(" in cell.source]
    for widget, png in zip(widgets, stored, strict=True):
        first, picture = shown(widget), io.BytesIO(base64.b64decode(png))
        frames = {first.with_name(name) for name in json.loads(widget.get_attribute("data-frames"))}
        assert min(frames, key=lambda frame: distance(frame, picture)) == first


def test_two_sliders_show_what_the_notebook_draws_for_their_values(visit, site):
    widgets = reveal(visit(MUSEUM)).locator(".lk-explorer").all()
    index = [widget.get_by_role("slider").count() for widget in widgets].index(2)
    widget = widgets[index]
    first, second = widget.get_by_role("slider").all()
    first.press("Home")
    first.press("ArrowRight")
    second.press("End")
    second.press("ArrowLeft")
    texts = widget.locator(".lk-slider output").all_inner_texts()

    names = {"explorers": []}
    for cell in cells_of(MUSEUM):
        if cell.cell_type == "code" and len(names["explorers"]) <= index:
            before, explores, call = cell.source.partition("lk.explore(")
            source = f"{before}explorers += [{explores}{call}\n]" if explores else before
            exec(source.replace("plt.show()", "plt.close()"), names)
    live = names["explorers"][index]
    sliders = [control for control in live.inputs if hasattr(control, "max")]
    for slider, text in zip(sliders, texts, strict=True):
        slider.value = float(text.replace("−", "-"))
    picture = io.BytesIO(bytes(live.image.value))
    frames = {site / "_frames" / name for name in json.loads(widget.get_attribute("data-frames"))}
    assert min(frames, key=lambda frame: distance(frame, picture)) == shown(widget)


def test_frames_load_on_demand_and_follow_a_drag(visit, page):
    asked = []
    page.on("request", lambda sent: "_frames" in sent.url and asked.append(sent.url))
    widgets = reveal(visit(MUSEUM)).locator(".lk-explorer")
    assert len(asked) <= widgets.count()
    widget = page.locator(ONE_SLIDER).first
    slider, files = widget.get_by_role("slider"), json.loads(widget.get_attribute("data-frames"))
    slider.evaluate("one => one.scrollIntoView({block: 'center', behavior: 'instant'})")
    box, seen = slider.bounding_box(), []
    page.mouse.move(box["x"] + 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in np.linspace(0, 1, 25):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        seen.append((widget.locator("output").inner_text(), shown(widget).name))
    texts = json.loads(widget.locator("label").get_attribute("data-texts"))
    assert list(dict.fromkeys(seen)) == list(zip(texts, files, strict=True))


def test_a_late_or_missing_frame_never_leaves_the_wrong_picture(hosted, page):
    held = []
    page.goto(f"{hosted}/notebooks/09_museum.html")
    widget = reveal(page).locator(ONE_SLIDER).first
    files = json.loads(widget.get_attribute("data-frames"))
    for name in (files[0], files[-1]):
        page.route(f"**/{name}", lambda route: held.append(route))
    slider, status = widget.get_by_role("slider"), widget.locator(".lk-frame p")
    slider.press("Home")
    expect(status).to_have_text("Loading…")
    expect(widget.locator("img")).to_be_hidden()
    slider.press("ArrowRight")
    assert shown(widget).name == files[1]
    with page.expect_event("requestfinished", lambda sent: files[0] in sent.url):
        next(route for route in held if files[0] in route.request.url).continue_()
    settle(page)
    assert shown(widget).name == files[1]
    slider.press("End")
    next(route for route in held if files[-1] in route.request.url).abort()
    expect(status).to_contain_text("could not be loaded")
    expect(widget.locator("img")).to_be_hidden()


def test_what_needs_the_notebook_says_so(visit):
    expect(visit("notebooks/00_start_here")).to_contain_text("Running a cell needs the notebook")
    expect(visit("notebooks/13_your_own_data")).to_contain_text("The workbench needs the notebook")
    panel = visit("notebooks/08_beyond_poisson").locator(".lk-explorer:has(.lk-box)").first
    expect(panel).to_contain_text("Moving each of its sliders needs the notebook")


def test_only_the_students_copies_are_published(site):
    downloads = sorted(site.rglob("*.ipynb"), key=lambda path: path.name)
    for download, path in zip(downloads, [*LECTURES, *ASSIGNMENTS], strict=True):
        kept = [
            [(cell.source, cell.metadata) for cell in cells_of(one)] for one in (download, path)
        ]
        assert kept[0] == kept[1]
    for path in ASSIGNMENTS:
        text = (site / "notebooks/homework" / f"{path.stem}.html").read_text("utf-8")
        assert "BEGIN SOLUTION" not in text
        # The project's notebooks lie beside the assignments, and have no code to fill in.
        assert ("YOUR CODE HERE" in text) == path.name.startswith("hw")


def test_a_copy_button_copies_the_code_exactly(visit, page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    block = visit(MUSEUM).locator(".cell_input").first
    block.hover()
    block.locator("button.copybtn").click()
    code = next(cell.source for cell in cells_of(MUSEUM) if cell.cell_type == "code")
    assert page.evaluate("navigator.clipboard.readText()").replace("\r", "") == code


def test_links_appear_only_with_a_repository_and_with_fresh_handouts(site, tmp_path):
    fresh, stale = (tmp_path / f"09_museum-{kind}.pdf" for kind in ("slides", "text"))
    fresh.write_text("slides")
    stale.write_text("text")
    os.utime(stale, (0, 0))
    options = ["--repository", "https://github.com/OWNER/COURSE", "--handouts", tmp_path]
    launching = build(tmp_path / "site", *options, "--sliders")
    museum = (launching / "notebooks/09_museum.html").read_text("utf-8")
    (link,) = re.findall(r'href="([^"]*_handouts[^"]*)"', museum)
    assert (launching / "notebooks" / link).read_text() == "slides"
    for path in [*LECTURES, *ASSIGNMENTS]:
        name = path.relative_to(ROOT)
        plain, linked = (
            (one / name).with_suffix(".html").read_text("utf-8") for one in (site, launching)
        )
        binder = f"https://mybinder.org/v2/gh/OWNER/COURSE/main?urlpath=lab/tree/{name.as_posix()}"
        colab = f"https://colab.research.google.com/github/OWNER/COURSE/blob/main/{name.as_posix()}"
        assert f'"{binder}"' in unquote(linked) and f'"{colab}"' in linked
        assert "mybinder.org" not in plain and "colab.research" not in plain


@pytest.mark.parametrize(
    "path",
    [*map(Path, ["index", "api", "api/queues"]), *LECTURES, *ASSIGNMENTS],
    ids=lambda path: path.stem,
)
def test_a_page_fits_a_laptop_and_a_phone(path, visit, page):
    article = visit(path)
    unfold(article)
    assert article.evaluate(MISFITS, False) == []
    page.set_viewport_size(PHONE)
    settle(page)
    assert article.evaluate(MISFITS, True) == []


def test_planted_misfits_are_found(visit):
    article = visit("index")
    article.evaluate("""root => root.insertAdjacentHTML("beforeend",
        `<p style="width: 200%">wide</p><pre>${"x + ".repeat(200)}</pre>`)""")
    assert [fault.partition(":")[0] for fault in article.evaluate(MISFITS, False)][-2:] == [
        "P",
        "PRE",
    ]
