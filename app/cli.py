"""The `satbound` command."""

import os
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from pydantic import ValidationError

import solver
from app.comparison import as_table, compare_on
from app.competition import EXIT_CODES, competition_text
from app.flags import flag_name, flags_from, from_flags
from app.settings import ENV_PREFIX, InputLimits, ProofLimit, Settings, WorkerSettings
from app.wording import explain, printable
from solver import Formula, FormulaError, Options
from solver.options import CommonOptions
from worker.supervisor import StartupError

_USAGE_ERROR = 2

cli = typer.Typer(
    help="SAT solving with published, proved worst-case bounds, audited at every node.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@cli.command()
@flags_from(Settings)
def serve(**flags: str | None) -> None:
    """Run the API and workers. Each flag is also a variable, such as SATBOUND_PORT."""
    # Imported late, so that `satbound solve` does not wait for the web stack to load.
    from app.launch import run_service

    run_service(from_flags(Settings, flags))


@cli.command()
@flags_from(WorkerSettings)
def worker(**flags: str | None) -> None:
    """Run workers only, for the service on the same Redis or in the same data folder."""
    from app.launch import run_workers

    run_workers(from_flags(WorkerSettings, flags))


@cli.command()
@flags_from(Options, InputLimits, ProofLimit)
def solve(
    file: Annotated[str, typer.Argument(help="A DIMACS CNF file, or - for standard input.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    proof: Annotated[Path | None, typer.Option(help="Write a DRAT proof of UNSAT here.")] = None,
    **flags: str | None,
) -> None:
    """Solve a file in this process. Exits 10 for SAT, 20 for UNSAT, 0 for unknown, 1 on error."""
    options = from_flags(Options, flags | {"proof": str(proof is not None)})
    if options.parallel > 1:
        _fail("--parallel needs the workers of a server")
    formula = _read(file, from_flags(InputLimits, flags))
    if proof and not os.access(proof if proof.exists() else proof.parent, os.W_OK):
        _fail(f"{proof}: cannot write the proof there")
    result = solver.solve(
        formula, **(options.model_dump() | from_flags(ProofLimit, flags).model_dump())
    )
    if as_json:
        for warning in formula.warnings:
            print(f"satbound: warning: {printable(warning)}", file=sys.stderr)
        print(result.model_dump_json())
    else:
        print(competition_text(result, _label(file), formula.warnings), end="")
    if proof and result.proof and result.proof.available:
        result.proof.log.save(proof)
    raise typer.Exit(EXIT_CODES[result.answer])


@cli.command()
@flags_from(CommonOptions, InputLimits)
def compare(
    files: Annotated[list[str], typer.Argument(help="DIMACS CNF files, or - for standard input.")],
    **flags: str | None,
) -> None:
    """Run the four bounded algorithms on each file and print their trees side by side."""
    options, limits = from_flags(CommonOptions, flags), from_flags(InputLimits, flags)
    rows = [row for file in files for row in compare_on(file, _read(file, limits), options)]
    print(as_table(rows))


def main() -> None:
    try:
        cli(prog_name="satbound")
    except StartupError as error:
        _fail(str(error))
    except ValidationError as error:
        _fail(explain(error.errors(), _flag_and_variable))
    except SystemExit as stop:
        # Scripts tell answers apart by exit code, so every error has the same one.
        sys.exit(1 if stop.code == _USAGE_ERROR else stop.code)


def _label(file: str) -> str:
    return "standard input" if file == "-" else file


def _read(file: str, limits: InputLimits) -> Formula:
    try:
        if file == "-":
            data = sys.stdin.buffer.read(limits.max_bytes + 1)
            return solver.parse_dimacs(data, **limits.model_dump())
        return solver.read_dimacs(file, **limits.model_dump())
    except OSError as error:
        _fail(f"{_label(file)}: {error.strerror or error}")
    except FormulaError as error:
        _fail(f"{_label(file)}: {error}")


def _flag_and_variable(field: str) -> str:
    variable = f" (or {ENV_PREFIX}{field.upper()})" if field in Settings.model_fields else ""
    return flag_name(field) + variable


def _fail(message: str) -> NoReturn:
    print(f"satbound: {printable(message)}", file=sys.stderr)
    sys.exit(1)
