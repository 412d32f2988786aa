"""Formula generators and timings. Not part of the installed package."""
