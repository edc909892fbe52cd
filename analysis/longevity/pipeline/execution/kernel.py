"""Execute one notebook with papermill; `processes` starts this in a new process.

Each notebook gets a process of its own, since a failed kernel can hang the next one in the same
process. The kernel is always this interpreter, whatever a user's `python3` kernel points to.
The process ends, with its kernel, when its standard input closes: so it cannot outlive its run.
On a failure, the last line of standard output is a JSON object with `kind` and `message`.
"""

from __future__ import annotations

import gc
import json
import os
import queue
import shutil
import signal
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import papermill
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_client.provisioning.local_provisioner import LocalProvisioner
from papermill.engines import NBClientEngine, papermill_engines

_LONGEST_SOCKET_FOLDER = 70
_NO_HISTORY = "--HistoryManager.enabled=False"
# Imports make many lasting objects, which the collector need not sweep again and again; and
# nobody debugs this kernel. Together that shortens its start by a third.
_START_KERNEL = """
import gc, sys
gc.set_threshold(200_000)
sys.modules["debugpy"] = None
from ipykernel.kernelapp import launch_new_instance
launch_new_instance()
"""


class _PromptClient(AsyncKernelClient):
    """Jupyter's client, without the quarter of a second that it idles as a kernel starts."""

    def start_channels(self, *args: Any, **options: Any) -> None:
        self.context.reconnect_ivl = 10  # Milliseconds. The kernel is not listening yet.
        super().start_channels(*args, **options)

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Jupyter also waits for silence. That is needless: a cell takes only its own output."""
        try:
            self.kernel_info()
            await self.get_shell_msg(timeout=1)
            await self.get_iopub_msg(timeout=0.2)
        except queue.Empty:
            await super().wait_for_ready(timeout)


class _OwnKernel(AsyncKernelManager):
    fork: _Fork | None = None

    @property
    def kernel_spec(self) -> KernelSpec:
        argv = [sys.executable, "-P", "-c", _START_KERNEL, "-f", "{connection_file}"]
        return KernelSpec(argv=[*argv, _NO_HISTORY], language="python")


class _Fork:
    """A copy of this process that becomes the kernel, with what Jupyter uses of a `Popen`."""

    stdin = stdout = stderr = None

    def __init__(self, connection_file: str) -> None:
        """Call this before any thread or socket exists: a copy could use neither."""
        waiting, self._signal = os.pipe()
        self._status: int | None = None
        parent, self.pid = os.getpid(), os.fork()
        if self.pid == 0:
            os.close(self._signal)
            _be_kernel(waiting, connection_file, parent)
        os.close(waiting)

    def start(self) -> None:
        os.write(self._signal, b".")

    def poll(self) -> int | None:
        return self.wait(os.WNOHANG)

    def wait(self, options: int = 0) -> int | None:
        if self._status is None:
            with suppress(ChildProcessError):  # Another thread has just collected it.
                ended, status = os.waitpid(self.pid, options)
                if ended:
                    self._status = os.waitstatus_to_exitcode(status)
        return self._status

    def send_signal(self, number: int) -> None:
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self) -> None:
        self.send_signal(signal.SIGKILL)


class _ForkProvisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> Any:
        manager: Any = self.parent
        manager.fork.start()
        self.process = manager.fork
        return self.connection_info


def _be_kernel(waiting: int, connection_file: str, parent: int) -> NoReturn:
    """Once the connection file is written, serve as the kernel until `parent` ends."""
    try:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        if os.read(waiting, 1):
            from ipykernel.kernelapp import launch_new_instance

            gc.set_threshold(200_000)
            gc.enable()
            watch = f"--IPKernelApp.parent_handle={parent}"
            launch_new_instance(["-f", connection_file, _NO_HISTORY, watch])
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


class _SavingEngine(NBClientEngine):  # type: ignore[misc]
    """Saves the notebook if its kernel dies, without the cost of saving after every cell."""

    @classmethod
    def execute_managed_notebook(
        cls, execution: Any, kernel_name: str, *, target: str, **options: Any
    ) -> Any:
        try:
            return super().execute_managed_notebook(execution, kernel_name, **options)
        except Exception:
            execution.output_path = target
            raise


def main(source: str, target: str, *, fork: bool = False) -> int:
    """Run `source` in the current folder, which is its workspace.

    With `fork` the kernel is a copy of this process, and so has all that this has imported.
    """
    # A socket's path may be about a hundred characters at most.
    short = len(tempfile.gettempdir()) <= _LONGEST_SOCKET_FOLDER or os.name == "nt"
    with tempfile.TemporaryDirectory(prefix="lr", dir=None if short else "/tmp") as folder:
        # An empty profile, so that a user's IPython start-up files have no effect.
        os.environ["IPYTHONDIR"] = folder
        where: dict[str, Any] = {"transport": "ipc", "ip": str(Path(folder) / "k")}
        connection = str(Path(folder) / "kernel.json")
        copy = _Fork(connection) if fork else None
        manager = _OwnKernel(
            connection_file=connection,
            client_factory=_PromptClient,
            **({"ip": "127.0.0.1"} if os.name == "nt" else where),
        )
        if copy:
            manager.fork = copy
            manager.provisioner = _ForkProvisioner(kernel_spec=manager.kernel_spec, parent=manager)
        threading.Thread(target=_end_with_run, args=(manager, folder), daemon=True).start()
        papermill_engines.register("saving", _SavingEngine)
        try:
            papermill.execute_notebook(
                # Papermill fills in whatever stands between braces in these two paths.
                *(path.replace("{", "{{").replace("}", "}}") for path in (source, target)),
                parameters={"workspace": "."},
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                km=manager,
                engine_name="saving",
                target=target,
            )
        except Exception as error:
            kind = getattr(error, "ename", type(error).__name__)
            print(json.dumps({"kind": kind, "message": getattr(error, "evalue", str(error))}))
            return 1
        finally:
            _kill(manager)
    _drop_times(Path(target))
    return 0


def _kill(manager: _OwnKernel) -> None:
    if process := getattr(manager.provisioner, "process", None):
        process.kill()
        process.wait()


def _end_with_run(manager: _OwnKernel, folder: str) -> None:
    os.read(sys.stdin.fileno(), 1)
    _kill(manager)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _drop_times(path: Path) -> None:
    """Take out what differs between two executions: times, paths and random cell ids."""
    notebook = json.loads(path.read_bytes())
    notebook["metadata"].pop("papermill", None)
    for number, cell in enumerate(notebook["cells"]):
        for key in ("papermill", "execution"):
            cell["metadata"].pop(key, None)
        if "id" in cell:
            cell["id"] = f"cell-{number}"
    text = json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")
