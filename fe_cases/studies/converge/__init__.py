"""The refinement study. `run` solves its sequences, and `outcome` is what its user gets."""
