"""The inside of the server that `forking` starts. Requests come in on its standard input."""

from __future__ import annotations

import gc
import importlib
import json
import os
import pkgutil
import signal
import socket
import sys
import tempfile
import traceback
from contextlib import suppress
from typing import NoReturn

_PACKAGES = ("longevity.api", "longevity.chapters")
_MODULES = (
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "IPython.core.completerlib",
    "IPython.core.debugger",
    "IPython.core.oinspect",
    "scipy.optimize",
    "longevity.pipeline.notebook",
)


def serve() -> None:
    """Fork for each request, until the input closes."""
    gc.disable()
    # What fails here fails again in the notebook that needs it, which reports it.
    with suppress(Exception):
        _prepare()
    gc.freeze()
    signal.signal(signal.SIGCHLD, _reap)
    requests = socket.socket(fileno=os.dup(0))
    while files := socket.recv_fds(requests, 1, 3)[1]:
        if os.fork() == 0:
            requests.close()
            _answer(files)
        for file in files:
            os.close(file)
    os._exit(0)


def _prepare() -> None:
    """Do what each notebook would: the imports, and the first use of Numba and the fonts."""
    # A kernel chooses this backend as it starts, which is too late for an imported Matplotlib.
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    # Nobody debugs these kernels, and papermill needs none of its optional file systems.
    sys.modules.update(debugpy=None, pyarrow=None)  # type: ignore[call-overload]
    try:
        importlib.import_module("longevity.pipeline.execution.kernel")
    finally:
        del sys.modules["pyarrow"]
    for name in _MODULES:
        importlib.import_module(name)
    for name in _PACKAGES:
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            importlib.import_module(module.name)

    import nbformat
    import numpy as np

    from longevity.core import compiled
    from longevity.core.source.imports import files_reached
    from longevity.exhibits.charts import Axis, Chart

    nbformat.validate(nbformat.v4.new_notebook())  # type: ignore[no-untyped-call]
    (chart := Chart("", "", Axis("x"), Axis("y"))).panel("Title")
    chart._repr_svg_()
    compiled.exps(np.zeros(1))
    for name, loaded in list(sys.modules.items()):
        if name.startswith("longevity.") and vars(loaded).get("compiled") is compiled:
            files_reached(name)


def _answer(files: list[int]) -> NoReturn:
    """Run one notebook. `files` become the standard streams; the first carries the request."""
    status = 1
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for stream, file in enumerate(files):
            os.dup2(file, stream)
            os.close(file)
        with os.fdopen(0, "rb", closefd=False) as request:
            arguments, folder, variables = json.loads(request.readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(variables)
        tempfile.tempdir = None

        from longevity.pipeline.execution.kernel import main

        status = main(*arguments, fork=True)
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
            os.write(0, bytes([status]))
        os._exit(status)


def _reap(*_: object) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
