"""Laminar flow along a rectangular duct, and the exercises on solving it by SOR."""
