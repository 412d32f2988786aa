"""What this process may use of the machine, by its control group and its limits too."""

import errno
import math
import os
import resource
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

from satbound.system.control_groups import groups

# Python with NumPy and LLVM maps about 330 MB before any formula, and a service twice that.
_AMPLE_ADDRESS_SPACE_BYTES = 2**30
# In bytes. Jobs share half of the memory, so this leaves each 256 MiB.
_BYTES_PER_WORKER = 512 * 2**20


def exhausted_resource(error: BaseException) -> str | None:
    """One line that names the limit behind this error, if one is. Libraries seldom do."""
    is_refused_fork = isinstance(error, OSError) and error.errno == errno.EAGAIN
    is_refused_thread = isinstance(error, RuntimeError) and "start new thread" in str(error)
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    is_cramped = 0 <= address_space < _AMPLE_ADDRESS_SPACE_BYTES
    # A library that cannot be mapped is reported as missing or broken, with no error number.
    is_unmapped = isinstance(error, ImportError | SystemError) or (
        isinstance(error, OSError) and error.errno in (None, errno.ENOMEM)
    )
    if is_cramped and (is_unmapped or is_refused_thread or isinstance(error, MemoryError)):
        return f"the limit of {address_space // 2**20} MiB on memory (ulimit -v) is too low"
    if is_refused_fork or is_refused_thread:
        return "cannot start another process or thread: the limit on them (ulimit -u) is too low"
    return "there is not enough memory" if isinstance(error, MemoryError) else None


def check_room_for_threads(count: int) -> None:
    """Raise now, where each of a service's processes would fail and be restarted for ever."""
    checked = threading.Event()
    with ExitStack() as started:
        for _ in range(count):
            thread = threading.Thread(target=checked.wait)
            thread.start()
            started.callback(thread.join)
            started.callback(checked.set)


def usable_cores(root: Path = Path("/")) -> int:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    for folder in groups(root, "cpu"):
        match _numbers(
            folder / "cpu.max", folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us"
        ):
            case [quota, period]:
                cores = min(cores, math.ceil(quota / period))
    return cores


def usable_bytes(root: Path = Path("/")) -> int:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder in groups(root, "memory"):
        limits += _numbers(folder / "memory.max", folder / "memory.limit_in_bytes")
    return min(limits)


def usable_workers(root: Path = Path("/")) -> int:
    """One for each core, as far as the memory goes."""
    return max(min(usable_cores(root), usable_bytes(root) // _BYTES_PER_WORKER), 1)


def _numbers(*files: Path) -> list[int]:
    """No limit is written `max` or -1, and gives no number."""
    words = []
    for file in files:
        with suppress(OSError):
            words += file.read_text().split()
    return [int(word) for word in words if word.isdigit()]
