"""`satbound solve`."""

import os
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from app.cli.flags import flag_name, flag_of, flags_from, from_flags
from app.cli.inputs import Flags, open_input
from app.cli.names import numbered
from app.cli.outputs import check_writable, minisat_text
from app.cli.progress_lines import ProgressLines
from app.cli.proof_file import format_by_name
from app.cli.report import TREE_FORMATS, Report
from app.cli.terminal import TIME_IS_UP, CommandError, complain, handling, warn_of_unused
from app.competition import EXIT_CODES
from app.settings import InputLimits, ProofLimit, ServerAddress
from satbound.contract.engines import has_tree
from satbound.contract.options import Options
from satbound.contract.result import Result


@flags_from(Options, ServerAddress, InputLimits, ProofLimit)
def solve(
    file: Annotated[str, typer.Argument(help="A DIMACS CNF file, or - for standard input.")] = "-",
    proof_file: Annotated[Path | None, typer.Argument(help="The same as --proof.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    proof: Annotated[
        Path | None,
        typer.Option(help="Write a proof of UNSAT here. An ending .lrat or .dsr sets its format."),
    ] = None,
    tree: Annotated[
        Path | None, typer.Option(help="Save the top of the search tree as .svg, .dot or .json.")
    ] = None,
    output: Annotated[Path | None, typer.Option(help="Write MiniSat's result file here.")] = None,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Print only the results.")] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Print progress more often.")
    ] = False,
    no_model: Annotated[bool, typer.Option("--no-model", "-n", help="Print no model.")] = False,
    timeout: Annotated[
        str | None, typer.Option("--timeout", "-t", help="Seconds of solving. Default: 300.")
    ] = None,
    assumptions: Annotated[
        str | None, typer.Option("--assume", help="Literals taken as true: 1,-2.")
    ] = None,
    wants_all: Annotated[bool, typer.Option("--all", help="Short for --solutions all.")] = False,
    lrat: Annotated[bool, typer.Option("--lrat", help="Short for --proof-format lrat.")] = False,
    binary: Annotated[bool, typer.Option(help="Write the proof in binary form.")] = False,
    names: Annotated[
        bool, typer.Option("--names", help="Use the names in the file's `c 7 Name` lines.")
    ] = False,
    minisat: Annotated[
        bool, typer.Option("--minisat", help="The second path is for MiniSat's result file.")
    ] = False,
    ignored: Annotated[list[str] | None, typer.Option(hidden=True)] = None,
    **flags: str | None,
) -> None:
    """Solve a file, here or on a server. Exits 10 for SAT, 20 for UNSAT, 0 unknown, 1 error."""
    if minisat:
        output = _named_once("MiniSat's result file", proof_file, output, "--output")
        proof_file = None
    proof = _named_once("the proof", proof_file, proof, "--proof")
    if (lrat or binary) and not proof:
        flag = "--lrat" if lrat else "--binary"
        raise CommandError(f"{flag} needs a path for the proof: the second path, or --proof PATH")
    if minisat and not output:
        warn_of_unused("--minisat", "without a second path")
    if as_json and no_model:
        warn_of_unused("--no-model", "with --json")
    if verbose and (quiet or as_json):
        warn_of_unused("--verbose", "with --json" if as_json else "with --quiet")
    proof_format = _with_short_form(flags, "proof_format", "--lrat", "lrat" if lrat else None)
    given = {
        **flags,
        "proof": str(proof is not None),
        "timeout": timeout,
        "assumptions": assumptions,
        "proof_format": proof_format or format_by_name(proof),
        "solutions": _with_short_form(flags, "solutions", "--all", "all" if wants_all else None),
    }
    # Names are known only once the file is read, so until then a number stands in for them.
    lists = {name: "1" for name in ("assumptions", "project") if names and given.get(name)}
    options = from_flags(Options, given | lists)
    if tree and tree.suffix.lower() not in TREE_FORMATS:
        raise CommandError(f"--tree {tree}: the name must end in .svg, .dot or .json")
    if tree and not has_tree(options.algorithm):
        raise CommandError(f"--tree: {options.algorithm} has no search tree")
    check_writable([path for path in (proof, tree, output) if path], file)

    def stop_before_the_search(*_signal: object) -> NoReturn:
        result = Result.unsearched(options, "cancelled")
        print(result.model_dump_json() if as_json else "s UNKNOWN", flush=True)
        if output:
            output.write_text(minisat_text(result))
        os._exit(EXIT_CODES[result.answer])

    with handling(TIME_IS_UP, stop_before_the_search):
        source = open_input(file, flags, options.parallel)
        known = source.names() if names else {}
    source.on_early_stop = stop_before_the_search
    if names and not known:
        complain("--names: the file has no line such as `c 7 Name`")
    if lists:
        numbers = {name: numbered(given[name], known, flag_of(name)) for name in lists}
        options = from_flags(Options, given | numbers)
    outputs = Report(as_json, quiet, no_model, output, proof, tree, binary, known)
    if not (quiet or as_json):
        source.progress_lines = ProgressLines(verbose)
        if ignored:
            print(f"c ignored, since they tune another solver: {' '.join(ignored)}")

    def backstop(result: Result) -> NoReturn:
        try:
            outputs.write(source, options, result)
        finally:
            os._exit(EXIT_CODES[result.answer])

    source.backstop = backstop
    result = source.solve(options)
    outputs.write(source, options, result)
    raise typer.Exit(EXIT_CODES[result.answer])


def _named_once(what: str, second: Path | None, flagged: Path | None, flag: str) -> Path | None:
    if second and flagged:
        raise CommandError(f"name {what} once: as the second path, or with {flag}")
    return second or flagged


def _with_short_form(flags: Flags, option: str, short: str, implied: str | None) -> str | None:
    """The option's value, where the flag `short`, if it was given, stands for `implied`."""
    named = flags.get(option)
    if named and implied and named.lower() != implied:
        raise CommandError(f"{short} contradicts {flag_name(option)} {named}")
    return named or implied
