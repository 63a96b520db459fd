from urllib.parse import parse_qs, urlsplit

import pytest

from lecturekit.classroom.cli import main
from lecturekit.classroom.course import FIRST_LECTURE, notebook_folder, notebook_names


def test_start_keeps_changed_files_and_restores_missing_ones(tmp_path, capsys):
    folder = tmp_path / "my course"
    assert main(["start", str(folder), "--no-launch"]) == 0
    changed, removed = folder / FIRST_LECTURE, folder / notebook_names()[-1]
    changed.write_text("my work")
    removed.unlink()
    capsys.readouterr()
    assert main(["start", "--no-launch", str(folder)]) == 0
    assert changed.read_text() == "my work"
    assert removed.read_bytes() == (notebook_folder() / notebook_names()[-1]).read_bytes()
    copied, kept = capsys.readouterr().out.splitlines()
    assert copied.startswith("Copied 1 ") and kept.startswith(f"Kept your {FIRST_LECTURE}")


def test_start_refuses_a_file(tmp_path, capsys):
    (tmp_path / "notes").write_text("mine")
    assert main(["start", str(tmp_path / "notes"), "--no-launch"]) == 1
    assert "is a file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("typed", "folder", "passed"),
    [
        ("--port 8890", "course", "--port 8890"),
        ("--no-browser mywork", "mywork", "--no-browser"),
        ("--port 8890 mywork --update --allow-root", "mywork", "--port 8890 --allow-root"),
        ("--port=8890 mywork", "mywork", "--port=8890"),
        ("mywork -y --ServerApp.ip localhost", "mywork", "-y --ServerApp.ip localhost"),
    ],
)
def test_the_folder_is_told_from_jupyters_options(typed, folder, passed, tmp_path, monkeypatch):
    launches = []
    monkeypatch.setattr(
        "jupyterlab.labapp.LabApp.launch_instance", lambda argv: launches.append(argv)
    )
    monkeypatch.chdir(tmp_path)
    assert main(["start", *typed.split()]) == 0
    assert [path.name for path in tmp_path.iterdir()] == [folder]
    assert f"--ServerApp.root_dir={tmp_path / folder}" in launches[0]
    assert " ".join(launches[0]).endswith(passed)


def test_an_option_that_nothing_would_take_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["start", str(tmp_path), "--no-launch", "--port", "8890"])
    assert "no JupyterLab to take --port" in capsys.readouterr().err


def links(capsys, *arguments):
    assert main(["links", *arguments]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) == len(notebook_names())
    return urlsplit(lines[0].partition("(")[2].removesuffix(")"))


@pytest.mark.parametrize(
    ("repository", "path"),
    [
        ("https://github.com/OWNER/REPO.git", "/v2/gh/OWNER/REPO/term%2F1"),
        ("https://gitlab.com/GROUP/SUB/REPO/", "/v2/gl/GROUP%2FSUB%2FREPO/term%2F1"),
        ("https://example.org/a.git", "/v2/git/https%3A%2F%2Fexample.org%2Fa.git/term%2F1"),
    ],
)
def test_binder_links(repository, path, capsys):
    link = links(capsys, repository, "--ref", "term/1")
    assert (link.netloc, link.path) == ("mybinder.org", path)
    assert parse_qs(link.query) == {"urlpath": [f"lab/tree/notebooks/{FIRST_LECTURE}"]}


def test_hub_links(capsys):
    link = links(capsys, "https://example.org/me/queues.git", "--hub", "https://hub.example.org/")
    assert link.path == "/hub/user-redirect/git-pull"
    assert parse_qs(link.query)["urlpath"] == [f"lab/tree/queues/notebooks/{FIRST_LECTURE}"]


@pytest.mark.parametrize("base", ["", "/jupyter", ":8000/a/b"])
@pytest.mark.parametrize(
    "page",
    [
        "",
        "/hub",
        "/hub/home",
        "/hub/login?next=%2Fhub%2F",
        "/hub/admin#/users",
        "/hub/user/me/lab",
        "/user/hub/lab/tree/user/a.ipynb?token=secret",
        "/user-redirect/lab",
    ],
)
def test_a_hub_is_found_from_any_of_its_pages(base, page, capsys):
    hub = f"https://hub.example.org{base}"
    link = links(capsys, "https://example.org/queues", "--hub", hub + page).geturl()
    assert link.startswith(f"{hub}/hub/user-redirect/git-pull?repo=") and "secret" not in link


@pytest.mark.parametrize(
    "address",
    ["OWNER/REPO", "https://github.com/OWNER/REPO/tree/main", "https://me:secret@example.org/a"],
)
def test_a_bad_address_is_refused(address, capsys):
    assert main(["links", address]) == 1
    message = capsys.readouterr().err
    assert "address" in message and "secret" not in message
