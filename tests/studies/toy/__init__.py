"""A case that costs nothing and fails on demand, for the tests of the studies."""
