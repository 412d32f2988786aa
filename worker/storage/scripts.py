"""Every change to a job is a Lua script, from the files in `lua/`.

A script is atomic, which closes the races between two attempts at one job (rq may start a task
twice), and between an attempt and a cancel. It finds its arguments in `args` and its keys in `key`.
"""

from itertools import chain
from pathlib import Path
from typing import Any

import redis.asyncio
from redis import Redis
from redis.client import Pipeline

from satbound.contract.job import FORMAT
from worker.storage import keys
from worker.storage.queue import HEARTBEAT_SECONDS, MAX_LOST_ATTEMPTS

Argument = str | bytes | float
# About what a job's record, its task and its entries in the indexes take.
RECORD_BYTES = 2048
# Set aside for a result without its model, tree or other outputs.
ANSWER_BYTES = 2816
# Set aside for a run's row.
ROW_BYTES = 768
# The express process tries formulas up to this size.
EXPRESS_BYTES = 2**20


def _lua(name: str) -> str:
    return Path(__file__).with_name("lua").joinpath(f"{name}.lua").read_text(encoding="utf-8")


def _names_from_python() -> str:
    """Key names and constants as Lua. A name is built by giving `keys` Lua code for its parts."""

    def code(variable: str) -> str:
        return f"' .. {variable} .. '"

    entries = [f"{name} = '{value}'" for name, value in vars(keys).items() if _is_key(name, value)]
    entries += [f"{key.__name__} = '{key(code('id'))}'" for key in keys.OF_A_JOB]
    entries += [
        f"{key.__name__} = function(of) return '{key(code('of'))}' end" for key in keys.OF_BATCHES
    ]
    entries += [
        f"record_of = function(job) return '{keys.record(code('job'))}' end",
        f"taken_of = function(job) return '{keys.taken(code('job'))}' end",
        f"rq_task = function(task) return '{keys.rq_task(code('task'))}' end",
        f"index = function(owner, name) return '{keys.index(code('owner'), code('name'))}' end",
    ]
    return (
        f"local key = {{{', '.join(entries)}}}\n"
        f"local MAX_LOST_ATTEMPTS, HEARTBEAT_SECONDS = {MAX_LOST_ATTEMPTS}, {HEARTBEAT_SECONDS}\n"
        f"local RECORD_BYTES, ROW_BYTES = {RECORD_BYTES}, {ROW_BYTES}\n"
        f"local EXPRESS_BYTES, FORMAT = {EXPRESS_BYTES}, {FORMAT}\n"
    )


def _is_key(name: str, value: object) -> bool:
    return name.isupper() and isinstance(value, str)


_PRELUDE = _lua("arguments") + _names_from_python() + _lua("rows") + _lua("job")


class Script:
    def __init__(self, *files: str, then: str | None = None) -> None:
        """Join the named Lua files into one script. They work on the job whose `id` is passed.

        They may also choose another job, by setting `id`. The file `then` works on that one,
        so the key names and the helpers for a job are defined again before it.
        """
        self._source = _PRELUDE + "".join(map(_lua, files))
        if then:
            self._source += _names_from_python() + _lua("job") + _lua(then)

    def __call__(
        self, client: Redis | redis.asyncio.Redis, job_id: str, *others: Argument, **named: Argument
    ) -> Any:
        """The reply; from an async client, something to await."""
        # `arguments.lua` reads the number of named arguments, their pairs, and then the others.
        pairs = chain.from_iterable({"id": job_id, **named}.items())
        return client.register_script(self._source)(args=[len(named) + 1, *pairs, *others])


def commands_in(unexecuted: Pipeline) -> list[Argument]:
    """The commands that a pipeline has collected, as unnamed arguments for `run_commands`."""
    return [part for command, _ in unexecuted.command_stack for part in (len(command), *command)]


SUBMIT = Script("queueing", "submit")
CLAIM = Script("claim")
CHECK_IN = Script("queueing", "making_way", "check_in")
SAVE_CHECKPOINT = Script("save_checkpoint")
YIELD = Script("queueing", "making_way", "yield")
DIED = Script("died")
TAKE_UNTRIED = Script("take_untried")
RELEASE = Script("release")
GIVE_UP_TRYING = Script("give_up_trying")
ASK_ROOM = Script("room", "ask_room")
END = Script("room", "end")
CANCEL = Script("cancel")
DELETE = Script("delete")
ADOPT = Script("queueing", "adopt")
RECOUNT = Script("recount")
PROBE = Script("probe")
_READ = Script("queueing", "read")

PARALLEL_TAKE = Script("parallel", "parallel_take")
PARALLEL_CHECK_IN = Script("queueing", "making_way", "parallel", "parallel_check_in")
PARALLEL_RELEASE = Script("parallel", "parallel_release")
PARALLEL_YIELD = Script("parallel", "parallel_yield")
PARALLEL_COMMIT = Script("parallel", "parallel_commit")
PARALLEL_MAKE_WAY = Script("queueing", "making_way", "parallel", "parallel_make_way")
PARALLEL_OPEN_CUBES = Script("parallel", "parallel_open_cubes")
PARALLEL_KEEP_ANSWER = Script("parallel", "parallel_keep_answer")
PARALLEL_SUM_UP = Script("parallel", "parallel_sum_up")
JOIN_TREE_PARTS = Script("join_tree_parts")

BATCH_SUBMIT = Script("queueing", "batch", "batch_submit")
BATCH_FEED = Script("queueing", "batch", "batch_feed")
BATCH_NEXT = Script("queueing", "batch", "batch_next", then="claim")
BATCH_CANCEL = Script("batch_cancel")
BATCH_DELETE = Script("batch_delete")


def read_at_once(client: Redis | redis.asyncio.Redis, *commands: tuple[Argument, ...]) -> Any:
    """The raw replies to reading commands, all from one moment."""
    return _READ(client, "", *(part for command in commands for part in (len(command), *command)))


def as_hash(reply: list[bytes]) -> dict[bytes, bytes]:
    return dict(zip(reply[::2], reply[1::2], strict=True))
