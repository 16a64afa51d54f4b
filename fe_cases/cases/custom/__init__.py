"""A user's own equation, in dolfinx."""
