"""Mesh files. Each reader gives the cells as they are stored, and `triangles` makes one mesh of them."""
