"""Finite differences: grids and the solvers on them. Nothing here knows of the finite elements."""
