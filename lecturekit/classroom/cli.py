"""The ``lecturekit`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .._version import __version__
from . import grading
from ._launch import launch, split_options
from .course import copy_course
from .links import link_list

START_FLAGS = ("--no-launch", "-h", "--help")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = _parser()
    for_jupyter: list[str] = []
    try:
        if words[:1] == ["start"]:
            words[1:], for_jupyter = split_options(words[1:], START_FLAGS)
        arguments = parser.parse_args(words)
        unused = [word for word in for_jupyter if word != "--no-browser"]
        if unused and arguments.no_launch:
            parser.error(f"--no-launch starts no JupyterLab to take {unused[0]}")
        if arguments.command == "grade":
            return grading.run(arguments)
        if arguments.command == "links":
            print(link_list(arguments.repository, arguments.ref, arguments.hub))
        else:
            _start(arguments.folder.expanduser().resolve(), not arguments.no_launch, for_jupyter)
    except (ValueError, OSError) as error:
        print(f"lecturekit: {error}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lecturekit", description="A Jupyter course on arrivals to service systems."
    )
    parser.add_argument("--version", action="version", version=f"lecturekit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    start = commands.add_parser(
        "start",
        help="copy the notebooks to a folder and open them",
        description="Copy the notebooks, never overwriting a file, and open JupyterLab at 00.",
        epilog="Other options after the folder, such as --port 8890, go to JupyterLab.",
    )
    start.add_argument("folder", nargs="?", type=Path, default="course", help="default: course")
    start.add_argument("--no-launch", action="store_true", help="only copy")
    links = commands.add_parser("links", help="write a Binder or JupyterHub link for each notebook")
    links.add_argument("repository", help="the https address of your copy of this repository")
    links.add_argument("--ref", default="main", help="a branch, or for Binder also a tag or commit")
    links.add_argument("--hub", help="a JupyterHub's address, for nbgitpuller links")
    grading.add_arguments(commands.add_parser("grade", help="mark a folder of submissions"))
    return parser


def _start(folder: Path, opening: bool, for_jupyter: list[str]) -> None:
    copied, kept = copy_course(folder)
    print(f"Copied {len(copied)} notebooks to {folder}", flush=True)
    for name in kept:
        print(f"Kept your {name}; rename it and run this again for a fresh copy", flush=True)
    if opening:
        launch(folder, for_jupyter)
