"""What is done with a method, for any case: refinement to a tolerance, and the studies built on it."""
