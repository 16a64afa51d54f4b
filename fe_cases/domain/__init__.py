"""The way from a drawing, a user's shapes or a mesh file to one checked `Domain`."""
