"""What is solved, as plain data. Nothing here knows a solver."""
