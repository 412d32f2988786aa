"""The default limits on a formula, a batch and what a search puts out."""

MAX_BYTES = 256 * 2**20
MAX_VARIABLES = 10_000_000
MAX_BATCH_BYTES = 256 * 2**20
MAX_BATCH_FILES = 10_000
MAX_PROOF_BYTES = 512 * 2**20
MAX_SOLUTIONS = 10_000
MAX_SOLUTION_LITERALS = 1_000_000
MAX_TRACED_LITERALS = 10_000
MAX_TRACE_EVENTS = 10_000
# In the clauses that all events remove and add.
MAX_TRACE_LITERALS = 500_000
