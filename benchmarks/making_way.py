"""How long another key's job waits beside parallel jobs: `python -m benchmarks.making_way`."""

import time
from itertools import combinations_with_replacement
from typing import Any

from benchmarks.generators import Clauses, pigeonhole, uniform
from benchmarks.server import running_server
from satbound import Client

ENDLESS = uniform(600, 2700, 3, 1)
# Each would keep its workers until its timeout.
HOLDERS: dict[str, tuple[Clauses, dict[str, Any]]] = {
    "seeds": (pigeonhole(16), {"algorithm": "cdcl"}),
    "cubes": (ENDLESS, {"algorithm": "cdcl"}),
    "subtrees": (ENDLESS, {"algorithm": "clauses"}),
    "a proof": (pigeonhole(20), {"proof": True}),
}
# The parallel jobs have the workers to themselves for so many seconds first.
_HEAD_START = 1.5
_POLL_SECONDS = 0.02


def seconds_waited(greedy: Client, modest: Client, mix: tuple[str, ...]) -> float:
    holders = [greedy.submit(HOLDERS[name][0], parallel=2, **HOLDERS[name][1]) for name in mix]
    time.sleep(_HEAD_START)
    started = time.perf_counter()
    waiting = modest.submit(ENDLESS)
    while modest.job(waiting).status == "queued":
        time.sleep(_POLL_SECONDS)
    waited = time.perf_counter() - started
    modest.delete(waiting)
    for job in holders:
        if greedy.job(job).ended:
            raise SystemExit("A parallel job has ended by itself, so the wait says nothing.")
        greedy.delete(job)
    return waited


def main() -> None:
    with running_server(2, "--api-keys=greedy,modest") as server:
        greedy, modest = (Client(str(server.http.base_url), key) for key in ("greedy", "modest"))
        server.await_workers()
        print("| Beside parallel jobs with | The other key waits, s |\n|---|--:|")
        for jobs in (1, 2):
            for mix in combinations_with_replacement(HOLDERS, jobs):
                waited = seconds_waited(greedy, modest, mix)
                print(f"| {' and '.join(mix)} | {waited:.2f} |", flush=True)


if __name__ == "__main__":
    main()
