# conda env create -f environment.yml && conda activate fe-cases && pip install --no-deps .
name: fe-cases
channels:
  - conda-forge
dependencies:
  - python>=3.12
  - fenics-dolfinx=0.11
  - petsc=*=real_*
  - petsc4py
  - mpich
  - python-gmsh>=4.13
  - h5py>=3.11
  - jinja2>=3.1
  - matplotlib>=3.9
  - meshio>=5.3.5
  - numba>=0.61
  - numpy>=2.1
  - pydantic>=2.9
  - pyvista>=0.46
  - rich>=13.9
  - scipy>=1.15
  - tomli-w>=1.0
  - typer>=0.16
  - pip
  - hypothesis
  - pytest
  - pytest-xdist
