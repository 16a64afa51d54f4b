"""Drawings in DXF: from a file to the closed loops round its faces."""
