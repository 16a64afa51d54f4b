"""Poisson problems on the user's own geometry."""
