"""Meshes of curved triangles: outlines, slits and grading. The only importer of gmsh."""
