"""The site as the students' workflow builds it, in a clone of what was published."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import yaml

from lecturekit.classroom._addresses import Links
from lecturekit.classroom.cli import main

ROOT = Path(__file__).resolve().parent.parent
ADDRESS = "https://github.com/OWNER/REPO"
SET = ["notebooks/00_start_here.ipynb", "notebooks/homework/hw1_point_processes.ipynb"]
ON_GITHUB = {
    "GITHUB_SERVER_URL": "https://github.com",
    "GITHUB_REPOSITORY": "OWNER/REPO",
    "GITHUB_REF_NAME": "main",
}

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(os.name == "nt" or not shutil.which("git"), reason="needs bash and git"),
]


def test_the_workflow_builds_a_site_without_what_is_held_back(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    public, clone = tmp_path / "public", tmp_path / "clone"
    assert main(["publish", str(public), ADDRESS]) == 0
    # Holding back nearly everything also keeps the build short.
    held_back = {*public.glob("notebooks/**/*.ipynb")} - {public / name for name in SET}
    for path in held_back:
        path.unlink()
    assert main(["publish", str(public), ADDRESS]) == 0
    subprocess.run(["git", "clone", "--quiet", public, clone], check=True)

    workflow = yaml.safe_load((clone / ".github/workflows/pages.yml").read_text("utf-8"))
    steps = workflow["jobs"]["build"]["steps"]
    guard, install, build = [step["run"] for step in steps if "run" in step]
    assert subprocess.run(["bash", "-ec", guard], cwd=ROOT).returncode == 1
    assert (clone / install.partition(" -c ")[2].split()[0]).is_file()
    search_path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, **ON_GITHUB, "PATH": search_path, "PYTHONPATH": str(clone)}
    for command in (guard, f"{build} --sliders"):
        subprocess.run(["bash", "-ec", command], cwd=clone, env=environment, check=True)

    site, links = clone / steps[-1]["with"]["path"], Links.to(ADDRESS, "main", None)
    for name in SET:
        link = links.in_browser(name).removeprefix(links.site)
        assert link in (site / name).with_suffix(".html").read_text("utf-8")
        assert (site / urlsplit(link).path).is_file()
        assert (site / "lite/files" / parse_qs(urlsplit(link).query)["path"][0]).is_file()
    assert not {path.stem for path in held_back} & {path.stem for path in site.rglob("*")}
