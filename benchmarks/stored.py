"""Many stored jobs, beside an empty service: `python -m benchmarks.stored [COUNT...]`."""

import sys
import time
from functools import partial
from statistics import median
from typing import Any

from benchmarks.server import Server, running_server
from benchmarks.service import TINY_FORMULA, milliseconds, solve_tiny
from solver import warm_up
from worker.processes.reaper import RECOUNTED_AT_ONCE
from worker.storage import keys, scripts

_COUNTS = (100_000, 1_000_000)
_COPIED_AT_ONCE = 5000
_REQUESTS = 300
# Jobs whose retention runs out during the measurement.
_EXPIRING = 5000
_LOGGED_MICROSECONDS = 1000

# Copies of one ended job, each with all its keys, its entries in the lists and its bytes.
_COPY = """
local id, first, last, expiry = unpack(ARGV)
local owner, bytes, arrival = unpack(
    redis.call('HMGET', 'satbound:job:' .. id, 'owner', 'stored_bytes', 'arrival'))
for number = first, last do
    local copy = string.format('%032x', number)
    for _, kind in ipairs({'job', 'assignment', 'tree'}) do
        redis.call('COPY', 'satbound:' .. kind .. ':' .. id, 'satbound:' .. kind .. ':' .. copy)
    end
    local arrived = string.format('%.0f', arrival - number)
    redis.call('HSET', 'satbound:job:' .. copy, 'id', copy, 'arrival', arrived)
    for _, list in ipairs({'all', 'finished'}) do
        redis.call('ZADD', 'satbound:index:' .. owner .. ':' .. list, arrived, copy)
    end
    redis.call('ZADD', 'satbound:expiry-3', expiry, copy)
end
local formula = owner .. ':' .. redis.call('HGET', 'satbound:job:' .. id, 'digest')
redis.call('HINCRBY', 'satbound:formula-use:' .. formula, 'references', last - first + 1)
for _, field in ipairs({'total', owner}) do
    redis.call('HINCRBY', 'satbound:storage-3', field, bytes * (last - first + 1))
end
"""


def _fill(server: Server, first: int, last: int) -> None:
    redis: Any = server.redis()
    job_id = server.http.post("/solve?wait=60", content=TINY_FORMULA).json()["id"]
    # Writing the file once at the end is far quicker than appending each copy.
    redis.config_set("appendonly", "no")
    for start in range(first, last + 1, _COPIED_AT_ONCE):
        end = min(start + _COPIED_AT_ONCE - 1, last)
        redis.eval(_COPY, 0, job_id, start, end, int(time.time()) + 86400)
    redis.config_set("appendonly", "yes")
    while (info := redis.info())["aof_rewrite_in_progress"] or info["aof_rewrite_scheduled"]:
        time.sleep(0.2)


def _ratios(full: Server, empty: Server) -> tuple[float, float]:
    """Of the medians for a tiny job and for a poll, with the two services taking turns."""
    submits: dict[Server, list[float]] = {full: [], empty: []}
    polls: dict[Server, list[float]] = {full: [], empty: []}
    paths = {
        own: own.http.post("/solve", content=TINY_FORMULA).headers["Location"] for own in polls
    }
    for _ in range(_REQUESTS):
        for own in (full, empty):
            submits[own].append(milliseconds(partial(solve_tiny, own.http)))
            polls[own].append(milliseconds(partial(own.http.get, paths[own])))
    return median(submits[full]) / median(submits[empty]), median(polls[full]) / median(
        polls[empty]
    )


def _use_every_list(server: Server) -> None:
    """Listing, metrics, expiry, and a whole recount at full speed."""
    redis: Any = server.redis()
    for path in ("/jobs?limit=1000", "/jobs?status=finished", "/batches", "/metrics", "/healthz"):
        server.http.get(path).raise_for_status()
    redis.zadd(keys.EXPIRY, dict.fromkeys(redis.zrange(keys.EXPIRY, 0, _EXPIRING - 1), 1))
    while redis.zcount(keys.EXPIRY, 0, 1):
        time.sleep(0.2)
    redis.delete(keys.RECOUNT)
    pace = {"records": RECOUNTED_AT_ONCE, "pause_seconds": 0}
    while (off := scripts.RECOUNT(redis, "", ledger="ours", **pace)) is None:
        time.sleep(0.001)
    if off:
        sys.exit(f"The recount found the totals off by {off} bytes.")


def main() -> None:
    warm_up()
    print("| Stored jobs | Slowest Redis command, ms | Tiny job / empty | Poll / empty |")
    print("|--:|--:|--:|--:|")
    with running_server(1, f"--max-storage={2**40}") as full, running_server(1) as empty:
        redis: Any = full.redis()
        redis.config_set("slowlog-log-slower-than", _LOGGED_MICROSECONDS, "slowlog-max-len", 10**6)
        copies = 0
        for count in map(int, sys.argv[1:]) if sys.argv[1:] else _COUNTS:
            last = copies + count + _EXPIRING - redis.zcard(keys.EXPIRY)
            _fill(full, copies + 1, last)
            copies = last
            redis.slowlog_reset()
            submit, poll = _ratios(full, empty)
            _use_every_list(full)
            slowest = max((own["duration"] for own in redis.slowlog_get(-1)), default=0) / 1000
            print(f"| {count:,} | {slowest:.0f} | {submit:.2f} | {poll:.2f} |", flush=True)


if __name__ == "__main__":
    main()
