"""The queues and lists that earlier formats have, which `upgrade.py` takes over."""

from dataclasses import dataclass

from rq.worker_registration import WORKERS_BY_QUEUE_KEY

from worker.storage.keys import PREFIX


@dataclass(frozen=True)
class EarlierFormat:
    suffix: str  # of its keys, and of its rq queue

    @property
    def queue_name(self) -> str:
        return f"satbound{self.suffix}"

    @property
    def workers(self) -> str:
        return WORKERS_BY_QUEUE_KEY % self.queue_name

    def key(self, name: str) -> str:
        return f"{PREFIX}{name}{self.suffix}"


EARLIER_FORMATS = (EarlierFormat(""), EarlierFormat("-2"))
# With a job's id, these name what their workers keep for a parallel job.
WORKING_KEYS = [f"{PREFIX}{name}:" for name in ("open", "taken", "lanes", "tally", "tree-parts")]
