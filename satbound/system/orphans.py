"""Ties a child process to its parent, so that no orphan keeps a core busy."""

import ctypes
import os
import signal
import sys
import threading
import time

_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with_parent(parent: int, by: signal.Signals) -> None:
    """Have this process sent the signal `by` when process `parent` ends."""
    if _prctl is None:
        threading.Thread(target=_watch, args=(parent, by), daemon=True).start()
        return
    _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(by))
    # The parent may have died before the call took effect.
    if os.getppid() != parent:
        os.kill(os.getpid(), by)


def _watch(parent: int, by: signal.Signals) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.kill(os.getpid(), by)


def outlive_no_parent_across_exec(*not_for_the_watcher: int) -> None:
    """`exec` ends the thread that stands in for prctl, so there a process must do the watching."""
    parent, watched = os.getppid(), os.getpid()
    if _prctl is not None or os.fork():
        return
    for descriptor in not_for_the_watcher:
        os.close(descriptor)
    while os.getppid() == watched:
        try:
            os.kill(parent, 0)
        except ProcessLookupError:
            os.kill(watched, signal.SIGKILL)
        time.sleep(0.2)
    os._exit(0)
