"""The three wings, and which way imports run between them."""

import ast
import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

import lecturekit as lk

PACKAGE = Path(lk.__file__).parent
DRAWING = {"matplotlib", "ipywidgets"}
COMPUTING = {"arrivals", "inference", "queues", "data"}
# A file is held to the longest of these paths that it lies under. Any other may use none of them.
MAY_USE = {
    "arrivals": {"arrivals"},
    "data": {"data"},
    "inference": {"inference", "arrivals"},
    "queues": {"queues", "arrivals"},
    "display": {"display", *COMPUTING, *DRAWING},
    "own_data": {"own_data", *COMPUTING},
    "own_data/workbench": {"own_data", "display", *COMPUTING, *DRAWING},
    "classroom": {"classroom", "display", *COMPUTING},
    "__main__.py": {"classroom"},
}
PARTS = {*COMPUTING, "display", "own_data", "classroom"}
FORWARDERS = ["classroom/explorer", "classroom/plots", "classroom/workbench", "data/readers"]
SOURCES = sorted(
    path
    for path in (path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))
    if path.with_suffix("").as_posix() not in FORWARDERS
)


def imports(path):
    package = ".".join(["lecturekit", *path.parts[:-1]])
    for node in ast.walk(ast.parse((PACKAGE / path).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def reached(name):
    """The part or drawing library that an import reaches. The flat namespace is open to none."""
    top, inner, *_ = [*name.split("."), ""]
    if top != "lecturekit":
        return top if top in DRAWING else None
    return inner if inner in PARTS else None if inner.startswith("_") else "the flat namespace"


@pytest.mark.parametrize("path", SOURCES, ids=Path.as_posix)
def test_imports_run_one_way_and_never_through_a_forwarder(path):
    place = max((key for key in MAY_USE if path.is_relative_to(key)), key=len, default=None)
    assert {reached(name) for name in imports(path)} <= {None, *MAY_USE.get(place, ())}
    old = tuple(f"lecturekit.{name.replace('/', '.')}." for name in FORWARDERS)
    assert [name for name in imports(path) if f"{name}.".startswith(old)] == []


def test_every_folder_is_a_part_and_has_its_tests():
    assert {path.parts[0] for path in SOURCES if len(path.parts) > 1} == PARTS
    assert [part for part in PARTS if not any(Path(__file__).parent.glob(f"{part}/test_*"))] == []


@pytest.mark.parametrize("name", FORWARDERS)
def test_a_forwarder_only_imports(name):
    _docstring, *body = ast.parse((PACKAGE / f"{name}.py").read_text("utf-8")).body
    assert {type(node) for node in body} == {ast.ImportFrom}


@pytest.mark.slow
def test_the_helper_loads_no_other_wing_and_computing_no_drawing_library():
    script = """
import sys, lecturekit as lk
lk.staff, lk.power_study, lk.day_table
assert not {"lecturekit.own_data", "lecturekit.classroom"} & set(sys.modules)
lk.read_arrivals
assert not {"matplotlib", "ipywidgets"} & set(sys.modules)
lk.explore
assert {"matplotlib", "ipywidgets"} <= set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
