"""Forwards to `lecturekit.own_data.readers`, for programs that import it by this path."""

from ..own_data.readers import *  # noqa: F403
