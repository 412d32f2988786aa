"""The command, with a fault: a search never returns on a formula of certain sizes."""

import time

from solver.driver import Driver, watchdog

# By the formula's variables, the kind of subproblem in which it hangs.
HANGS_IN = {13: "whole formula", 1001: "another solver", 1002: "cubes", 1003: "subtrees"}

pauses = Driver._pauses


def pauses_or_hangs(driver):
    while HANGS_IN.get(driver._submitted.variables) == driver._start.rest.kind:
        time.sleep(1)
    return pauses(driver)


if __name__ == "__main__":
    from satbound.__main__ import main

    Driver._pauses, watchdog.OVERRUN_SECONDS = pauses_or_hangs, 0.5
    main()
