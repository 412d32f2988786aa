"""The released form of a parallel job's counts. Its parts are stored as checkpoints today."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from typing import Any, get_args

from satbound.contract.result import ChainStats, Promise, Result, Stage
from satbound.released.driver import Turn as Part
from solver.tree.tally import Tally

_VECTORS_PER_PART = 48


def as_fields(turn: Part) -> dict[str, dict[str, Any]]:
    """Fields to add, fields to raise to a maximum, and fields that keep their first text."""
    part, tally = turn, turn.tally
    sums: dict[str, float] = {
        "nodes": sum(tally.nodes_by_depth),
        "leaves": tally.leaves,
        "violations": tally.violations,
        "audited": tally.audited,
        "explored": part.explored,
        "turns": 1,
    }
    sums |= {f"depth {depth}": nodes for depth, nodes in enumerate(tally.nodes_by_depth) if nodes}
    sums |= {f"reduction {key}": times for key, times in tally.reductions.items()}
    sums |= {f"branching {key}": times for key, times in tally.branchings.items()}
    frequent = tally.vectors.most_common(_VECTORS_PER_PART)
    sums |= {f"vector {json.dumps(drops)}": times for drops, times in frequent}
    maxima = {"worst_factor": tally.worst_factor}
    if tally.log10_extra_leaves is not None:
        sums["extra_turns"], maxima["extra"] = 1, tally.log10_extra_leaves
    if chain := tally.chain:
        sums |= {f"chain {name}": times for name, times in chain.chains.items()}
        sums["balls"] = chain.balls
        stage = get_args(Stage).index(chain.stage)
        maxima |= {"k": chain.k, "max_weight": chain.max_weight, "stage": stage}
        maxima["local_search_base"] = chain.local_search_base or 0
    # The part at the root names the algorithm and its promise for all the others.
    texts = {
        "root": part.result.model_dump_json(),
        "promise": part.promise and part.promise.model_dump_json(),
    }
    return {"sums": sums, "maxima": maxima, "texts": texts}


class Merged:
    """The parts that are stored in a job's `tally` hash, of which there is at least one."""

    def __init__(self, stored: Mapping[bytes, bytes]) -> None:
        self._fields = {name.decode(): value.decode() for name, value in stored.items()}
        self.explored, self.parts = self._number("explored"), int(self._number("turns"))
        self.tally = self._tally()

    def add(self, turn: Part) -> None:
        self.tally.add(turn.tally)
        self.explored += turn.explored
        self.parts += 1

    def result(self, seconds: float) -> Result:
        """The root's result with the statistics of the whole tree. The caller sets the answer."""
        result = Result.model_validate_json(self._fields["root"])
        promise = Promise.model_validate_json(self._fields["promise"])
        result.stats = self.tally.stats(promise, seconds)
        result.stats.subtrees = self.parts
        return result

    def _number(self, name: str) -> float:
        return float(self._fields.get(name, 0))

    def _counts(self, kind: str) -> Counter[str]:
        named = ((*name.partition(" "), value) for name, value in self._fields.items())
        return Counter({key: int(value) for own, _, key, value in named if own == kind})

    def _tally(self) -> Tally:
        depths = self._counts("depth")
        tally = Tally(
            leaves=int(self._number("leaves")),
            nodes_by_depth=[depths[str(d)] for d in range(max(map(int, depths), default=-1) + 1)],
            reductions=self._counts("reduction"),
            branchings=self._counts("branching"),
            vectors=Counter({tuple(json.loads(v)): n for v, n in self._counts("vector").items()}),
            worst_factor=self._number("worst_factor"),
            violations=int(self._number("violations")),
            audited=int(self._number("audited")),
        )
        if "extra" in self._fields:
            parts = self._number("extra_turns")
            tally.log10_extra_leaves = self._number("extra") + math.log10(parts)
        if "k" in self._fields:
            tally.chain = ChainStats(
                k=int(self._number("k")),
                chains=self._counts("chain"),
                max_weight=self._number("max_weight"),
                stage=get_args(Stage)[int(self._number("stage"))],
                balls=int(self._number("balls")),
                local_search_base=self._number("local_search_base") or None,
            )
        return tally
