"""The top of a search tree: recorded, merged from parts, and drawn."""
