"""The engine `fem`: cell matrices from basix's tables in NumPy, condensed before PETSc. Nothing is compiled."""

import fe_cases.discrete  # noqa: F401 (it starts MPI and PETSc)
