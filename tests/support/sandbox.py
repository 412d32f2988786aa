"""The real /proc, without what gVisor's lacks. gVisor itself is not run by any test."""

import re
from pathlib import PosixPath

from satbound.system import process_memory


class _SparsePath(PosixPath):
    def read_text(self) -> str:
        if self.name == "smaps_rollup":
            raise FileNotFoundError(self)
        return re.sub(r"(?m)^Rss.*\n", "", super().read_text())


def hide_what_gvisor_lacks() -> None:
    process_memory._PROCESSES = _SparsePath("/proc")
