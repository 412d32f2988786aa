"""Counting the steps of symmetry reduction, and pausing or halting it."""

from ...core.store import Halted
from ...native.jit import inlined
from ...native.pausing import Pause, pause_if_due
from ...native.structs import Shared, Struct, struct


@struct
class Meter(Struct):
    steps: int
    pause: Pause
    halt: Shared


@inlined
def spend(meter: Meter, steps: int) -> None:
    """Count steps, and pause at the limit. Every loop that grows with the formula calls it."""
    meter.steps += steps
    pause_if_due(meter.pause, meter.steps)
    if meter.halt:
        raise Halted
