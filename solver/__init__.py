"""The solver. It imports itself by relative names, so that `satbound` can load it under another."""

from satbound.contract.formula import Formula, FormulaError, FormulaTooLarge
from satbound.contract.options import Options
from satbound.contract.result import Analysis, Progress, Result
from satbound.contract.tree import Tree

from .dimacs import parse_dimacs, read_dimacs
from .driver import solve
from .portfolio.catalogue import algorithms, analyze, warm_up

__all__ = [
    "Analysis",
    "Formula",
    "FormulaError",
    "FormulaTooLarge",
    "Options",
    "Progress",
    "Result",
    "Tree",
    "algorithms",
    "analyze",
    "parse_dimacs",
    "read_dimacs",
    "solve",
    "warm_up",
]
