"""What to try after a search that ended without an answer."""

import math
from typing import TYPE_CHECKING

from satbound.contract.engines import AUTO, ENGINES
from satbound.contract.options import Options

if TYPE_CHECKING:
    from satbound.contract.result import Result

_MORE_OF = {
    "timeout": "a longer `timeout`",
    "max_nodes": "a higher `max_nodes`",
    "memory": "more memory for the job",
    "cancelled": "letting it run for longer",
}


def advice_for(result: "Result", options: Options) -> str:
    sentences, remedies = [], [_MORE_OF[result.reason or "timeout"]]
    busiest = max(result.engines, key=lambda engine: engine.share, default=None)
    row = ENGINES[busiest.name if busiest else result.algorithm]
    if busiest and len(result.engines) > 1:
        sentences.append(f"The largest part of the work, {busiest.share:.0%}, went to {row.title}.")
    if row.has_tree and (nodes := result.estimated_nodes or 0) > max(result.stats.nodes, 1):
        size = f"{nodes:,.0f}" if nodes < 1e9 else f"10^{math.log10(nodes):.0f}"
        sentences.append(f"The whole tree may have about {size} nodes.")
    if not row.has_tree:
        remedies.append("another `seed`")
    if options.parallel == 1 and options.with_changes(parallel=2):
        remedies.append("more workers with `parallel`")
    sentences.append(f"Try {', or '.join(remedies)}.")
    if (options.algorithm, options.mode) != (AUTO, "fast"):
        sentences.append(
            "Algorithm `auto` in mode `fast` shares the work among all engines, and answers far "
            "more kinds of formula."
        )
    return " ".join(sentences)
