"""Steady flows, found by integrating along the channel. They may pass through the speed of sound, and hold shocks."""
