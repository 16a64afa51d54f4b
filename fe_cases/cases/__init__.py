"""One folder a case. The folder `name` holds the problem class `Name` in its problem.py."""

CASES = ("generator", "poisson", "duct", "airfoil", "magnet", "cavity", "channel", "custom")
