"""High-order finite elements: dolfinx distributes and numbers, basix tabulates, NumPy integrates, PETSc solves.

No form is compiled. docs/architecture.md gives the reason, and a short example.
"""

from fe_cases.core.parallel import start_mpi

start_mpi()  # dolfinx must find MPI already imported
