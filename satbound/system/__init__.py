"""What the solver, the workers and the command all need of the operating system."""
