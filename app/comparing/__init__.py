"""What comes out of a comparison, for the command and the API alike: rows, a summary, plots."""
