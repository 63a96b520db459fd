"""The site's grid, links and size limit, with no browser and no full build."""

import hashlib
import json

import ipywidgets as widgets
import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

import lecturekit as lk
from scripts.site_parts import SiteError, contents, frames, grid, prose, pyodide, weight


def controls(draw, **specs):
    return grid.controls_of(lk.explore(draw, **specs).controls)


def texts(control):
    return [stop.text for stop in control.stops]


def test_a_small_grid_is_kept_whole():
    def draw(ax, share=0.0, rule="b", weekend=True):
        pass

    share, rule, weekend = controls(draw, share=(-0.2, 0.1, 0.1), rule=["a", "b"], weekend=True)
    assert texts(share) == ["−0.2", "−0.1", "0.0", "0.1"]
    assert [one.start for one in (share, rule, weekend)] == [2, 1, 1]
    assert [one.kind for one in (share, rule, weekend)] == ["slider", "menu", "tick"]
    assert not share.thinned


def test_a_large_grid_keeps_its_ends_and_defaults():
    kept = controls(lambda ax, a=37, b=0.333: None, a=(1, 500), b=(0.0, 1.0))
    assert 40 < len(grid.settings(kept)) <= 64
    ends = [[one.stops[i].text for i in (0, one.start, -1)] for one in kept]
    assert ends == [["1", "37", "500"], ["0.00", "0.333", "1.00"]]
    assert all(one.thinned for one in kept)


def test_menus_are_never_cut():
    with pytest.raises(SiteError, match="shorten a menu"):
        controls(lambda ax, a, b: None, a=list(range(9)), b=list(range(9)))


def test_a_box_of_sliders_becomes_examples_that_name_their_values():
    box = widgets.HBox([widgets.IntSlider(5, max=9, description=f"{h}h") for h in (7, 8, 9)])
    (hourly,) = controls(lambda ax, hourly: None, hourly=box)
    assert [stop.values for stop in hourly.stops] == [(5, 5, 5), (9, 5, 5), (5, 5, 9)]
    assert texts(hourly)[1] == "7h raised to 9"
    assert hourly.stops[1].detail.split() == ["7h:", "9,", "8h:", "5,", "9h:", "5"]


@pytest.mark.slow
def test_each_frame_is_the_picture_of_its_own_setting(tmp_path):
    def draw(ax, a=1, b=False):
        ax.axis("off")
        ax.figure.set_facecolor((a / 2, float(b), 0))

    drawn = frames.draw_explorer(lk.explore(draw, a=(0, 2), b=False), tmp_path)
    colours = [Image.open(tmp_path / name).getpixel((0, 0))[:2] for name in drawn.files]
    assert colours == [(red, green) for red in (0, 128, 255) for green in (0, 255)]


def test_a_setting_that_raises_stops_the_build(tmp_path):
    with pytest.raises(SiteError, match=r"ZeroDivisionError.*'a': 0"):
        frames.draw_explorer(lk.explore(lambda ax, a=1: 1 / a, a=(0, 1)), tmp_path)


def test_a_site_over_the_limit_is_refused(tmp_path):
    (tmp_path / "large").write_bytes(bytes(39_900_000))
    assert weight.weigh(tmp_path).startswith("39.9 MB")
    (tmp_path / "more").write_bytes(bytes(100_000))
    with pytest.raises(SiteError, match="the limit is 40 MB"):
        weight.weigh(tmp_path)


def test_links_to_headings_are_rewritten_only_when_the_heading_exists(tmp_path):
    target = new_notebook(cells=[new_markdown_cell("#### A `rate` (per hour)")])
    nbformat.write(target, tmp_path / "05.ipynb")
    good, bad = "[it](05.ipynb#A-rate-(per-hour))", "[it](05.ipynb#a-rate)"
    linked = prose.for_site(f"{good} {bad}", tmp_path / "00.ipynb", set())
    assert linked == f'<a href="05.html#A-rate-%28per-hour%29">it</a> {bad}'


def test_a_comment_in_fenced_code_is_not_a_heading(tmp_path):
    text = "```python\n#### A comment\n```"
    assert prose.for_site(text, tmp_path / "00.ipynb", set()) == text


def test_a_master_among_the_assignments_stops_the_build(tmp_path):
    folder = tmp_path / "notebooks/homework"
    folder.mkdir(parents=True)
    nbformat.write(new_notebook(cells=[new_code_cell("x = None")]), folder / "hw1_a.ipynb")
    contents.refuse_solutions(tmp_path)
    master = new_notebook(cells=[new_code_cell("### BEGIN " + "SOLUTION")])
    nbformat.write(master, folder / "copy.ipynb")
    with pytest.raises(SiteError, match=r"copy\.ipynb holds solutions"):
        contents.refuse_solutions(tmp_path)


def small_pyodide(folder, version=pyodide.VERSION):
    """Each library needs one more, which it spells its own way, and nothing needs jedi."""
    packages = {}
    for name in [*pyodide.LIBRARIES, "prompt-toolkit", "jedi"]:
        (folder / f"{name}.whl").write_text(name)
        depends = ["prompt_toolkit"] if name in pyodide.LIBRARIES else []
        digest = hashlib.sha256(name.encode()).hexdigest()
        packages[name] = {"file_name": f"{name}.whl", "sha256": digest, "depends": depends}
    for name in pyodide.INTERPRETER:
        (folder / name).touch()
    lock = {"info": {"version": version}, "packages": packages}
    (folder / pyodide.LOCK).write_text(json.dumps(lock))


def test_only_what_is_needed_is_copied_from_pyodide(tmp_path):
    small_pyodide(tmp_path)
    pyodide.copy(tmp_path, tmp_path / "out")
    wheels = {path.stem for path in tmp_path.glob("out/*.whl")}
    assert wheels == {*pyodide.LIBRARIES, "prompt-toolkit"}
    assert set(json.loads((tmp_path / "out" / pyodide.LOCK).read_text())["packages"]) == wheels


def test_a_wrong_folder_for_pyodide_is_refused_with_the_cause(tmp_path):
    def is_refused(cause):
        with pytest.raises(SiteError, match=cause):
            pyodide.needed_from(tmp_path)

    is_refused("is not Pyodide's folder")
    small_pyodide(tmp_path, "0.28.0")
    is_refused("holds Pyodide 0.28.0, and the course needs 0.27.7")
    small_pyodide(tmp_path)
    (tmp_path / "scipy.whl").write_text("half")
    is_refused("scipy.whl is damaged")
    (tmp_path / "scipy.whl").unlink()
    is_refused("lacks scipy.whl")
