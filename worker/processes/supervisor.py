"""Starts the service's processes, restarts whichever exits, and stops them in order."""

import logging
import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from types import FrameType
from typing import Self

from satbound.system.orphans import die_with_parent

log = logging.getLogger("satbound")

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_POLL_SECONDS = 0.02
# A child is started at most this often, in case it dies at once each time.
_RESTART_SECONDS = 1
# A child that takes longer to stop is killed.
_GRACE_SECONDS = 4


class StartupError(Exception):
    """The service cannot start; the message says what to change."""


class Child:
    """A function run in a forked process. Forking spares each child a second of imports."""

    def __init__(
        self,
        name: str,
        main: Callable[[], object],
        *,
        holds_data: bool,
        stop: Callable[[], None] | None = None,
        once: bool = False,
    ) -> None:
        self.name, self._once = name, once
        self.holds_data = holds_data
        self._main, self._stop = main, stop
        self._start()

    @property
    def running(self) -> bool:
        return self._process.is_alive()

    def restart_if_exited(self) -> None:
        if self._once:
            # This collects its exit status, so that it leaves no zombie.
            self._process.join(0)
            return
        if not self.running and time.monotonic() - self._started_at >= _RESTART_SECONDS:
            log.warning("The %s exited (%s); restarting it.", self.name, self._process.exitcode)
            self._process.close()
            self._start()

    def ask_to_stop(self) -> None:
        (self._stop or self._process.terminate)()

    def await_exit(self, deadline: float) -> None:
        while self.running and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        if self.running:
            log.warning("The %s did not stop in time; killing it.", self.name)
            self._process.kill()
        self._process.join()

    def _start(self) -> None:
        self._started_at = time.monotonic()
        self._process = multiprocessing.get_context("fork").Process(
            target=self._run, args=(os.getpid(),), name=self.name
        )
        # Blocked until the child has dropped our handlers, which would swallow an early stop.
        signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        try:
            self._process.start()
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)

    def _run(self, supervisor: int) -> None:
        # In its own group, Ctrl-C reaches the supervisor alone, which knows the order to stop in.
        os.setpgrp()
        for stop_signal in _STOP_SIGNALS:
            signal.signal(stop_signal, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        # With nobody left to enforce a deadline, only SIGKILL is sure to leave no orphan.
        die_with_parent(supervisor, signal.SIGKILL)
        self._main()


class Supervisor:
    """A context manager: however the block ends, no child outlives it."""

    def __init__(self) -> None:
        self.stopping = False
        self._children: list[Child] = []

    def __enter__(self) -> Self:
        for stop_signal in _STOP_SIGNALS:
            # Under nohup a hang-up must stay ignored.
            if stop_signal != signal.SIGHUP or signal.getsignal(stop_signal) != signal.SIG_IGN:
                signal.signal(stop_signal, self._request_stop)
        return self

    def __exit__(self, *_: object) -> None:
        # Workers need the store to hand their jobs back, so it goes last.
        _stop([child for child in self._children if not child.holds_data])
        _stop([child for child in self._children if child.holds_data])

    def start(
        self,
        name: str,
        main: Callable[[], object],
        *,
        holds_data: bool = False,
        stop: Callable[[], None] | None = None,
        once: bool = False,
    ) -> Child:
        """`stop` asks the child to exit, if SIGTERM does not. With `once`, it is not restarted."""
        self._children.append(Child(name, main, holds_data=holds_data, stop=stop, once=once))
        return self._children[-1]

    def run_until(self, condition: Callable[[], bool], poll_seconds: float = 0.1) -> bool:
        """Keep the children running. False means that a stop signal came first."""
        while not self.stopping:
            if condition():
                return True
            for child in self._children:
                child.restart_if_exited()
            time.sleep(poll_seconds)
        return False

    def run(self) -> None:
        self.run_until(lambda: False)

    def _request_stop(self, signum: int, frame: FrameType | None) -> None:
        self.stopping = True


def _stop(children: list[Child]) -> None:
    deadline = time.monotonic() + _GRACE_SECONDS
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.await_exit(deadline)
