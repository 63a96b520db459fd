"""What has been released keeps working.

released.json lists, for each public module, the names that it defined and how each was called.
After a release, add to it with: python -m tests.test_released
"""

import ast
import functools
import importlib
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

import lecturekit as lk

PINS = Path(__file__).with_name("released.json")
RELEASED = json.loads(PINS.read_text("utf-8"))


def call_form(member):
    """Its parameters, with * before those passed only by keyword and = after optional ones."""
    if not (inspect.isfunction(member) or inspect.ismethod(member) or inspect.isclass(member)):
        return None
    if inspect.isclass(member) and not inspect.isfunction(member.__init__):
        return None
    return " ".join(
        "*" * (one.kind is one.KEYWORD_ONLY) + one.name + "=" * (one.default is not one.empty)
        for one in inspect.signature(member).parameters.values()
        if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    )


def accepts(member, form):
    """Whether the shortest and the longest released calls still bind, by name and by place."""
    signature, words = inspect.signature(member), form.split()
    placed = [word.strip("=") for word in words if word[0] != "*"]
    try:
        signature.bind(**{word.strip("*="): 0 for word in words})
        signature.bind(**{word.strip("*="): 0 for word in words if word[-1] != "="})
        return list(signature.bind_partial(*placed).arguments) == placed
    except TypeError:
        return False


@pytest.mark.parametrize("path", RELEASED["modules"])
def test_released_names_are_there_and_take_the_same_calls(path):
    module, broken = importlib.import_module(path), []
    for name, form in RELEASED["modules"][path].items():
        try:
            member = functools.reduce(getattr, name.split("."), module)
        except AttributeError:
            broken.append(f"{name} is gone")
            continue
        if form is not None and not accepts(member, form):
            broken.append(f"{name} no longer takes ({form})")
    assert broken == []


def test_a_changed_call_is_noticed():
    form = call_form(lambda a, b=1, *, c=2: None)
    assert accepts(lambda a, b=1, d=0, *, c=2, e=3: None, form)
    changed = [lambda b, a=1, *, c=2: 0, lambda a, b, *, c=2: 0, lambda a, b=1: 0]
    assert not any(accepts(function, form) for function in changed)


def test_released_notebooks_keep_their_names():
    folder = PINS.parents[1] / "notebooks"
    assert [name for name in RELEASED["notebooks"] if not (folder / name).is_file()] == []


@pytest.mark.slow
def test_the_warning_has_its_released_path_before_any_file_is_read():
    script = "import lecturekit as lk; assert lk.data.readers.ReadingWarning is lk.ReadingWarning"
    subprocess.run([sys.executable, "-c", script], check=True)


def defined_in(source):
    for node in ast.parse(source.read_text("utf-8")).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        yield from filter(None, (getattr(one, "id", getattr(one, "name", "")) for one in targets))


def interface(module, names):
    for name in (name for name in names if not name.startswith("_")):
        member = getattr(module, name)
        yield name, call_form(member)
        if inspect.isclass(member) and member.__module__.startswith("lecturekit"):
            for part in (part for part in vars(member) if not part.startswith("_")):
                yield f"{name}.{part}", call_form(getattr(member, part))


if __name__ == "__main__":
    root, modules = Path(lk.__file__).parents[1], RELEASED["modules"]
    for source in sorted(root.glob("lecturekit/**/*.py")):
        path = ".".join(source.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if "._" not in path:
            names = lk.__all__ if path == "lecturekit" else defined_in(source)
            now = dict(interface(importlib.import_module(path), names))
            modules[path] = modules.get(path, {}) | now
    found = (path.relative_to(root / "notebooks") for path in root.glob("notebooks/**/[!.]*.ipynb"))
    notebooks = sorted({*RELEASED["notebooks"], *map(Path.as_posix, found)})
    PINS.write_text(json.dumps({"modules": modules, "notebooks": notebooks}, indent=1) + "\n")
