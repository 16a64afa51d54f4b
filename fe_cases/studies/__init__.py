"""What takes several solves, or none: one module or folder a study."""
