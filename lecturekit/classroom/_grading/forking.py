"""Kernels as forks of one process that has done the imports, which are most of a run's cost.

multiprocessing's own fork server would run the caller's main script again in every kernel.
"""

import contextlib
import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import threading
from typing import Any

from jupyter_client.connect import KernelConnectionInfo
from jupyter_client.provisioning.local_provisioner import LocalProvisioner

PRELOADED = ("matplotlib.pyplot", "matplotlib.backends.backend_agg", f"{__package__}.kernel")


class ForkServer:
    """Starts when first asked. Its kernels end when it does, and it ends when the grader does."""

    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._process: subprocess.Popen[str] | None = None
        self._lock = threading.Lock()

    def fork(self, options: list[str], folder: str) -> int:
        with self._lock:
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as forking; forking.serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=self._environment,
                text=True,
                start_new_session=True,
            )
            assert self._process.stdin and self._process.stdout
            try:
                print(json.dumps([options, folder]), file=self._process.stdin, flush=True)
                return int(self._process.stdout.readline())
            except (OSError, ValueError):
                raise OSError("the process that starts the grading kernels has ended") from None

    def close(self) -> None:
        with self._lock:
            if self._process is not None and self._process.returncode is None:
                self._process.communicate()


class ForkProvisioner(LocalProvisioner):
    server: ForkServer

    async def launch_kernel(self, cmd: list[str], **kwargs: Any) -> KernelConnectionInfo:
        self.pid = self.pgid = self.server.fork(cmd[cmd.index("-f") :], kwargs["cwd"])
        self.process = _Fork(self.pid)  # type: ignore[assignment]
        return self.connection_info


class _Fork:
    """As much of a Popen as a provisioner uses."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        try:
            with open(f"/proc/{self.pid}/stat", "rb") as status:
                # If the server has ended, there may be nobody to clear a dead kernel away.
                return 0 if status.read().rpartition(b")")[2].split()[0] == b"Z" else None
        except (OSError, IndexError):
            return 0

    def wait(self) -> int:
        return 0

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)

    def terminate(self) -> None:
        self.send_signal(signal.SIGTERM)


def _clear_away(*_: object) -> None:
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def serve() -> None:
    """Answer each line of input with the process id of a new kernel."""
    requests, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)

    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    for name in PRELOADED:
        importlib.import_module(name)
    # Or the first collection in each fork would copy all of this memory.
    gc.freeze()
    server = os.getpid()
    signal.signal(signal.SIGCHLD, _clear_away)
    for line in requests:
        options, folder = json.loads(line)
        if pid := os.fork():
            print(pid, file=answers, flush=True)
            continue
        try:
            requests.close()
            answers.close()
            os.setsid()
            os.chdir(folder)
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            np.random.seed()  # noqa: NPY002
            IPKernelApp.launch_instance([*options, f"--IPKernelApp.parent_handle={server}"])
        finally:
            os._exit(0)
    _clear_away()
