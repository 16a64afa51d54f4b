"""Fields by pyvista, curves by matplotlib, and the HTML report."""
