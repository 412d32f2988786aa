"""The flags of CaDiCaL and Kissat, so that a program that calls one of them can call us."""

import re

# They steer the other solver's own heuristics, and change no answer or output.
_TUNING = re.compile(r"--(sat|unsat|default|plain|(no-)?(shrink|factor)(=\w+)?)")
_SWITCHES = re.compile(r"--(binary|lrat|quiet)=(true|1|false|0)")


def translated(arguments: list[str]) -> list[str]:
    """`satbound solve`'s own arguments for these. A tuning flag becomes `--ignored=FLAG`."""
    own: list[str] = []
    for index, argument in enumerate(arguments):
        if argument == "--":
            return own + arguments[index:]
        if switch := _SWITCHES.fullmatch(argument):
            own += [f"--{switch[1]}"] if switch[2] in ("true", "1") else []
        elif _TUNING.fullmatch(argument):
            own.append(f"--ignored={argument}")
        else:
            own.append(argument)
    return own
