"""Step 10: at most 1.3954^W leaves for any CNF, where W counts literals beyond two per clause.

The paper calls an algorithm of Beigel and Eppstein here. This one is our own. It is entered only
when 3W <= n, and 1.3954^(1/3) = 1.1175 is within the paper's base.
"""

import math

from ..core.lookahead import is_autarky
from ..core.search import (
    Search,
    entered_tag,
    finish_decided,
    fire,
    propose_both,
    proposed,
)
from ..core.search.audit import begin_trial, branch_or_refute, check_arrival, end_trial, fits
from ..core.search.simplify import propagate
from ..core.store import NONE, check_halt, is_decided
from ..core.store.edits import assign
from ..core.store.touched import has_touched, take_touched
from ..core.store.undo import abandon, savepoint
from ..native.jit import kernel
from . import keys
from .groups import case_a, case_b, close, excess
from .moves import keep_open_children
from .rings import case_f, case_g, forms_rings, propose_case_e
from .state import CASE_C_CURSOR, CASE_D_CURSOR, CLOSED, STEP_10_START, State

BASE = 1.3954
# Sizes are reported as 3W, which is comparable with the n of the other steps.
PER_EXCESS = 3


@kernel
def _case_c(search: Search) -> bool:
    store = search.store
    while has_touched(store, CASE_C_CURSOR):
        option, handle = take_touched(store, CASE_C_CURSOR), savepoint(store)
        search.counters.paused += 1
        assign(store, option)
        propagate(search)
        harmless = is_autarky(store, handle)
        search.counters.paused -= 1
        abandon(store, handle)
        if harmless:
            fire(search, keys.STEP_10C, option, NONE)
            assign(store, option)
            return True
    return False


@kernel
def _measure_children(search: Search) -> None:
    size = PER_EXCESS * excess(search.store)
    for child in proposed(search):
        handle = begin_trial(search, child)
        close(search)
        end_trial(search, child, handle, size, PER_EXCESS * excess(search.store))
        child.share = math.exp(-child.drop / PER_EXCESS * math.log(BASE))
    keep_open_children(search)


@kernel
def _propose_case_d(search: Search) -> bool:
    while has_touched(search.store, CASE_D_CURSOR):
        propose_both(search, take_touched(search.store, CASE_D_CURSOR), CLOSED)
        _measure_children(search)
        if fits(search):
            return True
    return False


@kernel
def expand_step_10(state: State) -> None:
    search, store = state.search, state.search.store
    close(search)
    if entered_tag(search) == CLOSED:
        check_arrival(search, PER_EXCESS * excess(store))
    looked_everywhere = False
    while not is_decided(store):
        check_halt(store)
        if case_a(search) or case_b(search) or _case_c(search):
            looked_everywhere = False
        elif _propose_case_d(search):
            branch_or_refute(search, keys.STEP_10D)
            return
        elif not looked_everywhere:
            # Cases c and d can come to apply at an option that nothing has touched.
            start = store.cursors[STEP_10_START] - 1
            store.cursors[CASE_C_CURSOR] = store.cursors[CASE_D_CURSOR] = start
            looked_everywhere = True
        elif not forms_rings(store):
            search.counters.violations += 1
            propose_both(search, 2 * store.live_variables[0], CLOSED)
            _measure_children(search)
            branch_or_refute(search, keys.UNPROVED)
            return
        elif propose_case_e(search):
            _measure_children(search)
            branch_or_refute(search, keys.STEP_10E)
            return
        elif not case_f(search):
            case_g(state)
        close(search)
    finish_decided(search)
