"""A Jupyter server extension that lets a large upload through to the kernel."""

import os
from typing import Any

MEGABYTE = 2**20
UPLOAD_MB = 100
# A file travels in one websocket message, with a header.
HEADER_MB = 1


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    # A limit in the user's own Jupyter settings stands, and kernels are told whichever holds.
    limit = server.web_app.settings.setdefault(
        "websocket_max_message_size", (UPLOAD_MB + HEADER_MB) * MEGABYTE
    )
    os.environ["LECTUREKIT_UPLOAD_MB"] = str(max(limit // MEGABYTE - HEADER_MB, 0))
