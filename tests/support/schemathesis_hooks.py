"""Generated options nearly always clash, so every other formula is sent without them."""

from itertools import cycle

import schemathesis

_goes_without_options = cycle((True, False))


@schemathesis.hook
def before_call(context, case, kwargs):
    if case.path == "/solve" and next(_goes_without_options):
        case.query = {"wait": 10}
