"""SAT solving by four algorithms with proved worst-case bounds, audited at every node."""

from solver.dimacs import parse_dimacs, read_dimacs
from solver.formula import Formula, FormulaError, FormulaTooLarge
from solver.options import Options
from solver.registry import algorithms, analyze, warm_up
from solver.result import Analysis, Progress, Result
from solver.run import solve
from solver.tree.model import Tree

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
