"""What every other package speaks: problems, levels, solutions, results and errors."""
