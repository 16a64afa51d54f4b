"""Potential flow round cylinders and airfoils in an open domain (Caspi, Helm and Laslett 1985)."""
