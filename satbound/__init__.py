"""SAT solving by four algorithms with proved worst-case bounds: the client and the library.

Each name is loaded at its first use, so a program that only talks to a server loads no Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from satbound import own_packages, released

if TYPE_CHECKING:
    from satbound.client import ApiError, Client
    from satbound.contract.batch import Batch, Row
    from satbound.contract.formula import Formula, FormulaError, FormulaTooLarge
    from satbound.contract.job import Job
    from satbound.contract.options import Options
    from satbound.contract.result import Analysis, Progress, Result
    from satbound.contract.trace import Trace
    from satbound.contract.tree import Tree
    from solver import algorithms, analyze, parse_dimacs, read_dimacs, solve, warm_up

__version__ = "0.5.0"

released.keep_old_paths()

__all__ = [
    "Analysis",
    "ApiError",
    "Batch",
    "Client",
    "Formula",
    "FormulaError",
    "FormulaTooLarge",
    "Job",
    "Options",
    "Progress",
    "Result",
    "Row",
    "Trace",
    "Tree",
    "__version__",
    "algorithms",
    "analyze",
    "parse_dimacs",
    "read_dimacs",
    "solve",
    "warm_up",
]

_WITHOUT_NUMBA = {
    "client": ("ApiError", "Client"),
    "contract.batch": ("Batch", "Row"),
    "contract.formula": ("Formula", "FormulaError", "FormulaTooLarge"),
    "contract.job": ("Job",),
    "contract.options": ("Options",),
    "contract.result": ("Analysis", "Progress", "Result"),
    "contract.trace": ("Trace",),
    "contract.tree": ("Tree",),
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'satbound' has no attribute {name!r}")
        home = next((home for home, names in _WITHOUT_NUMBA.items() if name in names), None)
        module = import_module(f"satbound.{home}") if home else own_packages.solver()
        globals()[name] = getattr(module, name)
        return globals()[name]
