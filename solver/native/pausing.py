"""Pausing a kernel anywhere, so that no step of a search can outlast its slice.

A kernel that may pause runs in a greenlet. Past its limit it calls back into Python, which switches
to the caller and leaves the kernel's stack as it is. So a pause changes nothing that it computes.
"""

import ctypes
from collections.abc import Callable
from contextvars import copy_context
from typing import Any

from greenlet import GreenletExit, getcurrent, greenlet
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .jit import inlined
from .structs import Struct, struct


@struct
class Pause(Struct):
    limit: int  # in the kernel's own count of steps
    callback: int  # an address; 0 where a kernel is called directly, and cannot pause


@intrinsic
def _call(_context: Any, address: Any) -> Any:
    def code(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), []).as_pointer()
        builder.call(builder.inttoptr(arguments[0], kind), [])
        return context.get_dummy_value()

    return types.void(types.int64), code


@inlined
def pause_if_due(pause: Pause, steps: int) -> None:
    """The caller must look at its halt flag afterwards."""
    if steps > pause.limit and pause.callback:
        _call(pause.callback)


class _Running(greenlet):
    state: Any
    interruption: BaseException | None = None


@ctypes.CFUNCTYPE(None)
def _switch_to_the_caller() -> None:
    running: Any = getcurrent()
    try:
        running.parent.switch()
    except BaseException as error:
        # No exception can pass through the kernel's frames, so the kernel must raise its own.
        running.interruption = error
        running.state.halt = 1


class Pausable:
    """Runs one function at a time, whose kernels call `pause_if_due` with the state's `pause`."""

    def __init__(self, state: Any) -> None:
        """`state` is a struct with a `pause`, and a `halt` flag on which those kernels raise."""
        self._state, self._pause = state, state.pause
        self._running: _Running | None = None

    @property
    def is_paused(self) -> bool:
        return self._running is not None and not self._pause.callback

    def run(self, function: Callable[[], object], limit: int) -> None:
        """Go on with the function that is paused, or else start this one. Pause past `limit`."""
        if self._running is None:
            self._running = _Running(function)
            self._running.state = self._state
            # A greenlet starts without context variables, and those tell the cache not to compile.
            self._running.gr_context = copy_context()
        running = self._running
        running.parent = getcurrent()
        self._pause.limit = limit
        self._pause.callback = ctypes.cast(_switch_to_the_caller, ctypes.c_void_p).value or 0
        try:
            running.switch()
        finally:
            self._pause.callback = 0
            if running.dead:
                self._running = None
            if running.interruption:
                raise running.interruption

    def abandon(self) -> None:
        """End a paused function, so that the memory which its kernel uses may be freed."""
        running, self._running = self._running, None
        if running:
            running.parent = getcurrent()
            try:
                running.throw(GreenletExit)
            except Exception:
                # This is the halt that the kernel was made to raise.
                return
