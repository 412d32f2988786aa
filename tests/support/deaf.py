"""The command, with a fault: on a formula of 13 variables, the search never returns."""

import time

from solver.driver import watchdog
from solver.portfolio import Portfolio

advance = Portfolio.advance


def advance_or_hang(portfolio, work, nodes):
    while portfolio.tree and portfolio.tree.formula.variables == 13:
        time.sleep(1)
    advance(portfolio, work, nodes)


if __name__ == "__main__":
    from satbound.__main__ import main

    Portfolio.advance, watchdog.OVERRUN_SECONDS = advance_or_hang, 0.5
    main()
