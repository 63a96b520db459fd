"""The few things that publishing asks of git. None of them uses the network."""

import os
import shutil
import subprocess
from collections.abc import Collection, Iterator
from pathlib import Path

NO_ONE = ("-c", "user.name=lecturekit", "-c", "user.email=")


class Repository:
    def __init__(self, folder: Path) -> None:
        if shutil.which("git") is None:
            raise FileNotFoundError("publishing needs git, which is not on the path; install it")
        self.folder = folder

    @property
    def exists(self) -> bool:
        return (self.folder / ".git").exists()

    def history(self) -> Iterator[tuple[str, bytes]]:
        """Every version of every file on any branch. Only notebooks come with their content."""
        for line in self._text("rev-list", "--objects", "--all").splitlines():
            key, _, name = line.partition(" ")
            yield name, self._run("cat-file", "-p", key) if name.endswith(".ipynb") else b""

    def files(self) -> Iterator[tuple[str, bytes]]:
        """The files that ``git add .`` would take."""
        for name in self._names("ls-files", "--cached", "--others", "--exclude-standard"):
            if (self.folder / name).is_file():
                yield name, (self.folder / name).read_bytes() if name.endswith(".ipynb") else b""

    def uncommitted(self) -> set[str]:
        changes = self._names("status", "--porcelain", "--no-renames", "--untracked-files=all")
        return {change[3:] for change in changes}

    def prepare(self, branch: str) -> None:
        """Stand on the branch, making the repository and the branch if need be."""
        if not self.exists:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._run("init", "--quiet")
        if self._ask("symbolic-ref", "HEAD") == f"refs/heads/{branch}":
            return
        if self._text("for-each-ref", f"refs/heads/{branch}", f"refs/remotes/origin/{branch}"):
            raise ValueError(f"{self.folder} is on another branch; there, run: git switch {branch}")
        self._run("checkout", "--quiet", "-b", branch)

    def point_at(self, address: str, earlier: str | None) -> None:
        """Name the place to push to, unless the lecturer has named their own."""
        origin = self._ask("config", "remote.origin.url")
        if origin is None or origin == earlier:
            self._run("remote", "add" if origin is None else "set-url", "origin", address)

    def commit(self, names: Collection[str], message: str) -> list[str]:
        """Commit these files and no others. Return those that changed."""
        self._run("update-index", "--add", "--remove", "--", *names)
        staged = self._names("diff", "--cached", "--name-only", "--no-renames")
        changed = [name for name in staged if name in names]
        author = () if self._ask("var", "GIT_COMMITTER_IDENT") else NO_ONE
        self._run(*author, "commit", "--only", "--allow-empty", "-m", message, "--", *changed)
        return changed

    def _names(self, *words: str) -> list[str]:
        return self._text(*words, "-z").split("\0")[:-1]

    def _text(self, *words: str) -> str:
        return self._run(*words).decode(errors="replace")

    def _ask(self, *words: str) -> str | None:
        try:
            return self._text(*words).strip()
        except ChildProcessError:
            return None

    def _run(self, *words: str) -> bytes:
        # Inside a git hook these would turn every command on the repository of that hook.
        elsewhere = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE")
        done = subprocess.run(
            ["git", "--literal-pathspecs", *words],
            cwd=self.folder,
            env={key: value for key, value in os.environ.items() if key not in elsewhere},
            capture_output=True,
        )
        if done.returncode:
            said = (done.stderr or done.stdout).decode(errors="replace").strip()
            raise ChildProcessError(f"git failed in {self.folder}: {said}")
        return done.stdout
