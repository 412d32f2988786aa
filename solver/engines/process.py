"""The child process in which an outside solver runs.

Those solvers abort when memory runs out, and there that does no harm.
"""

import gc
import os
import re
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import NoReturn

from satbound.system.orphans import die_with_parent

from ..core.store import Halted

_STANDARD_ERROR = 2
# The child's exit status when Python has run out of memory in it.
_OUT_OF_MEMORY = 3
# What the C++ library, the C library and Kissat each write before they abort for want of memory.
_NO_MEMORY = re.compile(r"bad_alloc|cannot allocate memory|out.of.memory", re.IGNORECASE)
# So many bytes of the child's error output are read, which is all that a pipe holds.
_ERROR_BYTES = 65_536
# So many characters from the end of that output go into a message.
_QUOTED_CHARACTERS = 300


class EngineDied(RuntimeError):
    """An outside solver's process was killed, or has crashed."""


class SolverProcess:
    """It never outlives the thread that starts it."""

    def __init__(self, solver: str, serve: Callable[[Connection], None]) -> None:
        """`serve` runs in the child, with its end of the pipe. Messages name the `solver`."""
        self._solver, self._serve = solver, serve
        self._pipe: Connection | None = None
        self._pid = 0
        # The descriptor from which the child's standard error is read.
        self._errors: int | None = None
        self._is_halted = False
        # Or a signal from another thread could reach a process id that was just given back.
        self._pid_lock = threading.Lock()

    @property
    def pipe(self) -> Connection:
        """The pipe to the child, which is started at the first use."""
        self._pipe = self._pipe or self._start()
        return self._pipe

    def send_signal(self, number: signal.Signals) -> None:
        with self._pid_lock:
            if self._pid:
                os.kill(self._pid, number)

    def halt(self) -> None:
        """From any thread: kill the child, and any that is started later."""
        self._is_halted = True
        self.send_signal(signal.SIGKILL)

    def end(self) -> None:
        """Kill the child and wait for it. The next use of `pipe` starts another."""
        self.send_signal(signal.SIGKILL)
        self._reap()

    def cause_of_death(self) -> Exception:
        """What to raise once the pipe has broken."""
        exit_code, errors = self._reap()
        if self._is_halted:
            return Halted()
        if exit_code == _OUT_OF_MEMORY or _NO_MEMORY.search(errors):
            return MemoryError()
        last_words = " ".join(errors.split())[-_QUOTED_CHARACTERS:]
        ending = f"{self._solver}'s process ended with status {exit_code}"
        return EngineDied(f"{ending}: {last_words}" if last_words else ending)

    def _start(self) -> Connection:
        parent, (parents_end, childs_end) = os.getpid(), Pipe()
        self._errors, errors_out = os.pipe()
        # Nobody reads until the child is dead, so it must not wait for room.
        os.set_blocking(errors_out, False)
        os.set_blocking(self._errors, False)
        pid = os.fork()
        if pid == 0:
            self._be_the_child(parent, childs_end, errors_out)
        childs_end.close()
        os.close(errors_out)
        self._pid = pid
        if self._is_halted:
            self.halt()
        return parents_end

    def _be_the_child(self, parent: int, pipe: Connection, errors_out: int) -> NoReturn:
        try:
            _leave_signals_to(parent)
            # It must not hold its parent's sockets and locks. A collection would close them again.
            gc.disable()
            if pipe.fileno() == _STANDARD_ERROR:
                # The parent's own standard error was closed, and the pipe has got its number.
                pipe = Connection(os.dup(pipe.fileno()))
            os.dup2(errors_out, _STANDARD_ERROR)
            kept = sorted((_STANDARD_ERROR, pipe.fileno(), os.sysconf("SC_OPEN_MAX")))
            for below, above in pairwise(kept):
                os.closerange(below + 1, above)
            self._serve(pipe)
        except BaseException as error:
            exit_for(error)
        finally:
            os._exit(0)

    def _reap(self) -> tuple[int, str]:
        """Wait for any child to end. Return its exit code and its error output."""
        with self._pid_lock:
            pid, self._pid = self._pid, 0
        if self._pipe:
            self._pipe.close()
        exit_code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) if pid else 0
        errors = b""
        if self._errors is not None:
            with suppress(BlockingIOError):
                errors = os.read(self._errors, _ERROR_BYTES)
            os.close(self._errors)
        self._pipe = self._errors = None
        return exit_code, errors.decode(errors="replace")


def exit_for(error: BaseException) -> NoReturn:
    """End the child, so that its parent can tell what has happened."""
    exit_code = _OUT_OF_MEMORY if isinstance(error, MemoryError) else 1
    try:
        os.write(_STANDARD_ERROR, "".join(traceback.format_exception(error)).encode())
    finally:
        os._exit(exit_code)


def _leave_signals_to(parent: int) -> None:
    """The parent decides what a stop means, and then ends this process."""
    die_with_parent(parent, signal.SIGKILL)
    os.setpgrp()
    signal.set_wakeup_fd(-1)
    # They are blocked, since python-sat would put a handler of its own in the place of SIG_IGN.
    signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM))
    # A limit on CPU time counts for each process, and the parent hardly uses any while it waits.
    signal.signal(signal.SIGXCPU, lambda *_: pass_on_cpu_limit(parent))


def pass_on_cpu_limit(parent: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(parent, signal.SIGXCPU)
