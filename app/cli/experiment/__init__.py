"""The runs of `satbound compare`: which are still to do, and where each row goes as it ends."""

import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Protocol

from app.cli.experiment.files import File
from app.cli.experiment.row_file import RowFile, key_of, name_in_rows
from app.cli.terminal import Monitor, complain
from app.comparing.formats import Layout
from satbound.contract.batch import BatchOptions, Row
from satbound.contract.options import Options
from satbound.contract.result import Progress
from satbound.contract.summary import Summary

ToDo = list[tuple[File, list[Options]]]


@dataclass(frozen=True)
class Remark:
    """Something to say on standard error. With a fault, the files in `refused` get no rows."""

    text: str
    is_fault: bool = False
    refused: tuple[str, ...] = ()

    @classmethod
    def refusal(cls, file: str, cause: str) -> "Remark":
        return cls(f"{file}: {cause}", is_fault=True, refused=(file,))


class Display(Protocol):
    def __call__(self, state: Progress | str | None = None) -> bool:
        """Show how it is going. True once the user has asked to stop."""


class Runner(Protocol):
    def __call__(self, to_do: ToDo, show: Display) -> Generator[Row | Remark, None, None]: ...


class Experiment:
    def __init__(
        self,
        files: list[File],
        options: BatchOptions,
        row_file: RowFile | None,
        printed: Layout | None,
    ) -> None:
        self._files, self._runs = files, options.runs()
        self._row_file, self._layout = row_file, printed
        self.summary = Summary(self._runs)
        self.faults = 0
        self.was_interrupted = False
        self.rows: dict[tuple[str, str, str], Row] = {}
        self._order = [key_of(file.label, run) for file in files for run in self._runs]
        self._refused: set[str] = set()
        # So many runs of `_order` are dealt with, and so many of those had a row to print.
        self._passed = self._printed = 0
        self._by_name = {name_in_rows(file.label): file for file in files}
        wanted = set(self._order)
        for row in row_file.rows if row_file else ():
            if key_of(row.file, row) in wanted and row.digest in (None, self._digest_for(row)):
                self._keep(row)

    def _digest_for(self, row: Row) -> str | None:
        return self._by_name[name_in_rows(row.file)].digest

    def run(self, runner: Runner) -> None:
        self._monitor = Monitor("compare", "nodes")
        try:
            with self._monitor, closing(runner(list(self._to_do()), self._show)) as events:
                for event in events:
                    self._take(event)
                    self._print_rows(wait_for_earlier=True)
        finally:
            self.was_interrupted = self._monitor.was_interrupted
            self._print_rows(wait_for_earlier=False)
            if self._layout and self._printed:
                sys.stdout.write(self._layout.tail)

    def rows_in_order(self) -> list[Row]:
        return [self.rows[key] for key in self._order if key in self.rows]

    def _to_do(self) -> Iterator[tuple[File, list[Options]]]:
        for file in self._files:
            runs = [run for run in self._runs if key_of(file.label, run) not in self.rows]
            if file.fault:
                self._take(Remark.refusal(file.label, file.fault))
            elif runs:
                yield file, runs

    def _take(self, event: Row | Remark) -> None:
        if isinstance(event, Remark):
            self._monitor.clear()
            complain(event.text)
            if event.is_fault:
                self.faults += 1
            self._refused.update(map(name_in_rows, event.refused))
            return
        event = event.model_copy(update={"digest": self._digest_for(event)})
        self._keep(event)
        if event.error:
            self._take(
                Remark(f"{event.file}: {event.configuration} failed: {event.error}", is_fault=True)
            )
        # Only what has really been run is skipped the next time.
        elif self._row_file and event.was_run:
            self._row_file.add(event)

    def _keep(self, row: Row) -> None:
        self.rows[key_of(row.file, row)] = row
        self.summary.add(row)

    def _print_rows(self, wait_for_earlier: bool) -> None:
        """Print the rows in the order of the files, whichever run ends first."""
        while self._layout and self._passed < len(self._order):
            key = self._order[self._passed]
            if row := self.rows.get(key):
                if sys.stdout.isatty():
                    self._monitor.clear()
                is_first = self._printed == 0
                if is_first:
                    print(self._layout.head, end="")
                print(self._layout.line(vars(row), is_first), end="", flush=True)
                self._printed += 1
            elif wait_for_earlier and key[0] not in self._refused:
                return
            self._passed += 1

    def _show(self, state: Progress | str | None = None) -> bool:
        """Show how many runs are done, and the state of the current one. True means stop."""
        total = max(len(self._order) - len(self._refused) * len(self._runs), 1)
        if isinstance(state, Progress):
            state = f"{state.nodes:,} nodes, {state.seconds:.1f} s"
        words = f"{len(self.rows):,} of {total:,} runs" + (f"; {state}" if state else "")
        return self._monitor.show(words, len(self.rows) / total)
