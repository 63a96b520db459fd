"""What changes on the way to the students: a Colab cell, a README, a workflow and doc links."""

import json
import posixpath
import re
from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote

from .._addresses import Links
from .source import Source

COLAB_CELL = "colab-install"
NOT_FOR_COLAB = ("jupyterlab", "nbval")

PAGE = re.compile(r"docs/[^/]+\.md")
README = Path(__file__).with_name("student_readme.md")
# Kept out of .github/ here, where it would run in the repository that holds the solutions.
TEMPLATE, WORKFLOW = "scripts/pages.yml", ".github/workflows/pages.yml"


def student_files(source: Source, links: Links, held_back: Collection[str]) -> dict[str, bytes]:
    files = dict(source.files)
    if links.site and TEMPLATE in files:
        files[WORKFLOW] = files[TEMPLATE].replace(b"PUBLISHED_BRANCH", links.ref.encode())
    given = [name for name in files if name not in held_back]
    install = _install_command(source.requirements, links)
    for name, content in source.files.items():
        if name.endswith(".ipynb"):
            files[name] = _with_colab_cell(name, content, install)
        elif PAGE.fullmatch(name):
            files[name] = _without_dead_links(content.decode(), given).encode()
    return files | {"README.md": _readme({name: files[name] for name in given}, links).encode()}


def _install_command(requirements: list[str], links: Links) -> str:
    # With no versions and --no-deps, pip adds what is missing and can replace nothing.
    names = (re.split(r"[^\w.-]", requirement)[0] for requirement in requirements)
    needed = " ".join(name for name in names if name not in NOT_FOR_COLAB)
    return f"%pip install --quiet --no-deps git+{links.repository}@{links.ref} {needed}"


def _with_colab_cell(name: str, content: bytes, install: str) -> bytes:
    source = f"""\
# On Colab, this installs the course's package. Anywhere else it does nothing.
import importlib.util
import sys

if "google.colab" in sys.modules and not importlib.util.find_spec("lecturekit"):
    {install}"""
    cell = {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {"slideshow": {"slide_type": "skip"}, "tags": [COLAB_CELL]},
        "outputs": [],
        "source": source.splitlines(keepends=True),
    }
    try:
        notebook = json.loads(content)
        if notebook["nbformat_minor"] >= 5:
            cell["id"] = COLAB_CELL
        own = [c for c in notebook["cells"] if COLAB_CELL not in c["metadata"].get("tags", [])]
    except (ValueError, LookupError, TypeError):
        raise ValueError(f"{name} is not a readable notebook; mend it or move it away") from None
    notebook["cells"] = [cell, *own]
    return (json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True) + "\n").encode()


def _without_dead_links(page: str, published: Collection[str]) -> str:
    def link(match: re.Match[str]) -> str:
        return match[0] if posixpath.normpath(f"docs/{match[2]}") in published else match[1]

    return re.sub(r"!?\[([^][]*)\]\(([\w./-]+\.\w+)(#[\w-]*)?\)", link, page)


def _readme(given: dict[str, bytes], links: Links) -> str:
    services = {"Browser": links.in_browser} if WORKFLOW in given else {}
    services["Binder"] = links.binder
    if links.reach_colab:
        services["Colab"] = links.colab
    if links.hub:
        services["JupyterHub"] = links.on_hub
    rows, pages = [], []
    for name, content in given.items():
        if name.endswith(".ipynb"):
            choices = " · ".join(f"[{service}]({link(name)})" for service, link in services.items())
            title = name.removeprefix("notebooks/").removesuffix(".ipynb")
            rows.append(f"| [{title}]({quote(name)}) | {choices} |")
        elif PAGE.fullmatch(name):
            title = content.decode().partition("\n")[0].lstrip("# ")
            pages.append(f"- [{title}]({quote(name)})")
    text = README.read_text("utf-8")
    # A line that starts with a service's name in bold stays only if that service is on offer.
    advice = re.compile(r"^- \*\*(\w+)\*\*.*\n", re.M)
    text = advice.sub(lambda line: line[0] if line[1] in services else "", text)
    return text.format(notebooks="\n".join(rows), pages="\n".join(pages), site=links.site)
