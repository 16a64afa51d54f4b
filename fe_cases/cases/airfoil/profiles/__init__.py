"""The outlines of airfoils: the analytic families, and splines through listed points."""
