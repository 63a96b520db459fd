"""The commands that people copy from the manual, and the files that must agree with them."""

import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

import lecturekit as lk
from lecturekit.classroom._publishing.contents import README

ROOT = Path(__file__).resolve().parent.parent
PAGES = {
    path.name: path.read_text("utf-8") for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
}
PAGES["the students' README"] = README.read_text("utf-8")


def blocks(page, language):
    return [text.splitlines() for text in re.findall(f"```{language}\n(.*?)```", PAGES[page], re.S)]


def on_windows(lines):
    return [
        line.replace("python3", "py").replace(".venv/bin/", ".venv\\Scripts\\") for line in lines
    ]


@pytest.mark.parametrize("page", PAGES)
def test_commands_suit_powershell_5_and_cmd(page):
    lines = [line for block in blocks(page, "(?:sh|bat)") for line in block]
    assert not [line for line in lines if re.search(r"&&|'|\\$", line)]


def test_the_manual_and_the_workflow_follow_the_readme():
    install, test = (block for block in blocks("README.md", "sh") if "-m venv" in block[0])
    assert blocks("running.md", "bat")[:2] == [on_windows(install), on_windows(test)]
    jobs = yaml.safe_load((ROOT / ".github/workflows/ci.yml").read_text("utf-8"))["jobs"]
    for job, commands in {"macos": test, "windows": on_windows(test)}.items():
        assert [step["run"] for step in jobs[job]["steps"] if "run" in step][:3] == commands


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == lk.__version__


def test_the_lower_bounds_are_colabs_versions():
    colab = dict(re.findall(r"(.+)==(.+)", (ROOT / ".ci/colab.txt").read_text("utf-8")))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    ours = {r.name: r.specifier for r in map(Requirement, project["dependencies"])}
    # Not ipywidgets: Colab's version of it cannot work in JupyterLab 4.
    for name in ("matplotlib", "numpy", "pandas", "scipy"):
        assert ours[name] == f">={colab[name]}"
