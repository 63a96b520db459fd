"""Build the course as a static site, whose sliders work with no kernel and no network."""

import argparse
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import nbformat
from site_parts import SiteError, contents, frames, lite, pages, prose, weight
from site_parts.pyodide import VERSION
from site_parts.reference import api_reference
from sphinx.cmd.build import build_main

from lecturekit.classroom._addresses import Links

ROOT = Path(__file__).resolve().parent.parent
MANUAL = [
    "README.md",
    "docs/*.md",
    "docs/*.png",
    "lecturekit/data/bundled/NOTICE.md",
    "lecturekit/data/bundled/licences/*.txt",
]


def find_handouts(folder: Path) -> dict[Path, list[Path]]:
    """Each lecture's PDFs, but none that was made before the lecture last changed."""
    found = {}
    for lecture in contents.lectures(ROOT):
        named = (folder / f"{lecture.stem}-{kind}.pdf" for kind in ("slides", "text"))
        made = [pdf for pdf in named if pdf.is_file()]
        found[lecture] = [pdf for pdf in made if pdf.stat().st_mtime >= lecture.stat().st_mtime]
        if found[lecture] != made:
            print(f"Left out a handout older than {lecture.name}; run scripts/make_handouts.py")
    return found


def gather(
    source: Path,
    site: Path,
    with_sliders: list[Path],
    links: Links | None,
    handouts: dict[Path, list[Path]],
    has_lite: bool,
) -> None:
    """Lay the pages out as in the repository, so that their relative links still work."""

    def place(path: Path) -> Path:
        target = source / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        return target

    for path in [path for pattern in MANUAL for path in ROOT.glob(pattern)]:
        if path.suffix == ".md":
            text = prose.outside_code(
                path.read_text("utf-8"), partial(prose.link_headings, page=path)
            )
            place(path).write_text(text, "utf-8")
        else:
            shutil.copyfile(path, place(path))
    drawn = frames.draw_lectures(with_sliders, site)
    (site / pages.DOWNLOADS).mkdir(parents=True)
    for path in contents.notebooks(ROOT):
        name = path.relative_to(ROOT).as_posix()
        page = pages.page(path, name, drawn.get(path, {}), links, handouts.get(path, []), has_lite)
        nbformat.write(page, place(path))
        nbformat.write(pages.download(path), site / pages.DOWNLOADS / path.name)
    (source / "index.md").write_text(
        contents.front_page(ROOT, links is not None, has_lite), "utf-8"
    )
    for name, text in api_reference().items():
        place(ROOT / name).write_text(text, "utf-8")


def deliver(site: Path, destination: Path) -> None:
    """Clear what an earlier build could leave stale, and leave alone whatever else is there."""
    if (destination / ".buildinfo").exists():
        for folder in (frames.FOLDER, "_images", pages.HANDOUTS, lite.FOLDER):
            shutil.rmtree(destination / folder, ignore_errors=True)
    shutil.copytree(site, destination, dirs_exist_ok=True)


def build(
    destination: Path,
    with_sliders: list[Path],
    links: Links | None,
    pdfs: Path,
    has_lite: bool,
    pyodide: Path | None,
) -> int:
    contents.refuse_solutions(ROOT)
    if has_lite:
        lite.check(pyodide)
    handouts = find_handouts(pdfs)
    with tempfile.TemporaryDirectory() as scratch:
        source, site = Path(scratch, "source"), Path(scratch, "site")
        gather(source, site, with_sliders, links, handouts, has_lite)
        options = ["--fail-on-warning", "--quiet", "--conf-dir", str(ROOT / "docs/site")]
        options += ["--doctree-dir", str(Path(scratch, "doctrees"))]
        status = build_main([*options, str(source), str(site)])
        if not (site / "index.html").exists():
            raise SiteError("Sphinx stopped")
        weight.trim(site)
        print(f"The site is {weight.weigh(site)}")
        for pdf in (pdf for some in handouts.values() for pdf in some):
            (site / pages.HANDOUTS).mkdir(exist_ok=True)
            shutil.copy(pdf, site / pages.HANDOUTS)
        if (site / pages.HANDOUTS).exists():
            print(f"The handouts add {weight.size(site / pages.HANDOUTS) / 1e6:.1f} MB")
        if has_lite:
            lite.add(ROOT, site, pyodide)
            print(f"JupyterLite adds {weight.size(site / lite.FOLDER) / 1e6:.1f} MB")
        deliver(site, destination)
    print("The build has warnings or errors" if status else f"Open {destination / 'index.html'}")
    if has_lite:
        print(f"Running a notebook needs a web server: python -m http.server -d {destination}")
    return status


def main() -> int:
    lectures = {path.name[:2]: path for path in contents.lectures(ROOT)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build/site")
    parser.add_argument("--repository", help="a published copy's address, for launch links")
    parser.add_argument("--ref", default="main", help="its branch (default: main)")
    parser.add_argument(
        "--sliders",
        nargs="*",
        metavar="NN",
        help="for a quick look: draw frames for these lectures only",
    )
    parser.add_argument(
        "--handouts",
        type=Path,
        metavar="FOLDER",
        help="where make_handouts.py put the PDFs to link to (default: build/handouts)",
    )
    parser.add_argument(
        "--lite", action="store_true", help="add JupyterLite, to run the notebooks in the browser"
    )
    parser.add_argument(
        "--pyodide",
        type=Path,
        metavar="FOLDER",
        help=f"with --lite: ship Pyodide {VERSION} from this folder (default: its own address)",
    )
    given = parser.parse_args()
    if given.pyodide and not given.lite:
        parser.error("--pyodide needs --lite")
    if given.handouts and not any(given.handouts.glob("*.pdf")):
        parser.error(f"there is no PDF in {given.handouts}; run scripts/make_handouts.py first")
    pdfs = given.handouts or ROOT / "build/handouts"
    numbers = sorted(lectures if given.sliders is None else set(given.sliders))
    if unknown := [number for number in numbers if number not in lectures]:
        parser.error(f"there is no lecture {unknown[0]}; give two digits, such as 09")
    if given.folder.is_file():
        parser.error(f"{given.folder} is a file, not a folder")
    try:
        links = None if given.repository is None else Links.to(given.repository, given.ref, None)
    except ValueError as error:
        parser.error(str(error))
    try:
        with_sliders = [lectures[number] for number in numbers]
        return build(given.folder, with_sliders, links, pdfs, given.lite, given.pyodide)
    except SiteError as error:
        sys.exit(f"The site was not written: {error}")


if __name__ == "__main__":
    sys.exit(main())
