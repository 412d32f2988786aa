"""Talking to the person at the terminal: errors, the progress bar, and Ctrl-C."""

import os
import select
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Self

from app.cli.progress_lines import ProgressLines, state_in_words
from app.wording import printable
from satbound.contract.result import Progress

if TYPE_CHECKING:
    import rich.progress

# How batch systems and `ulimit -t` end a solver.
TIME_IS_UP = (signal.SIGTERM, signal.SIGXCPU)
# The bar is drawn at most this often.
_DRAWING_SECONDS = 0.05


class CommandError(Exception):
    """The command cannot do what was asked; the message says why."""


def complain(message: str) -> None:
    print(f"satbound: {printable(message)}", file=sys.stderr)


def warn_of_unused(flag: str, circumstance: str) -> None:
    complain(f"warning: {flag} has no effect {circumstance}")


@contextmanager
def handling(numbers: Iterable[int], handler: Callable[[int, object], object]) -> Iterator[None]:
    """Give these signals to `handler` inside the block, and then restore the earlier handlers."""
    with ExitStack() as undo:
        for number in numbers:
            undo.callback(signal.signal, number, signal.signal(number, handler))
        yield


class Monitor:
    """Shows one search on standard error if that is a terminal, and notices Ctrl-C.

    Once there is something to report, the first Ctrl-C only asks the search to stop.
    """

    def __init__(self, label: str, unit: str) -> None:
        self._unit, self._next_drawing = unit, 0.0
        # For SIGTERM or SIGXCPU before there is a search to stop.
        self.on_early_stop: Callable[[], object] | None = None
        # If set, progress also goes to standard output.
        self.lines: ProgressLines | None = None
        self._has_begun = self._is_stopping = False
        self._bar = _bar() if sys.stderr.isatty() else None
        if self._bar:
            self._task = self._bar.add_task(printable(label), total=1, state="")

    def __enter__(self) -> Self:
        # A handler waits for the kernel to return. The wake-up pipe is written to at once.
        self._signals, write_end = os.pipe()
        os.set_blocking(write_end, False)
        self._undo = ExitStack()
        self._undo.callback(os.close, self._signals)
        self._undo.callback(os.close, write_end)
        self._undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(write_end))
        self._undo.enter_context(handling((signal.SIGINT, *TIME_IS_UP), self._on_signal))
        return self

    def __exit__(self, *_exception: object) -> None:
        self.clear()
        self._undo.close()

    def clear(self) -> None:
        if self._bar and self._bar.live.is_started:
            self._bar.stop()

    @property
    def was_interrupted(self) -> bool:
        return self._is_stopping

    def show_progress(self, progress: Progress) -> bool:
        """Show the progress in lines or in the bar. True if the search should stop."""
        if self.lines:
            self._print_lines(self.lines, progress)
        # The tree's share says nothing of the end while another engine does the work.
        is_telling = progress.cubes or progress.seconds_left is not None
        explored = progress.explored if is_telling else 0
        return self.show(state_in_words(progress, self._unit), explored)

    def _print_lines(self, lines: ProgressLines, progress: Progress) -> None:
        """News is always printed. Beside a bar, routine lines come only with --verbose."""
        due = lines.news(progress)
        has_a_bar = self._bar is not None and sys.stdout.isatty()
        if not due and (lines.is_verbose or not has_a_bar):
            due = lines.routine(progress)
        if due:
            self.clear()
            print(*due, sep="\n", flush=True)

    def show(self, state: str, explored: float = 0) -> bool:
        """Draw the bar if that is due. True if a signal has asked the search to stop."""
        self._has_begun = True
        if self._bar and time.monotonic() >= self._next_drawing:
            self._next_drawing = time.monotonic() + _DRAWING_SECONDS
            self._bar.update(self._task, completed=explored, state=state, refresh=True)
            self._bar.start()
        return bool(select.select([self._signals], [], [], 0)[0])

    def _on_signal(self, number: int, _frame: object) -> None:
        if not self._has_begun:
            if number in TIME_IS_UP and self.on_early_stop:
                self.on_early_stop()
            raise KeyboardInterrupt
        # SIGXCPU comes again every second, which is no sign of impatience.
        if self._is_stopping and number == signal.SIGINT:
            raise KeyboardInterrupt
        self._is_stopping = True


def _bar() -> "rich.progress.Progress":
    # Imported late, so that only a terminal waits for it.
    import rich.progress
    from rich.console import Console
    from rich.table import Column

    label = Column(no_wrap=True, overflow="ellipsis", max_width=30)
    return rich.progress.Progress(
        rich.progress.TextColumn("{task.description}", markup=False, table_column=label),
        rich.progress.BarColumn(bar_width=24),
        rich.progress.TextColumn("{task.fields[state]}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
