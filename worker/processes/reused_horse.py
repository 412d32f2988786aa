"""rq's forking worker, changed to keep its fork (the "horse") for the next task.

Forking a process that holds the kernels costs more than all the rest of a small job.
"""

import json
import os
import resource
import signal
import socket
import sys
from contextlib import suppress
from typing import Any, NoReturn

from rq import Queue, Worker
from rq.executions import Execution
from rq.job import Job as Task

from satbound.system.orphans import die_with_parent

# A horse that has grown this much exits, which gives all its memory back.
_MOST_GROWTH_BYTES = 64 * 2**20
_DONE = b"."


def _peak_bytes() -> int:
    # macOS counts in bytes, and Linux in kilobytes.
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


class ReusedHorseWorker(Worker):
    _line: socket.socket | None = None
    _kept_pid = 0

    def execute_job(self, job: Task, queue: Queue) -> None:
        """Afterwards it takes the horse's reply, at which `wait_for_horse` has only peeked."""
        super().execute_job(job, queue)
        if self._line:
            self._line.recv(len(_DONE))

    def fork_work_horse(self, job: Task, queue: Queue) -> None:
        """Send the task to the kept horse. A new one is forked only if that has exited."""
        if self._line and os.waitpid(self._kept_pid, os.WNOHANG)[0]:
            self._line = None
        if not self._line:
            self._line = self._fork(queue)
        self._horse_pid = self._kept_pid
        assert self.execution is not None
        # If the horse has just died, waiting for it will tell.
        with suppress(ConnectionError):
            self._line.sendall(json.dumps([job.id, self.execution.id]).encode() + b"\n")

    def wait_for_horse(self) -> tuple[int | None, int | None, Any]:
        # Only a peek: rq interrupts this each second, and a reply taken then would be lost.
        with suppress(ConnectionError):
            if self._line and self._line.recv(len(_DONE), socket.MSG_PEEK):
                return self._kept_pid, os.EX_OK, None
        self._line = None
        return super().wait_for_horse()

    def _fork(self, queue: Queue) -> socket.socket:
        worker_pid = os.getpid()
        workers_end, horses_end = socket.socketpair()
        self._kept_pid = os.fork()
        if not self._kept_pid:
            workers_end.close()
            self._be_the_horse(worker_pid, horses_end, queue)
        horses_end.close()
        return workers_end

    def _be_the_horse(self, worker_pid: int, line: socket.socket, queue: Queue) -> NoReturn:
        try:
            os.setpgrp()
            die_with_parent(worker_pid, signal.SIGKILL)
            # An init system may signal every process at once; the worker decides for its fork.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            self._is_horse = True
            limit = _peak_bytes() + _MOST_GROWTH_BYTES
            for request in line.makefile("rb"):
                task_id, execution_id = json.loads(request)
                task = Task.fetch(task_id, self.connection, self.serializer)
                task.redis_server_version = self.redis_server_version
                execution = Execution.fetch(execution_id, task_id, self.connection)
                if not self.perform_job(task, queue, execution) or _peak_bytes() > limit:
                    break
                line.sendall(_DONE)
        except BaseException:
            self.log.exception("The solving process failed.")
            os._exit(1)
        os._exit(0)
