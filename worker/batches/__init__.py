"""Batches in Redis: storing one, feeding its runs to the queue, and reading its rows."""
