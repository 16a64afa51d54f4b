"""Shapes, curves and expressions, in plain NumPy."""
