"""Batches in Redis: storing one, and reading its rows."""
