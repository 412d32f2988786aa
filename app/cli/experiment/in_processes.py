"""A comparison on this machine: in the command's own process, or in `--jobs` forks of it."""

import multiprocessing
import os
import signal
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextvars import ContextVar
from ctypes import c_bool
from functools import lru_cache
from itertools import islice
from mmap import mmap
from typing import NoReturn

import solver
from app.cli.experiment import Display, Remark, ToDo
from app.cli.experiment.files import File
from app.cli.terminal import CommandError, complain
from app.settings import InputLimits
from satbound.contract.batch import Row
from satbound.contract.formula import Formula, FormulaError
from satbound.contract.options import THE_FOUR, Options
from satbound.contract.result import Result
from satbound.system.orphans import die_with_parent
from solver.driver import Driver
from solver.driver.watchdog import Watch
from solver.engines.cdcl import EngineUnavailable
from solver.engines.process import EngineDied, pass_on_cpu_limit
from solver.portfolio.catalogue import prepare_analysis, prepared

Events = list[Row | Remark]
Task = tuple[File, Options, int]

_POLL_SECONDS = 0.1
_stopping: ContextVar[c_bool] = ContextVar("stopping")


class InProcesses:
    def __init__(self, jobs: int, limits: InputLimits) -> None:
        self._jobs, self._max_variables = jobs, limits.max_variables

    def __call__(self, to_do: ToDo, show: Display) -> Generator[Row | Remark, None, None]:
        tasks = [(file, run, self._max_variables) for file, runs in to_do for run in runs]
        _formula.cache_clear()
        jobs = min(self._jobs, len(tasks))
        said: set[Remark] = set()
        for events in _in_forks(tasks, jobs, show) if jobs > 1 else _one_by_one(tasks, show):
            # Each run of a file makes the same remarks about it.
            yield from (event for event in events if event not in said)
            said.update(event for event in events if isinstance(event, Remark))


def _one_by_one(tasks: list[Task], show: Display) -> Iterator[Events]:
    for task in tasks:
        yield _run(*task, show)
        if show():
            return


def _in_forks(tasks: list[Task], jobs: int, show: Display) -> Iterator[Events]:
    # Once here, and not in each fork.
    prepare_analysis()
    for name in {run.algorithm for _, run, _ in tasks}.intersection(THE_FOUR):
        prepared(name)
    stopping, waiting = c_bool.from_buffer(mmap(-1, 1)), iter(tasks)
    running: set[Future[Events]] = set()
    fork = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(jobs, fork, _start_fork, (os.getpid(), stopping)) as pool:
        try:
            while True:
                room = 0 if stopping.value else 2 * jobs - len(running)
                running |= {pool.submit(_run_in_fork, task) for task in islice(waiting, room)}
                if not running:
                    return
                ended, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
                yield from (future.result() for future in ended)
                stopping.value = show()
        except BrokenProcessPool:
            raise CommandError("a solving process was killed; did memory run out?") from None
        finally:
            stopping.value = True


def _start_fork(parent: int, stopping: c_bool) -> None:
    die_with_parent(parent, signal.SIGKILL)
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGXCPU, lambda *_: pass_on_cpu_limit(parent))
    _stopping.set(stopping)


def _run_in_fork(task: Task) -> Events:
    stopping = _stopping.get()
    return [] if stopping.value else _run(*task, lambda _: stopping.value)


def _run(file: File, options: Options, max_variables: int, watch: Watch) -> Events:
    """Solve one file. The events are its warnings and its row, or why there is no row."""
    formula = _formula(file, max_variables)
    if isinstance(formula, str):
        return [Remark.refusal(file.label, formula)]
    warnings = [Remark(f"{file.label}: warning: {warning}") for warning in formula.warnings]

    def backstop(_result: Result) -> NoReturn:
        complain(f"{file.label}: {options.algorithm} was killed, which ends the comparison")
        os._exit(1)

    try:
        result = Driver(formula, options).run(watch, backstop=backstop)
    except (EngineDied, EngineUnavailable) as error:
        return [Remark(f"{file.label}: {options.algorithm} failed: {error}", is_fault=True)]
    return [*warnings, Row.of(file.label, formula.measures(), options, result)]


@lru_cache(maxsize=1)
def _formula(file: File, max_variables: int) -> Formula | str:
    """The file's formula, or the reason why it is refused."""
    try:
        return solver.parse_dimacs(
            file.read(), max_bytes=file.max_bytes, max_variables=max_variables
        )
    except FormulaError as error:
        return str(error)
