import os

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import lecturekit as lk

# Progress bars appear only when a run is slow, so they cannot be compared with stored output.
os.environ["TQDM_DISABLE"] = "1"


def pytest_configure(config):
    # A notebook's cells must run in order in one worker. xdist may not be installed.
    if config.getoption("dist", "no") == "load":
        config.option.dist = "loadfile"
        # Keep the order given below; xdist would start with the files that have the most tests.
        config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.suffix == ".ipynb" or item.path.parent.name == "browser":
            item.add_marker(pytest.mark.slow)
    # The browser's files take minutes each. Started last, one would leave the other workers idle.
    items.sort(key=lambda item: item.path.parent.name != "browser")


@pytest.fixture(autouse=True)
def _docstring_names(doctest_namespace):
    doctest_namespace.update(lk=lk, np=np)


@pytest.fixture(autouse=True)
def _fresh_figures():
    with matplotlib.rc_context({"backend": "agg"}):
        yield
    plt.close("all")
