"""The memory of this process and its children, from /proc. Without /proc, every size is 0.

gVisor reports only a whole resident size, and not which pages are anonymous or still shared.
"""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

_PROCESSES = Path("/proc")

# Each child's resident bytes just after its fork. Kept only where shared pages are not reported.
_inherited: dict[int, int] = {}


class Usage(NamedTuple):
    """In bytes. `writable` is what RLIMIT_DATA limits, whether or not it has been touched."""

    writable: int
    resident: int


def usage_of(pid: int) -> Usage:
    sizes = _sizes(f"{pid}/status")
    return Usage(sizes.get("VmData", 0), sizes.get("RssAnon", sizes.get("VmRSS", 0)))


def _children() -> list[int]:
    """The child processes of the main thread, which starts every engine's process."""
    with suppress(OSError):
        listed = (_PROCESSES / f"self/task/{os.getpid()}/children").read_text()
        return [int(pid) for pid in listed.split()]
    return []


def children_exceed(most_bytes: int, *, surely_shared: int) -> bool:
    """Do the children take more than this beyond what they share? Call `note_forks` beforehand."""
    sizes = {pid: usage_of(pid).resident for pid in _children()}
    if _inherited:
        # Growth leaves out the inherited pages that a child has copied, so this errs low.
        growth = (max(size - _inherited.get(pid, size), 0) for pid, size in sizes.items())
        return sum(growth) > most_bytes
    # A fork's resident size includes the pages that it still shares, but is cheap to read.
    if sum(max(size - surely_shared, 0) for size in sizes.values()) <= most_bytes:
        return False
    return sum(_sizes(f"{pid}/smaps_rollup").get("Private_Dirty", 0) for pid in sizes) > most_bytes


@cache
def note_forks() -> None:
    """Where the system cannot tell shared pages, record from now on what each child inherits."""
    if usage_of(os.getpid()).resident and not _sizes("self/smaps_rollup"):
        os.register_at_fork(after_in_parent=_note_new_children)


def _note_new_children() -> None:
    alive, own = set(_children()), usage_of(os.getpid()).resident
    for pid in _inherited.keys() - alive:
        del _inherited[pid]
    for pid in alive - _inherited.keys():
        # The child may have grown already, but it cannot have inherited more than there was.
        _inherited[pid] = min(usage_of(pid).resident, own)


def _sizes(file: str) -> dict[str, int]:
    """A process's sizes in bytes, from lines such as `VmData: 12 kB`. Empty if it is gone."""
    with suppress(OSError):
        lines = map(str.split, (_PROCESSES / file).read_text().splitlines())
        return {words[0][:-1]: 1024 * int(words[1]) for words in lines if words[2:] == ["kB"]}
    return {}
