"""Variables by the names that a file's comments give them."""

import re
from collections import Counter
from collections.abc import Mapping

from app.cli.terminal import CommandError


def numbered(listed: str | None, names: Mapping[int, str], flag: str) -> str | None:
    """A list such as `Oven,-Gas,7`, with numbers in place of the names."""
    if listed is None:
        return None
    variables = {name: variable for variable, name in names.items()}
    uses = Counter(names.values())
    numbers = []
    for word in re.findall(r"[^,\s]+", listed):
        name = word.removeprefix("-")
        if uses[name] > 1:
            raise CommandError(f"{flag}: the file gives the name {name} to several variables")
        if name not in variables and not name.isdecimal():
            raise CommandError(f"{flag}: the file names no variable {name}")
        sign = "-" if word.startswith("-") else ""
        numbers.append(f"{sign}{variables.get(name, name)}")
    return ",".join(numbers)
