"""The sweep over the values of keys. `run` solves its points, and `outcome` is what its user gets."""
