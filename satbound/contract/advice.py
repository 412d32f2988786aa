"""What to try after a search that ended without an answer."""

import math
from collections.abc import Mapping

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.options import Options

_MORE_OF = {
    "timeout": "a longer `timeout`",
    "max_nodes": "a higher `max_nodes`",
    "memory": "more memory for the job",
    "cancelled": "letting it run for longer",
}


def advice_for(
    reason: str, options: Options, shares: Mapping[str, float], whole_tree: float | None
) -> str:
    """`shares` are by engine, and `whole_tree` is the estimate of its nodes, if that says much."""
    sentences, remedies = [], [_MORE_OF[reason]]
    row = ENGINES[max(shares, key=shares.__getitem__)]
    if len(shares) > 1:
        share = shares[row.name]
        sentences.append(f"The largest part of the work, {share:.0%}, went to {row.title}.")
    if row.has_tree and whole_tree:
        size = f"{whole_tree:,.0f}" if whole_tree < 1e9 else f"10^{math.log10(whole_tree):.0f}"
        sentences.append(f"The whole tree may have about {size} nodes.")
    if not row.has_tree:
        remedies.append("another `seed`")
    if options.parallel == 1 and options.with_changes(parallel=2):
        remedies.append("`parallel` set to 2 or more")
    sentences.append(f"Try {', or '.join(remedies)}.")
    if (options.algorithm, options.mode) != (AUTO, "fast"):
        sentences.append(
            "Algorithm `auto` in mode `fast` shares the work among all engines, and answers far "
            "more kinds of formula."
        )
    return " ".join(sentences)
