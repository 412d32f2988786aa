"""The `satbound` command."""

import errno
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, NoReturn

import typer
from pydantic import ValidationError

from app.cli.compare import compare
from app.cli.flags import flag_of, flags_from, from_flags
from app.cli.generate import generate
from app.cli.grouped_help import GroupedHelp
from app.cli.other_solvers import translated
from app.cli.repeated_flags import EveryFlagCounts
from app.cli.solve import solve
from app.cli.terminal import CommandError, complain
from app.settings import ENV_PREFIX, Settings, WorkerSettings
from app.wording import explain
from satbound import __version__

# Typer's exit code for a wrong flag.
_USAGE_ERROR = 2

cli = typer.Typer(
    help="SAT solving with published, proved worst-case bounds and audited searches. "
    "`satbound FILE` is short for `satbound solve FILE`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Plain help, because drawing it with rich would double the time that it takes.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"satbound {__version__}")
        raise typer.Exit


@cli.callback()
def _common(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Holds the flags that come before a command."""


@contextmanager
def _starting() -> Iterator[None]:
    # The service is imported late, so that no other command waits for it to load.
    from worker.processes.supervisor import StartupError

    try:
        yield
    except StartupError as error:
        raise CommandError(str(error)) from None


@cli.command(cls=EveryFlagCounts)
@flags_from(Settings)
def serve(**flags: str | None) -> None:
    """Run the web page, the API and workers. Each flag is also a variable: SATBOUND_PORT."""
    from app.launch import run_service

    with _starting():
        run_service(from_flags(Settings, flags))


@cli.command(cls=EveryFlagCounts)
@flags_from(WorkerSettings)
def worker(**flags: str | None) -> None:
    """Run workers only, for the service on the same Redis or in the same data folder."""
    from app.launch import run_workers

    with _starting():
        run_workers(from_flags(WorkerSettings, flags))


cli.command(cls=GroupedHelp)(solve)
cli.command(cls=EveryFlagCounts)(compare)
cli.add_typer(generate, name="generate")


def main() -> None:
    try:
        try:
            arguments = _with_a_command(sys.argv[1:])
            is_solving = arguments[:1] == ["solve"]
            if not is_solving:
                signal.signal(signal.SIGXCPU, signal.SIG_DFL)
            cli(translated(arguments) if is_solving else arguments, prog_name="satbound")
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Or Python would try the same write again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        _fail(f"cannot write the output: {error.strerror}")
    except CommandError as error:
        _fail(str(error))
    except ValidationError as error:
        _fail(explain(error.errors(), _flag_and_variable))
    except SystemExit as stop:
        # Scripts tell answers apart by exit code, so every error has the same one.
        sys.exit(1 if stop.code == _USAGE_ERROR else stop.code)


def _with_a_command(arguments: list[str]) -> list[str]:
    """Put `solve` first if the arguments are a file or flags, or if there is only piped input."""
    if not arguments:
        stdin: Any = sys.stdin
        return ["solve"] if stdin and not stdin.isatty() and stdin.buffer.peek(1) else []
    first = arguments[0]
    commands = [
        command.callback.__name__ for command in cli.registered_commands if command.callback
    ]
    groups = [group.name for group in cli.registered_groups]
    is_ours = first in (*commands, *groups, "-h", "--help", "--version")
    is_mistyped = first.isalpha() and not os.path.exists(first)
    return arguments if is_ours or is_mistyped else ["solve", *arguments]


def _flag_and_variable(field: str) -> str:
    variable = f" (or {ENV_PREFIX}{field.upper()})" if field in Settings.model_fields else ""
    return flag_of(field) + variable


def _fail(message: str) -> NoReturn:
    complain(message)
    sys.exit(1)
