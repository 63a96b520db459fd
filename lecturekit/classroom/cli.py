"""The ``lecturekit`` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from .._version import __version__
from . import grading
from ._launch import launch, split_options
from ._publishing import command as publishing
from ._updating import review
from .course import copy_course
from .links import link_list

_START_FLAGS = ("--no-launch", "--update", "-h", "--help")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the ``lecturekit`` command.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after ``lecturekit``. By default, those on the command line.

    Returns
    -------
    int
        The exit status, which is 0 for success.

    Examples
    --------
    >>> main(["links", "https://github.com/OWNER/REPOSITORY"])  # doctest: +ELLIPSIS
    - [00_start_here](https://mybinder.org/v2/gh/OWNER/REPOSITORY/main?...
    0
    """
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected output on Windows cannot hold every letter of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = _parser()
    for_jupyter: list[str] = []
    try:
        if words[:1] == ["start"]:
            words[1:], for_jupyter = split_options(words[1:], _START_FLAGS)
        arguments = parser.parse_args(words)
        unused = [word for word in for_jupyter if word != "--no-browser"]
        if unused and arguments.no_launch:
            parser.error(f"--no-launch starts no JupyterLab to take {unused[0]}")
        if arguments.command == "grade":
            return grading.run(arguments)
        if arguments.command == "publish":
            return publishing.run(arguments)
        if arguments.command == "links":
            print(link_list(arguments.repository, arguments.ref, arguments.hub))
        else:
            folder = arguments.folder.expanduser().resolve()
            _fill(folder, arguments.update)
            if not arguments.no_launch:
                launch(folder, for_jupyter)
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
        description="Copy the notebooks, never overwriting your work, and open JupyterLab at 00.",
        epilog="Other options, such as --port 8890 or --no-browser, go to JupyterLab.",
    )
    start.add_argument("folder", nargs="?", type=Path, default="course", help="default: course")
    start.add_argument("--no-launch", action="store_true", help="only copy")
    start.add_argument(
        "--update",
        action="store_true",
        help="replace old notebooks that you have not edited, and put new ones beside the rest",
    )
    publishing.add_arguments(commands.add_parser("publish", help="write a repository for students"))
    links = commands.add_parser("links", help="write a Binder or JupyterHub link for each notebook")
    links.add_argument("repository", help="the https address of your published copy")
    links.add_argument("--ref", default="main", help="a branch, or for Binder also a tag or commit")
    links.add_argument("--hub", help="any page of a JupyterHub, for nbgitpuller links")
    grading.add_arguments(commands.add_parser("grade", help="mark a download of submissions"))
    return parser


def _fill(folder: Path, updating: bool) -> None:
    copied, kept = copy_course(folder)
    print(f"Copied {len(copied)} notebooks to {folder}")
    for name in kept:
        if news := review(folder, name, updating):
            print(news)
    sys.stdout.flush()
