"""The command, in which a parallel job's first worker never answers. So the second one must."""

import time

from solver.clock import SECOND
from solver.engines.cdcl import Cdcl


class Idle(Cdcl):
    def advance(self, work, nodes):
        time.sleep(work / SECOND)
        self.work += work


def for_request(request, as_usual=Cdcl.for_request):
    is_deciding = request.options.parallel > 1 and not request.options.needs_proof
    return Idle(request.formula, None) if is_deciding else as_usual(request)


if __name__ == "__main__":
    from satbound.__main__ import main

    Cdcl.for_request = for_request
    main()
