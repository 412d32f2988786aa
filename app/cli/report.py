"""What `satbound solve` prints and saves once it has a result."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from app.cli.flags import with_flags
from app.cli.inputs import Input
from app.cli.outputs import minisat_text, writing
from app.cli.proof_file import save_binary
from app.cli.terminal import complain
from app.cli.trace_text import print_trace
from app.competition import competition_text
from app.wording import why_no_tree
from satbound.contract.options import Options
from satbound.contract.result import Result
from satbound.contract.trace import Trace
from satbound.drawing import TreeFormat, draw

TREE_FORMATS: dict[str, TreeFormat] = {".svg": "svg", ".dot": "dot", ".gv": "dot", ".json": "json"}


class Report(NamedTuple):
    as_json: bool
    quiet: bool
    no_model: bool
    minisat: Path | None
    proof: Path | None
    tree: Path | None
    binary: bool
    names: dict[int, str]

    def write(self, source: Input, options: Options, result: Result) -> None:
        trace = source.trace() if options.trace else None
        if options.trace and not trace:
            complain(f"there is no trace. {why_no_tree(result)}")
        if self.as_json:
            _print_json(source, result, trace)
        else:
            self._print_text(source, result, trace)
        for cut in _cut_lists(options, result, bool(trace and trace.truncated)):
            complain(f"warning: {cut}")
        if self.minisat:
            with writing(self.minisat):
                self.minisat.write_text(minisat_text(result))
        if self.proof:
            self._save_proof(source, result, self.proof)
        if self.tree:
            _save_tree(source, result, self.tree)

    def _print_text(self, source: Input, result: Result, trace: Trace | None) -> None:
        if trace:
            print_trace(trace)
        label, warnings = source.label, source.warnings
        text = competition_text(result, label, warnings, self.names, self.quiet, with_flags)
        lines = text.splitlines()
        if self.no_model:
            lines = [line for line in lines if not line.startswith("v ")]
        print("\n".join(lines), flush=True)

    def _save_proof(self, source: Input, result: Result, path: Path) -> None:
        if not result.proof:
            complain(f"{path} was not written. {result.answer} has no proof.")
        elif not result.proof.available:
            complain(f"{path} was not written. {with_flags(result.proof.detail or '')}")
        else:
            with writing(path):
                if self.binary:
                    save_binary(source, path)
                else:
                    source.save_proof(path)


def _print_json(source: Input, result: Result, trace: Trace | None) -> None:
    for warning in source.warnings:
        complain(f"warning: {warning}")
    # The trace is no field of a result, so it goes in before the closing brace.
    traced = f',"trace":{trace.model_dump_json()}' if trace else ""
    print(result.model_dump_json().removesuffix("}") + traced + "}", flush=True)


def _save_tree(source: Input, result: Result, path: Path) -> None:
    if not (tree := source.tree()):
        complain(f"{path} was not written. {why_no_tree(result)}")
        return
    with writing(path):
        path.write_text(draw(tree, TREE_FORMATS[path.suffix.lower()]), encoding="utf-8")


def _cut_lists(options: Options, result: Result, is_trace_cut: bool) -> Iterator[str]:
    """A sentence for each output that is not whole."""
    listed = len(result.solutions or ())
    if result.solutions is not None and not result.complete and listed != options.solutions:
        yield f"the list of solutions was cut at {listed:,}, and there may be more"
    if (written := len(result.core_clauses or ())) < len(result.clause_core or ()):
        yield f"only the first {written:,} clauses of the core are written out"
    if is_trace_cut:
        yield "the trace was cut short"
