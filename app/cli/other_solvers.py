"""The flags of CaDiCaL and Kissat, so that a program that calls one of them can call us."""

import re

# They steer the other solver's own heuristics, and change no answer or output.
_TECHNIQUES = (
    "chrono|congruence|elim|factor|lucky|phase|probe|reduce|rephase|restart|shrink|stabilize|"
    "stable|subsume|sweep|target|vivify|walk"
)
_TUNING = re.compile(
    rf"--(sat|unsat|default|basic|plain|(no-)?({_TECHNIQUES})[a-z0-9]*(=\w+)?)|-[OPL]\d+"
)
_SWITCHES = re.compile(r"--(binary|factor|lrat|quiet)=(true|1|false|0)")
# These two are our own flags as well.
_FACTOR = ("--factor", "--no-factor")
# Our reader is always that lenient with a header.
_LENIENT = ("--relaxed", "--force", "-f")


def translated(arguments: list[str]) -> list[str]:
    """`satbound solve`'s own arguments for these. A tuning flag becomes `--ignored=FLAG`."""
    own: list[str] = []
    for index, argument in enumerate(arguments):
        if argument == "--":
            return own + arguments[index:]
        if switch := _SWITCHES.fullmatch(argument):
            name, value = switch.groups()
            if value in ("true", "1"):
                own.append(f"--{name}")
            elif name in ("binary", "factor"):
                own.append(f"--no-{name}")
        elif _TUNING.fullmatch(argument) and argument not in _FACTOR:
            own.append(f"--ignored={argument}")
        elif argument.startswith("--time="):
            own.append(argument.replace("--time=", "--timeout=", 1))
        elif argument not in _LENIENT:
            own.append(argument)
    return own
