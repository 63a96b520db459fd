"""The command that writes a git repository for students."""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path

from .._addresses import Links
from .contents import WORKFLOW, student_files
from .folder import Record, digest
from .git import Repository
from .solutions import gives_away
from .source import RECORD, find_source

# A git host offers to put these in a new repository.
STARTER_FILES = {"README.md", "LICENSE", ".gitignore", ".gitattributes"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Write a git repository for students, with no solutions and with links that run it. "
        "Nothing is pushed. Running it again adds a commit and keeps your edits."
    )
    parser.add_argument("folder", type=Path, help="a new folder, or one from an earlier run")
    parser.add_argument("repository", help="the public https address that you will push it to")
    parser.add_argument("--ref", metavar="BRANCH", help="default: as last time, or main")
    parser.add_argument("--hub", help="any page of a JupyterHub, to add links to it")
    parser.add_argument(
        "--take",
        action="append",
        default=[],
        metavar="FILE",
        help="put the course's version in place of this file, which you edited or deleted",
    )


def run(arguments: argparse.Namespace) -> int:
    folder = arguments.folder.expanduser().resolve()
    repository, source = Repository(folder), find_source()
    _check_folder(repository, source.place)
    record = Record.read(folder)
    hub = record.hub if arguments.hub is None else arguments.hub or None
    links = Links.to(arguments.repository, _branch(arguments.ref or record.ref), hub)
    _refuse_solutions(source.files.items(), source.place, "move it away, or restore the blank copy")

    taken = {Path(name).as_posix() for name in arguments.take}
    deleted = {name for name in record.files if not (folder / name).exists()}
    wanted = student_files(source, links, held_back=deleted - taken)
    edited = record.edited(folder, wanted)
    if unknown := taken - {*wanted, *record.files}:
        raise ValueError(f"--take: the course has no {min(unknown)}; give its path inside {folder}")
    if not record.files and (foreign := edited - STARTER_FILES):
        raise ValueError(
            f"{folder} has a {min(foreign)} that publish did not write; name a new folder"
        )
    if repository.exists and (unsaved := (taken & edited & repository.uncommitted()) - deleted):
        raise ValueError(f"--take would lose your changes to {min(unsaved)}; commit them first")

    kept = edited - taken
    ours = sorted({*wanted, *record.files} - kept)
    message = "Update the course" if record.files else "Publish the course"
    repository.prepare(links.ref)
    repository.point_at(links.repository, record.repository)
    record = Record(links.repository, links.ref, links.hub, record.files)
    record.bring_up_to(folder, wanted, ours)
    # A deletion that stayed uncommitted would leave held-back homework on the site.
    changed = repository.commit([*ours, *deleted, RECORD], message)

    print(f"Published {source.place} to {folder}")
    print(f"Added a commit to {links.ref}. Files changed: {len(set(changed) - {RECORD})}")
    for name in sorted(kept):
        newer = digest(wanted.get(name)) != record.files.get(name)
        advice = f"; the course has a newer one, which --take {name} would use" if newer else ""
        print(f"Kept your {'deletion of ' * (name in deleted)}{name}{advice * (name in wanted)}")
    for name in source.left_out:
        print(f"Left out {name}, which is not named like 15_topic.ipynb or hw7_topic.ipynb")
    if waiting := repository.uncommitted():
        print(f"Commit these yourself if students should get them: {', '.join(sorted(waiting))}")
    if not links.reach_colab:
        print("There are no Colab links and no site, because both need a repository on GitHub.")
    elif (folder / WORKFLOW).exists():
        print(f"For the site at {links.site}, set Settings > Pages > Source to GitHub Actions.")
        print("If you push with a token, it needs the workflow scope.")
    print("The links are in README.md. Nothing was pushed; they work once you run:")
    print(f'git -C "{folder}" push -u origin {links.ref}')
    return 0


def _branch(name: str) -> str:
    # Narrower than git's own rule, because the name also goes into links and a shell command.
    if not re.fullmatch(r"\w[\w-]*([./]\w[\w-]*)*", name) or name.endswith((".lock", "HEAD")):
        raise ValueError(f"--ref must be a branch name such as main or autumn-2027, got {name!r}")
    return name


def _check_folder(repository: Repository, source: Path) -> None:
    folder = repository.folder
    read = ("lecturekit", "notebooks", "labextension", "binder")
    if source.is_relative_to(folder) or any(folder.is_relative_to(source / name) for name in read):
        raise ValueError(f"{folder} overlaps the course that is being published; name a new folder")
    if repository.exists:
        _refuse_solutions(
            repository.history(), f"the history of {folder}", "publish to a new folder"
        )
        _refuse_solutions(repository.files(), folder, "move it away, or restore the blank copy")
    elif folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ValueError(
            f"{folder} is neither empty nor a git repository; name a new folder to write to"
        )


def _refuse_solutions(files: Iterable[tuple[str, bytes]], place: object, remedy: str) -> None:
    for name, content in files:
        if gives_away(name, content):
            raise ValueError(f"{name} in {place} holds solutions or marks; {remedy}")
