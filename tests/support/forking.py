"""Real `satbound` processes, forked from one that has imported it. That saves seconds on each."""

import multiprocessing
import os
import runpy
import sys
from pathlib import Path

import psutil

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(["tests.support.preloaded", __name__])


def _become_satbound(arguments, environment, streams):
    for number, path in enumerate(streams):
        flags = os.O_WRONLY | os.O_APPEND if number else os.O_RDONLY
        os.dup2(os.open(path, flags), number)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv, sys.stdin = ["satbound", *arguments], open(0, closefd=False)  # noqa: SIM115
    runpy.run_module("satbound", run_name="__main__")


class Forked(psutil.Process):
    """Like `psutil.Popen`, with files as its standard streams."""

    def __init__(self, arguments, environment, stdin: Path, stdout: Path, stderr: Path) -> None:
        self._fork = _SERVER.Process(
            target=_become_satbound, args=(arguments, environment, (stdin, stdout, stderr))
        )
        self._fork.start()
        # A quick command may have ended already, which `psutil.Popen` allows for in this way.
        self._init(self._fork.pid, _ignore_nsp=True)

    def poll(self) -> int | None:
        return self._fork.exitcode

    def wait(self, timeout: float | None = None) -> int:
        self._fork.join(timeout)
        if self._fork.exitcode is None:
            self._fork.kill()
            raise TimeoutError("the command did not end")
        return self._fork.exitcode
