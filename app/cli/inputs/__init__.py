"""A file named on the command line, solved in this process or on a server."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from app.cli.flags import flag_name, from_flags
from app.cli.progress_lines import ProgressLines
from app.cli.terminal import CommandError, Monitor, warn_of_unused
from app.machine import exhausted_resource, usable_workers
from app.settings import InputLimits, ServerAddress
from satbound.contract.engines import rows_of
from satbound.contract.options import Options
from satbound.contract.result import Result
from satbound.contract.trace import Trace
from satbound.contract.tree import Tree
from satbound.files import read_limited

if TYPE_CHECKING:
    from satbound.contract.formula import Formula

Flags = Mapping[str, str | None]

STANDARD_INPUT = "-"


class FileError(CommandError):
    """This file cannot be solved, but others may."""


class Input(ABC):
    """`tree`, `trace` and `save_proof` speak of the latest `solve`."""

    def __init__(self, file: str, flags: Flags) -> None:
        self.label = "standard input" if file == STANDARD_INPUT else file
        self.warnings: Sequence[str] = ()
        self.was_interrupted = False
        # For a search in this process that will not stop: it reports the result, and exits.
        self.backstop: Callable[[Result], NoReturn] | None = None
        # For a time limit that is up before the search has begun. It exits too.
        self.on_early_stop: Callable[[], NoReturn] | None = None
        self.progress_lines: ProgressLines | None = None
        self._file, self._flags = file, flags

    def solve(self, options: Options) -> Result:
        unit = rows_of(options.algorithm)[0].counts
        title = f"{options.algorithm}: {Path(self.label).name}"
        try:
            with Monitor(title, unit) as monitor:
                monitor.on_early_stop = self.on_early_stop
                monitor.lines = self.progress_lines
                result = self._solve(options, monitor)
        except OSError as error:
            if cause := exhausted_resource(error):
                raise CommandError(cause) from None
            raise FileError(f"{self.label}: {error.strerror or error}") from None
        self.was_interrupted = monitor.was_interrupted
        return result

    def names(self) -> dict[int, str]:
        try:
            return self._formula.names
        except OSError as error:
            raise FileError(f"{self.label}: {error.strerror or error}") from None

    @cached_property
    def _formula(self) -> "Formula":
        from solver import FormulaError, parse_dimacs

        try:
            return parse_dimacs(self._bytes(), **from_flags(InputLimits, self._flags).model_dump())
        except FormulaError as error:
            raise FileError(f"{self.label}: {error}") from None

    def _bytes(self) -> bytes:
        return self._read()

    @abstractmethod
    def tree(self) -> Tree | None: ...

    @abstractmethod
    def trace(self) -> Trace | None: ...

    @abstractmethod
    def save_proof(self, path: Path) -> None: ...

    @abstractmethod
    def _solve(self, options: Options, monitor: Monitor) -> Result: ...

    def _read(self) -> bytes:
        limit = from_flags(InputLimits, self._flags).max_bytes
        if self._file == STANDARD_INPUT:
            return read_limited(sys.stdin.buffer, limit)
        with open(self._file, "rb") as file:
            return read_limited(file, limit)


def warn_of_flags_for_elsewhere(flags: Flags, address: ServerAddress) -> None:
    unused = ("max_variables", "max_proof_bytes") if address.url else ("api_key",)
    circumstance = "with --url: the server has its own limit" if address.url else "without --url"
    for name in unused:
        if flags.get(name) is not None:
            warn_of_unused(flag_name(name), circumstance)


def open_input(file: str, flags: Flags, workers: int = 1) -> Input:
    address = from_flags(ServerAddress, flags)
    warn_of_flags_for_elsewhere(flags, address)
    if workers > 1 and not address.url:
        from app.cli.inputs.private_service import PrivateService

        service = PrivateService(min(workers, max(usable_workers(), 2)), flags)
        # Loaded while the service starts.
        from app.cli.inputs.on_server import OnServer

        return OnServer(file, flags, service.address(), outlives_us=False)
    # Imported late: the one needs no Numba, and the other no HTTP.
    if address.url:
        from app.cli.inputs.on_server import OnServer

        return OnServer(file, flags, address)
    from app.cli.inputs.in_process import InProcess

    return InProcess(file, flags)
