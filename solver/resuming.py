"""A search that can be stopped, and go on in another process with the same tree and counts."""

import json
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from pydantic import TypeAdapter

from satbound.contract.formula import Formula
from satbound.contract.options import Options
from satbound.contract.result import Progress, Result

from .core.search import grafting
from .forecast import Headway
from .run import finish
from .slices import search
from .subtrees import TREE_VERSION, Part, Subtree
from .tally import Tally
from .tree.merging import merged
from .tree.recording import Recording
from .walker import Walker
from .watchdog import Watch, Watchdog

_SAVE_SECONDS = 3.0
# Enough that the most frequent vectors of the whole are among those of each stretch.
_KEPT_VECTORS = 4096
_TALLY = TypeAdapter(Tally)


@dataclass(frozen=True)
class Place:
    """Where a search stands, and all that it has counted up to there."""

    rest: Subtree = field(default_factory=Subtree)
    seconds: float = 0.0
    headway: Headway = field(default_factory=Headway)
    tally: Tally = field(default_factory=Tally)
    recording: Recording | None = None

    def pack(self) -> bytes:
        tally = _TALLY.dump_python(replace(self.tally, vectors=Counter()), mode="json")
        vectors = list(self.tally.vectors.items())
        head = [TREE_VERSION, self.rest.dump(), self.seconds, self.headway, tally, vectors]
        tree = self.recording.pack() if self.recording else b""
        return zlib.compress(json.dumps(head).encode() + b"\n" + tree, level=1)

    @classmethod
    def unpack(cls, packed: bytes | None) -> "Place":
        """The root, if nothing was stored or the path is another version's."""
        if not packed:
            return cls()
        head, _, tree = zlib.decompress(packed).partition(b"\n")
        version, *fields = json.loads(head)
        if version != TREE_VERSION:
            return cls()
        rest, seconds, headway, stored, vectors = fields
        tally = _TALLY.validate_python(stored)
        tally.vectors = Counter({tuple(drops): times for drops, times in vectors})
        return cls(Subtree.parse(rest), seconds, Headway(*headway), tally, Recording.unpack(tree))


def can_resume(options: Options) -> bool:
    keeps_a_log = options.proof or options.trace
    return options.algorithm != "cdcl" and not keeps_a_log and options.is_yes_or_no


class Resumable:
    """One stretch of a search, from `start` on. `save` gets its place every few seconds."""

    def __init__(
        self, formula: Formula, options: Options, start: Place, save: Callable[[Place], None]
    ) -> None:
        self._formula, self._options, self._start, self._save = formula, options, start, save
        self._earlier_nodes = sum(start.tally.nodes_by_depth)
        # A new seed for each stretch, or the local search would repeat the flips that failed.
        walker = Walker(formula, seed=options.seed + self._earlier_nodes)
        self._part = Part(formula, options, start.rest, walker, keeps_helpers=True)
        self._part.engine.forecast.earlier = start.headway

    def solve(self, watch: Watch, should_pause: Callable[[], bool]) -> Result | None:
        """The result, or None once `should_pause` has made it save its place and stop."""
        start, options, part = self._start, self._options, self._part
        paused = has_arrived = False
        due = _SAVE_SECONDS

        def is_paused() -> bool:
            nonlocal paused, due
            paused = should_pause()
            if (paused or watchdog.seconds >= due) and part.is_between_nodes():
                self._save(self._place(watchdog.seconds))
                due = watchdog.seconds + _SAVE_SECONDS
            return paused

        def replay() -> None:
            nonlocal has_arrived
            part.replay()
            has_arrived = True

        def watch_the_whole(own: Progress) -> bool | None:
            nodes = self._earlier_nodes + (own.nodes if has_arrived else 0)
            explored, seconds = part.engine.forecast.explored, start.seconds + own.seconds
            return watch(Progress(nodes=nodes, explored=explored, seconds=seconds))

        max_nodes = options.max_nodes and options.max_nodes - self._earlier_nodes
        with Watchdog(part.engine, options.timeout - start.seconds, watch_the_whole) as watchdog:
            reason = search(part.engine, watchdog, max_nodes, replay, is_paused)
        if paused:
            return None
        result = finish(
            part.engine, self._formula, options, reason, start.seconds + watchdog.seconds
        )
        if start.recording and result.stats.bound:
            stats = self._tally().stats(part.tree.promise(), result.stats.seconds)
            result.stats = stats.model_copy(update={"local_search": result.stats.local_search})
            result.with_recording(merged([start.recording, part.tree.recording]))
            if reason:
                result.stop(reason, part.engine.forecast.explored, options)
        return result

    def _tally(self) -> Tally:
        self._part.tree.kept_vectors, total = _KEPT_VECTORS, Tally()
        total.add(self._start.tally)
        total.add(self._part.tree.tally())
        return total

    def _place(self, seconds: float) -> Place:
        start, engine, tree = self._start, self._part.engine, self._part.tree
        (rest,) = self._part.cut(most_pieces=1)
        # Whoever replays the path takes this mark back; the search that goes on here does so now.
        grafting.mark_unfinished(tree.search, len(rest.path) - 1, 1)
        recording = tree.recorded_so_far()
        grafting.mark_unfinished(tree.search, len(rest.path) - 1, -1)
        if start.recording:
            recording = merged([start.recording, recording])
        # What `cdcl` has learnt is lost at a restart, so the job gets that part of its time back.
        kept = 1 - (engine.cdcl.work / max(engine.work, 1) if engine.cdcl else 0)
        return Place(
            rest,
            start.seconds + kept * seconds,
            engine.headway,
            self._tally(),
            recording,
        )
