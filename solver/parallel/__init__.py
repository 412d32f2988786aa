"""What the workers of a parallel job search, and for how long. It knows nothing of Redis."""
