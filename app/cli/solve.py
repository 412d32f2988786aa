"""`satbound solve`."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple, NoReturn

import typer

from app.cli.flags import flag_name, flags_from, from_flags
from app.cli.inputs import Flags, Input, open_input
from app.cli.names import numbered
from app.cli.outputs import check_writable, minisat_text, writing
from app.cli.proof_file import format_by_name, save_binary
from app.cli.terminal import TIME_IS_UP, CommandError, complain, handling, warn_of_unused
from app.cli.trace_text import print_trace
from app.competition import EXIT_CODES, competition_text
from app.settings import InputLimits, ProofLimit, ServerAddress
from app.wording import why_no_tree
from satbound.contract.engines import has_tree
from satbound.contract.options import Options
from satbound.contract.result import Result
from satbound.drawing import TreeFormat, draw

_TREE_FORMATS: dict[str, TreeFormat] = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".json": "json"}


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
        output, proof_file = (
            _named_once("MiniSat's result file", proof_file, output, "--output"),
            None,
        )
    proof = _named_once("the proof", proof_file, proof, "--proof")
    if (lrat or binary) and not proof:
        flag = "--lrat" if lrat else "--binary"
        raise CommandError(f"{flag} needs a path for the proof: the second path, or --proof PATH")
    if minisat and not output:
        warn_of_unused("--minisat", "without a second path")
    if as_json and no_model:
        warn_of_unused("--no-model", "with --json")
    proof_format = _with_short_form(flags, "proof_format", "--lrat", "lrat" if lrat else None)
    given = {
        **flags,
        "proof": str(proof is not None),
        "timeout": timeout,
        "assumptions": assumptions,
        "proof_format": proof_format or format_by_name(proof),
        "solutions": _with_short_form(flags, "solutions", "--all", "all" if wants_all else None),
    }
    # Names are known only once the file is read.
    lists = {name: "1" for name in ("assumptions", "project") if names and given.get(name)}
    options = from_flags(Options, given | lists)
    if tree and tree.suffix.lower() not in _TREE_FORMATS:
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
        flag_of = {"assumptions": "--assume", "project": "--project"}
        numbers = {name: numbered(given[name], known, flag_of[name]) for name in lists}
        options = from_flags(Options, given | numbers)
    outputs = _Outputs(as_json, quiet, no_model, output, proof, tree, binary, known)
    if ignored and not (quiet or as_json):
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


class _Outputs(NamedTuple):
    as_json: bool
    quiet: bool
    no_model: bool
    minisat: Path | None
    proof: Path | None
    tree: Path | None
    binary: bool
    names: dict[int, str]

    def write(self, source: Input, options: Options, result: Result) -> None:
        as_json, quiet, no_model, output, proof, tree, binary, names = self
        trace = source.trace() if options.trace else None
        if options.trace and not trace:
            complain(f"there is no trace. {why_no_tree(result)}")
        if as_json:
            for warning in source.warnings:
                complain(f"warning: {warning}")
            traced = f',"trace":{trace.model_dump_json()}' if trace else ""
            print(result.model_dump_json().removesuffix("}") + traced + "}", flush=True)
        else:
            if trace:
                print_trace(trace)
            hidden = ("v ",) * no_model
            text = competition_text(result, source.label, source.warnings, names, quiet)
            lines = text.splitlines()
            print("\n".join(line for line in lines if not line.startswith(hidden)), flush=True)

        for cut in _cut_lists(options, result, bool(trace and trace.truncated)):
            complain(f"warning: {cut}")
        if output:
            with writing(output):
                output.write_text(minisat_text(result))
        if proof and result.proof and result.proof.available:
            with writing(proof):
                if binary:
                    save_binary(source, proof)
                else:
                    source.save_proof(proof)
        elif proof:
            cause = result.proof.detail if result.proof else f"{result.answer} has no proof."
            complain(f"{proof} was not written. {cause}")
        if tree and (recorded := source.tree()):
            with writing(tree):
                tree.write_text(
                    draw(recorded, _TREE_FORMATS[tree.suffix.lower()]), encoding="utf-8"
                )
        elif tree:
            complain(f"{tree} was not written. {why_no_tree(result)}")


def _cut_lists(options: Options, result: Result, is_trace_cut: bool) -> Iterator[str]:
    listed = len(result.solutions or ())
    if result.solutions is not None and not result.complete and listed != options.solutions:
        yield f"the list of solutions was cut at {listed:,}, and there may be more"
    if (written := len(result.core_clauses or ())) < len(result.clause_core or ()):
        yield f"only the first {written:,} clauses of the core are written out"
    if is_trace_cut:
        yield "the trace was cut short"
