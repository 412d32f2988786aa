"""Every change to a job is a Lua script, from the files in `lua/`, and so is atomic.

A script finds its arguments in `args`, its keys in `key`, and the functions of `lua/library/`.
"""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path
from typing import Any

import redis.asyncio
from redis import Redis

from satbound.contract.job import FORMAT
from solver.driver import subtrees
from worker.storage import keys
from worker.storage.arrays import UPLOAD_SECONDS
from worker.storage.earlier import EARLIER_FORMATS, WORKING_KEYS

Argument = str | bytes | float

# A lease that has not been renewed for so many seconds has lost its worker.
LEASE_SECONDS = 6
# A client repeats a request for 30 s, so the reply is kept for twice as long.
REPLY_SECONDS = 60
# A subproblem that has lost so many workers in a row would only kill the next one too.
MAX_DEATHS = 3
# The same, counting those that were lost while Redis was away, where the job is seldom the cause.
MAX_LOST_ATTEMPTS = 10
# About what a job's record and its entries in the indexes take.
RECORD_BYTES = 2048
# Set aside for a result without its model, tree or other outputs.
ANSWER_BYTES = 2816
# Set aside for a run's row.
ROW_BYTES = 768
# The fast lane tries formulas up to this size.
FAST_LANE_BYTES = 2**20
# The first subproblem of every job.
WHOLE_FORMULA = subtrees.WHOLE_FORMULA.dump()
# The last subproblem of a parallel job, once all others are refuted.
FOLLOW_UPS = "follow-ups"

_CONSTANTS = {
    "FORMAT": FORMAT,
    "LEASE_SECONDS": LEASE_SECONDS,
    "REPLY_SECONDS": REPLY_SECONDS,
    "UPLOAD_SECONDS": UPLOAD_SECONDS,
    "MAX_DEATHS": MAX_DEATHS,
    "MAX_LOST_ATTEMPTS": MAX_LOST_ATTEMPTS,
    "RECORD_BYTES": RECORD_BYTES,
    "ROW_BYTES": ROW_BYTES,
    "FAST_LANE_BYTES": FAST_LANE_BYTES,
    "WHOLE_FORMULA": WHOLE_FORMULA,
    "FOLLOW_UPS": FOLLOW_UPS,
}
# Each may use those before it.
_LIBRARY = ("basics", "ledger", "formulas", "queue", "batches", "jobs", "leases", "preemption")


def _lua(name: str) -> str:
    return Path(__file__).with_name("lua").joinpath(f"{name}.lua").read_text(encoding="utf-8")


def _keys_as_lua() -> str:
    """A name is built by giving the function in `keys` Lua code for its parts."""

    def code(variable: str) -> str:
        return f"' .. {variable} .. '"

    fixed = {name: key for name, key in vars(keys).items() if name.isupper() and type(key) is str}
    entries = [f"{name} = '{key}'" for name, key in fixed.items()]
    for key in keys.WITH_ONE_PART:
        entries.append(f"{key.__name__} = function(of) return '{key(code('of'))}' end")
    index = keys.index(code("owner"), code("status"))
    entries.append(f"index = function(owner, status) return '{index}' end")
    return f"local key = {{{', '.join(entries)}}}\n"


def _constants_as_lua() -> str:
    def table(items: Iterable[str]) -> str:
        return f"{{{', '.join(map(repr, items))}}}"

    def of_earlier_formats(*names: str) -> str:
        return table(earlier.key(name) for earlier in EARLIER_FORMATS for name in names)

    values = {name: repr(value) for name, value in _CONSTANTS.items()} | {
        "EARLIER_JOB_SETS": of_earlier_formats("unfinished"),
        "EARLIER_BATCH_SETS": of_earlier_formats("unfinished-batches"),
        "EARLIER_QUEUES": of_earlier_formats("queued", "untried"),
        "EARLIER_WORKING_KEYS": table(WORKING_KEYS),
    }
    return "".join(f"local {name} = {value}\n" for name, value in values.items())


_ARGUMENTS = _lua("library/arguments")
_PRELUDE = _keys_as_lua() + _constants_as_lua() + "".join(_lua(f"library/{n}") for n in _LIBRARY)


class LuaScript:
    def __init__(self, *files: str, prelude: str = _PRELUDE) -> None:
        self._source = (_ARGUMENTS + prelude + "".join(map(_lua, files))).encode()

    def __call__(
        self, client: Redis | redis.asyncio.Redis, job_id: str, *others: Argument, **named: Argument
    ) -> Any:
        """The reply; from an async client, something to await."""
        # `arguments.lua` reads the number of named arguments, their pairs, and then the others.
        pairs = chain.from_iterable({"id": job_id, **named}.items())
        return client.register_script(self._source)(args=[len(named) + 1, *pairs, *others])


# The five operations of the protocol.
TAKE = LuaScript("take")
RENEW = LuaScript("renew")
COMMIT = LuaScript("commit")
RELEASE_LEASE = LuaScript("release")
FINISH = LuaScript("finish")

SUBMIT = LuaScript("submit")
CANCEL = LuaScript("cancel")
DELETE = LuaScript("delete")
ASK_ROOM = LuaScript("ask_room")
EVICT = LuaScript("evict")
TAKE_UNTRIED = LuaScript("take_untried")
END_TRY = LuaScript("end_try")

READ_COUNTS = LuaScript("read_counts")
READ_COVER = LuaScript("read_cover")
MERGE_COUNTS = LuaScript("merge_counts")

BATCH_PIN = LuaScript("batch_pin")
BATCH_SUBMIT = LuaScript("batch_submit")
BATCH_TEND = LuaScript("batch_tend")
BATCH_CANCEL = LuaScript("batch_cancel")
BATCH_DELETE = LuaScript("batch_delete")
UNPIN = LuaScript("unpin")

WATCH = LuaScript("watch")
TEND = LuaScript("tend")
COUNT_WANTED = LuaScript("count_wanted")
ADOPT = LuaScript("adopt")
RECOUNT = LuaScript("recount")
PROBE = LuaScript("probe", prelude=_keys_as_lua())
_READ = LuaScript("read", prelude="")


def read_at_once(client: Redis | redis.asyncio.Redis, *commands: tuple[Argument, ...]) -> Any:
    """The raw replies to reading commands, all from one moment."""
    return _READ(client, "", *(part for command in commands for part in (len(command), *command)))


def as_hash(reply: list[bytes]) -> dict[bytes, bytes]:
    return dict(zip(reply[::2], reply[1::2], strict=True))
