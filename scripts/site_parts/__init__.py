"""The steps of build_site.py. docs/site.md describes what they make."""


class SiteError(Exception):
    """A reason not to publish the site."""
