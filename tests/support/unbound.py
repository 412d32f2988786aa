"""The command, with a python-sat that lacks one of the symbols that `cdcl` needs."""

from solver.engines.cdcl import cadical

if __name__ == "__main__":
    from satbound.__main__ import main

    cadical.METHODS["solve"] = ("_ZN10CaDiCaL3006Solver7renamedEv", None)
    main()
