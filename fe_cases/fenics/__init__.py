"""The engine `dolfinx`: weak forms in UFL, which dolfinx assembles and PETSc solves. Also its meshes for users."""

import fe_cases.discrete  # noqa: F401 (it starts MPI and PETSc)
