"""Links that open the course on Binder, or on a JupyterHub through nbgitpuller."""

from ._addresses import Links
from .course import notebook_names


def link_list(repository: str, ref: str, hub: str | None) -> str:
    """A Markdown list with a link for each notebook.

    Parameters
    ----------
    repository : str
        The https address of a published copy of the course.
    ref : str
        Its branch, or for Binder also a tag or commit.
    hub : str or None
        The address of any page of a JupyterHub, or None for Binder links.

    Returns
    -------
    str
        A line for each notebook.

    Examples
    --------
    >>> link_list("https://github.com/OWNER/REPOSITORY", "main", None)[:64]
    '- [00_start_here](https://mybinder.org/v2/gh/OWNER/REPOSITORY/ma'
    """
    links = Links.to(repository, ref, hub)
    link = links.binder if hub is None else links.on_hub
    return "\n".join(
        f"- [{name.with_suffix('').as_posix()}]({link(f'notebooks/{name.as_posix()}')})"
        for name in notebook_names()
    )
