"""The reproduction of the papers. `run` gathers their claims, and `outcome` is what its user gets."""
