"""Where the solution of an equation on a domain is singular, and the layers of cells that this calls for."""
