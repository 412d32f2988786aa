"""What the four algorithms share: the clause store, the search driver and the audit."""
