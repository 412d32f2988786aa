"""The parts of a search: a subtree, a cube, or the whole formula with another seed."""

import json
from dataclasses import dataclass

from .cubes import Cube
from .subtrees import Subtree


@dataclass(frozen=True)
class Seed:
    """The whole formula, with a seed that is so much higher than the job's own."""

    offset: int
    kind = "other seeds"

    def dump(self) -> str:
        return json.dumps({"seed": self.offset})


Part = Subtree | Cube | Seed

# The root of the tree, with every engine of the job's portfolio.
WHOLE_FORMULA = Subtree()


def parse_part(text: str | bytes) -> Part:
    match json.loads(text):
        case {"cube": literals}:
            return Cube(tuple(literals))
        case {"seed": offset}:
            return Seed(offset)
    return Subtree.parse(text)
