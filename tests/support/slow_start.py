"""The command, in which preparing a plain job's kernels takes longer than a lease lasts."""

import time

from worker.jobs import plain
from worker.storage.scripts import LEASE_SECONDS

if __name__ == "__main__":
    from satbound.__main__ import main

    plain.prepare_for = lambda *_: time.sleep(LEASE_SECONDS + 3)
    main()
