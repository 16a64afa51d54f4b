"""Refinement of any method to a tolerance: the levels, the estimate of the error, and the result."""
