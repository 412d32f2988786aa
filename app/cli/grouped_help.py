"""The help of `satbound solve`, with its flags in groups."""

from typing import Any

from app.cli.repeated_flags import EveryFlagCounts

# By the names of their parameters. Any other goes in the last group.
_GROUPS = {
    "The search": ("algorithm", "mode", "timeout", "max_nodes", "parallel", "seed", "factor"),
    "More than yes or no": ("assumptions", "solutions", "wants_all", "project", "clause_core"),
    "Proofs": ("verify", "proof", "proof_format", "lrat", "binary"),
    "Output": (
        "quiet",
        "verbose",
        "no_model",
        "names",
        "as_json",
        "trace",
        "tree",
        "output",
        "minisat",
    ),
    "On a server": ("url", "api_key"),
    "Limits and help": (),
}


class GroupedHelp(EveryFlagCounts):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Each group takes its flags out of those that are `left`, and the last takes the rest."""
        left = {flag.name: flag.get_help_record(ctx) for flag in self.get_params(ctx)}
        for title, names in {"Arguments": ("file", "proof_file"), **_GROUPS}.items():
            records = [left.pop(name) for name in names or list(left)]
            with formatter.section(title):
                # A hidden flag has no record.
                formatter.write_dl([record for record in records if record])
