"""A large message, sent as a browser sends it, to a kernel of the server that we start."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from urllib.request import ProxyHandler, Request, build_opener

import pytest
import websocket
from jupyter_client.session import Session
from jupyter_server.extension.config import ExtensionConfigManager
from jupyter_server.services.kernels.connection.base import serialize_binary_message

from lecturekit.classroom import uploads

RECEIVER = """
import os
def receive(comm, message):
    print(len(message["buffers"][0]), os.environ["LECTUREKIT_UPLOAD_MB"], flush=True)
get_ipython().kernel.comm_manager.register_target("upload", receive)
"""


@pytest.fixture
def server(tmp_path):
    token = secrets.token_hex(16)
    private = {
        f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    command = [sys.executable, "-m", "lecturekit", "start", "--no-browser", tmp_path / "mywork"]
    command += ["--allow-root", "--ip", "127.0.0.1", "--port", "0"]
    command += ["--LabApp.extension_manager=readonly"]
    with (tmp_path / "log").open("w") as log:
        environment = {**os.environ, **private, "JUPYTER_TOKEN": token}
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        # The server writes this page once its address is on file.
        while not list(tmp_path.glob("RUNTIME/jpserver-*-open.html")):
            assert process.poll() is None, (tmp_path / "log").read_text()
            time.sleep(0.1)
        details = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())
        yield f"127.0.0.1:{details['port']}", token
    finally:
        process.terminate()
        process.wait(60)


@pytest.mark.slow
def test_100_mb_reach_the_kernel_which_knows_the_limit(server):
    address, token = server
    fetch, session = build_opener(ProxyHandler({})).open, Session()
    assert b"jupyter-config-data" in fetch(f"http://{address}/lab?token={token}").read()
    kernel = json.load(fetch(Request(f"http://{address}/api/kernels?token={token}", b"{}")))["id"]
    channels = websocket.create_connection(
        f"ws://{address}/api/kernels/{kernel}/channels?token={token}",
        timeout=120,
        http_no_proxy=["127.0.0.1"],
    )
    for kind, content, buffers in [
        ("execute_request", {"code": RECEIVER, "silent": False}, []),
        ("comm_open", {"comm_id": "1", "target_name": "upload", "data": {}}, [bytes(100 * 2**20)]),
    ]:
        message = {**session.msg(kind, content), "channel": "shell", "buffers": buffers}
        channels.send_binary(serialize_binary_message(message))
    while (reply := json.loads(channels.recv()))["msg_type"] != "stream":
        pass
    channels.close()
    assert reply["content"]["text"].split() == [str(100 * 2**20), "100"]


def test_a_limit_in_the_users_settings_stands(monkeypatch):
    monkeypatch.setenv("LECTUREKIT_UPLOAD_MB", "")
    settings = {"websocket_max_message_size": 31 * 2**20}
    uploads._load_jupyter_server_extension(
        SimpleNamespace(web_app=SimpleNamespace(settings=settings))
    )
    assert settings == {"websocket_max_message_size": 31 * 2**20}
    assert os.environ["LECTUREKIT_UPLOAD_MB"] == "30"


def test_binders_settings_turn_the_extension_on(tmp_path):
    settings = tmp_path / "jupyter_server_config.d"
    settings.mkdir()
    shutil.copy(Path(__file__).parents[2] / "binder/lecturekit-uploads.json", settings)
    assert ExtensionConfigManager(read_config_path=[str(tmp_path)]).enabled(uploads.__name__)
