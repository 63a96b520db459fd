"""Whatever the package imports is declared, so that no install works only by luck."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def names(requirements):
    return {canonicalize_name(Requirement(text).name) for text in requirements}


def test_every_import_is_declared_and_only_the_grader_needs_the_extra():
    providers = packages_distributions()
    for_all = names(PROJECT["dependencies"])
    for_grading = for_all | names(PROJECT["optional-dependencies"]["instructor"])
    undeclared = [
        f"{path.name}: {module}"
        for path in (ROOT / "lecturekit").rglob("*.py")
        for module in set(imports(path)) - {*sys.stdlib_module_names, "lecturekit"}
        if not names(providers.get(module, [module]))
        & (for_grading if path.parent.name == "_grading" else for_all)
    ]
    assert not undeclared
    # The grader starts it, and so never imports it.
    assert "ipykernel" in for_grading
