import ipywidgets as widgets
import numpy as np
import pytest

import lecturekit as lk
from lecturekit.display.explorer import WIDGET_VIEW
from tests.notebooks.sweep import sweep


def line(ax, slope=2, colour="C1", grid=True):
    ax.plot([0, 1], [0, 1 / slope], color=colour)
    ax.grid(grid)


def test_controls_start_at_the_defaults_and_redraw():
    explorer = lk.explore(line, slope=(1, 5), colour=["C0", "C1"], grid=True)
    assert explorer.values == {"slope": 2, "colour": "C1", "grid": True}
    assert explorer.controls["slope"].continuous_update
    explorer.controls["slope"].value = 4
    (drawn,) = explorer.figure.axes[0].lines
    assert drawn.get_ydata()[-1] == 0.25
    sweep(explorer)


def test_a_redraw_leaves_nothing_of_the_last_picture():
    def draw(axes, fancy=False):
        axes[0].plot([1, 2], [1, 3], label="a")
        if fancy:
            axes[0].set(yscale="log", title="t", xticks=[1, 2], aspect=0.5)
            axes[0].tick_params(labelrotation=30)
            axes[0].legend()
            axes[1].twinx().bar(["x", "y"], [1, 2])

    explorer = lk.explore(draw, panels=2, fancy=False)
    plain = explorer.image.value
    explorer.controls["fancy"].value = True
    explorer.controls["fancy"].value = False
    assert explorer.image.value == plain


def test_a_box_of_widgets_gives_a_list():
    box = widgets.HBox([widgets.IntSlider(1), widgets.IntSlider(2)])
    explorer = lk.explore(lambda ax, heights: ax.plot(heights), heights=box)
    box.children[1].value = 7
    assert explorer.figure.axes[0].lines[0].get_ydata().tolist() == [1, 7]


def test_the_bundle_holds_the_widget_a_picture_and_fixed_text():
    bundle, _ = lk.explore(line, slope=(1, 5))._repr_mimebundle_()
    assert set(bundle) == {WIDGET_VIEW, "image/png", "text/plain"}
    assert bundle["text/plain"] == "Run this cell to explore: slope"


def test_an_error_shows_in_the_panel_until_it_is_mended_and_fails_the_sweep():
    explorer = lk.explore(line, slope=(0, 5))
    explorer.controls["slope"].value = 0
    assert "ZeroDivisionError" in explorer.widget.children[1].value
    explorer.controls["slope"].value = 2
    assert explorer.error is None
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        sweep(explorer)


def test_a_fractional_slider_shows_as_many_decimals_as_its_step():
    slider = lk.explore(line, slope=(0.5, 5, 0.25)).controls["slope"]
    assert (slider.value, slider.step, slider.readout_format) == (2, 0.25, ".2f")


def test_numpy_integers_and_labelled_options_are_read_as_ipywidgets_reads_them():
    specs = {"slope": (1, np.int64(9)), "colour": [("Blue", "C0"), ("Red", "C1")]}
    ours = lk.explore(line, **specs).controls
    theirs = widgets.interactive(lambda slope=2, colour="C1": None, **specs).children
    for mine, other in zip(ours.values(), theirs, strict=False):
        assert (type(mine), mine.value) == (type(other), other.value)
    assert ours["colour"].label == "Red"


def test_labels_name_the_controls_and_a_control_may_still_be_called_labels():
    explorer = lk.explore(line, slope=(1, 5), labels={"slope": "Run (metres)"})
    assert explorer.controls["slope"].description == "Run (metres)"
    assert lk.explore(lambda ax, labels: None, labels=True).values == {"labels": True}
    with pytest.raises(ValueError, match="slop, which is not"):
        lk.explore(line, slope=(1, 5), labels={"slop": "Run"})
