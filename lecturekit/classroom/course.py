"""Where the notebooks are, and how a student gets a copy."""

from pathlib import Path

from ._editions import Editions

FIRST_LECTURE = "00_start_here.ipynb"


def notebook_folder() -> Path:
    """Where the course's own notebooks are.

    Returns
    -------
    Path
        The checkout's notebooks when run from a checkout, otherwise those in the wheel.

    Examples
    --------
    >>> (notebook_folder() / FIRST_LECTURE).is_file()
    True
    """
    package = Path(__file__).resolve().parent.parent
    bundled = package / "notebooks"
    return bundled if bundled.is_dir() else package.parent / "notebooks"


def notebook_names() -> list[Path]:
    """The lectures and then the homework.

    Returns
    -------
    list of Path
        Each notebook, relative to `notebook_folder`.

    Examples
    --------
    >>> notebook_names()[0].name
    '00_start_here.ipynb'
    """
    folder = notebook_folder()
    found = [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob("homework/*.ipynb"))]
    if not found:
        raise FileNotFoundError(f"no notebooks in {folder}; reinstall lecturekit")
    return [path.relative_to(folder) for path in found]


def copy_course(destination: Path) -> tuple[list[Path], list[Path]]:
    """Copy the notebooks that a folder lacks, and overwrite none.

    Parameters
    ----------
    destination : Path
        The student's folder, which is made if need be.

    Returns
    -------
    copied, kept : list of Path
        The notebooks that were copied, and those that were kept because they differ.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     copy_course(Path(folder)) == (notebook_names(), [])
    True
    """
    if destination.exists() and not destination.is_dir():
        raise NotADirectoryError(f"{destination} is a file; name a folder")
    copied, kept, editions = [], [], Editions(destination)
    for name in notebook_names():
        original, target = (notebook_folder() / name).read_bytes(), destination / name
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(original)
            copied.append(name)
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != original:
                kept.append(name)
                continue
        editions.add(name, original)
    return copied, kept
