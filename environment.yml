# scripts/run builds this by itself. By hand: conda env create -f environment.yml && conda activate fe-cases && pip install --no-deps .
name: fe-cases
channels:
  - conda-forge
dependencies:
  - python>=3.12,<3.14
  - fenics-dolfinx=0.11
  - petsc=*=real_*
  - petsc4py
  - mpich
  - libblas=*=*openblas  # with BLIS, which the solver may pick instead, solves take nearly twice as long
  - python-gmsh>=4.13
  - occt=*=novtk_*  # gmsh's geometry kernel, without a VTK of its own
  - ezdxf>=1.4
  - h5py>=3.11
  - jinja2>=3.1
  - matplotlib-base>=3.9  # without Qt
  - meshio>=5.3.5
  - numba>=0.61
  - numpy>=2.1
  - pydantic>=2.9
  - rich>=13.9
  - scipy>=1.15
  - tomli-w>=1.0
  - typer>=0.16
  # For development.
  - hypothesis
  - pytest
  - pytest-xdist
  - setuptools>=77
  - pip
  - pip:
      # With the VTK wheel from its makers. conda-forge's VTK brings Qt and two copies of LLVM.
      - pyvista>=0.46
      # As in scripts/requirements.txt, since each new release finds new things.
      - import-linter==2.18
      - mypy==2.5.0
      - ruff==0.17.8
