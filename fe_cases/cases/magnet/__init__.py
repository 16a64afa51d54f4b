"""Magnetostatics in an open domain (Caspi, Helm and Laslett 1985)."""
