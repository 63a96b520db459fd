"""The addresses that open a notebook on GitHub Pages, Binder, Colab or a JupyterHub."""

import re
from dataclasses import dataclass
from urllib.parse import quote, urlencode, urlsplit

# Where a hub's own address ends and a page of it begins. A hub may itself be served under /hub.
HUB_PAGE = re.compile(r"/(hub(?!/hub(/|$))|user|user-redirect)(/|$)")


@dataclass(frozen=True)
class Links:
    repository: str
    ref: str
    hub: str | None
    host: str
    path: str

    @classmethod
    def to(cls, repository: str, ref: str, hub: str | None) -> "Links":
        _check_web_address("the repository", repository)
        if re.search(r"[^\w.:/~%+-]", repository):
            raise ValueError("the repository's address must have no space, ?, # or other symbol")
        parts = urlsplit(repository)
        host, path = parts.netloc.removeprefix("www."), parts.path.strip("/").removesuffix(".git")
        if not path or (host == "github.com" and path.count("/") != 1) or "/-/" in path:
            raise ValueError(
                f"{repository} is not a repository's own address; give a branch as --ref"
            )
        return cls(repository.rstrip("/"), ref, None if hub is None else _hub_root(hub), host, path)

    @property
    def reach_colab(self) -> bool:
        return self.host == "github.com"

    @property
    def site(self) -> str | None:
        """Where GitHub Pages serves the repository. One named after the domain is at its top."""
        if self.host != "github.com":
            return None
        owner, name = self.path.split("/")
        domain = f"{owner.lower()}.github.io"
        return f"https://{domain}/" if name.lower() == domain else f"https://{domain}/{name}/"

    def in_browser(self, notebook: str) -> str:
        return f"{self.site}lite/lab/index.html?path={quote(notebook.removeprefix('notebooks/'))}"

    def binder(self, notebook: str) -> str:
        provider = {
            "github.com": f"gh/{self.path}",
            "gitlab.com": f"gl/{quote(self.path, safe='')}",
        }.get(self.host, f"git/{quote(self.repository, safe='')}")
        query = urlencode({"urlpath": f"lab/tree/{notebook}"})
        return f"https://mybinder.org/v2/{provider}/{quote(self.ref, safe='')}?{query}"

    def colab(self, notebook: str) -> str:
        place = quote(f"{self.path}/blob/{self.ref}/{notebook}")
        return f"https://colab.research.google.com/github/{place}"

    def on_hub(self, notebook: str) -> str:
        opened = f"lab/tree/{self.path.rpartition('/')[2]}/{notebook}"
        query = {
            "repo": self.repository.removesuffix(".git"),
            "branch": self.ref,
            "urlpath": opened,
        }
        return f"{self.hub}/hub/user-redirect/git-pull?{urlencode(query)}"


def _hub_root(address: str) -> str:
    """Drops the page, and with it the lecturer's user name and any token."""
    _check_web_address("the hub", address)
    parts = urlsplit(address.strip())
    return f"{parts.scheme}://{parts.netloc}{HUB_PAGE.split(parts.path)[0].rstrip('/')}"


def _check_web_address(what: str, address: str) -> None:
    # The address is not repeated, since it may hold a password or a token.
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.netloc:
        raise ValueError(f"{what} must be an address that starts with https://")
    if "@" in parts.netloc:
        raise ValueError(f"{what}'s address must have no user name or password in it")
